package io.respcodec.netty;

import io.respcodec.ErrorReplyException;
import io.respcodec.RespPush;
import io.respcodec.RespType;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.command.ReplyMatcher;
import io.respcodec.decode.ReplyMapper;
import io.respcodec.decode.ReplyParser;
import io.respcodec.decode.RespReader;
import io.respcodec.encode.RespWriter;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The future of one command, which knows in what form its caller wants the reply. */
abstract class ClientCall<T extends @Nullable Object> extends CompletableFuture<T> {
  abstract T read(ReplyParser parser) throws IOException;

  abstract T read(ReplyMatcher.Reply<?> reply) throws IOException;

  /** Completes with the reply that {@code parser} holds, unless the caller has given up. */
  final void answer(ReplyParser parser) {
    try {
      if (!isDone()) {
        complete(read(parser));
      }
    } catch (IOException | RuntimeException | Error e) {
      completeExceptionally(e);
    }
  }

  /** Completes with a reply that is not the value that arrived last. */
  final void answer(ReplyMatcher.Reply<?> reply) {
    try {
      if (!isDone()) {
        complete(read(reply));
      }
    } catch (IOException | RuntimeException | Error e) {
      completeExceptionally(e);
    }
  }

  static final class AsValue extends ClientCall<RespValue> {
    @Override
    RespValue read(ReplyParser parser) throws IOException {
      return parser.read(RespReader::nextValue);
    }

    @Override
    RespValue read(ReplyMatcher.Reply<?> reply) {
      return reply.value();
    }
  }

  static final class AsBytes extends ClientCall<byte[]> {
    @Override
    byte[] read(ReplyParser parser) {
      return parser.toBytes();
    }

    @Override
    byte[] read(ReplyMatcher.Reply<?> reply) {
      RespValue value = reply.value();
      var writer =
          new RespWriter(value instanceof RespPush ? RespVersion.RESP3 : RespVersion.RESP2);
      var bytes = ByteBuffer.allocate((int) writer.value(value).pendingBytes());
      writer.drainTo(bytes);
      return bytes.array();
    }
  }

  static final class Mapped<T extends @Nullable Object> extends ClientCall<T> {
    private final ReplyMapper<T> mapper;

    Mapped(ReplyMapper<T> mapper) {
      this.mapper = mapper;
    }

    @Override
    T read(ReplyParser parser) throws IOException {
      RespType type = parser.type();
      if (type == RespType.ERROR || type == RespType.BULK_ERROR) {
        throw refusal(parser.read(RespReader::nextValue));
      }
      return parser.read(mapper);
    }

    @Override
    T read(ReplyMatcher.Reply<?> reply) throws IOException {
      if (reply.value().isError()) {
        throw refusal(reply.value());
      }
      return reply.read(mapper);
    }

    private static ErrorReplyException refusal(RespValue error) {
      return new ErrorReplyException(error.asError().text(), error.asError());
    }
  }
}
