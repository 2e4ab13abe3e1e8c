package io.respcodec.netty;

import io.netty.channel.ChannelPromise;
import io.respcodec.RespVersion;
import io.respcodec.encode.RespWriter;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * An entry of an {@link OutboundQueue}: a run of replies, or one message. It holds no bytes itself,
 * but stands for the next {@link #size} bytes of a writer.
 */
class Outgoing {
  /** A writer whose pending bytes are shared out, in order, among the entries of a queue. */
  static final class Source {
    final RespWriter writer;

    /** How many of the writer's pending bytes belong to entries. */
    long claimed;

    Source(RespWriter writer) {
      this.writer = writer;
    }

    Source(RespVersion version) {
      this(new RespWriter(version, ThreadBufferPool.INSTANCE));
    }

    long unclaimed() {
      return writer.pendingBytes() - claimed;
    }
  }

  /** Replies that wait for a stage. Nothing behind them is sent until they are released. */
  static final class Awaited extends Outgoing {
    final CompletableFuture<?> stage;

    /** Whether the stage's result writes the reply. Otherwise the reply is written already. */
    final boolean hasConsumer;

    /** The protocol version when the commands ran. */
    final RespVersion version;

    /** Whether the stage has been asked to wake the handler. */
    boolean watched;

    Awaited(Source source, CompletableFuture<?> stage, boolean hasConsumer) {
      super(source);
      this.stage = stage;
      this.hasConsumer = hasConsumer;
      version = source.writer.version();
    }
  }

  Source source;
  long size;

  /** How many commands this answers, which is 0 for a message. */
  int replies;

  /** Whether the bytes are to be skipped instead of sent. */
  boolean dropped;

  /** The promise of a message. Replies have none. */
  @Nullable ChannelPromise promise;

  /** A message that is passed on as it is, such as a buffer. Then {@link #size} is an estimate. */
  @Nullable Object unencoded;

  @Nullable Outgoing next;

  Outgoing(Source source) {
    this.source = source;
  }
}
