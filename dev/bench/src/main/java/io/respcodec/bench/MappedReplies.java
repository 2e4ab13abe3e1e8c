package io.respcodec.bench;

import static java.util.stream.Collectors.toMap;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.respcodec.RespType;
import io.respcodec.RespVersion;
import io.respcodec.bench.Recording.Shape;
import io.respcodec.decode.ReplyMapper;
import io.respcodec.decode.ReplyParser;
import io.respcodec.decode.RespReader;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.stream.Stream;

/** Reads replies in a Netty pipeline, with a {@link ReplyParser} and a mapper for each shape. */
final class MappedReplies extends PipelinePass {
  private final ReplyParser parser = new ReplyParser();
  private final ReplyMapper<?>[] mappers;
  private final boolean resp3;
  private final boolean text;
  private int next;

  MappedReplies(Recording recording, Feed feed, boolean text) {
    super(recording, feed);
    this.text = text;
    resp3 = recording.version == RespVersion.RESP3;
    var byShape = Stream.of(Shape.values()).collect(toMap(shape -> shape, this::mapper));
    mappers = Stream.of(recording.shapes).map(byShape::get).toArray(ReplyMapper<?>[]::new);
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) throws IOException {
    var in = (ByteBuf) message;
    ByteBuffer bytes = in.internalNioBuffer(in.readerIndex(), in.readableBytes());
    while (parser.parse(bytes)) {
      parser.read(mappers[next]);
      next = next + 1 == mappers.length ? 0 : next + 1;
    }
    in.release();
  }

  private ReplyMapper<Boolean> mapper(Shape shape) {
    return switch (shape) {
      case STRING -> this::string;
      case INTEGER -> this::integer;
      case STRINGS -> this::strings;
      case RESULTS -> this::results;
      case SCORES -> this::scores;
      case SCAN -> this::stringAndStrings;
      case ENTRIES -> this::entries;
    };
  }

  private boolean string(RespReader reply) throws IOException {
    sink.add(text ? reply.nextString() : reply.nextBytes());
    return true;
  }

  private boolean integer(RespReader reply) throws IOException {
    sink.addLong(reply.nextLong());
    return true;
  }

  private boolean strings(RespReader reply) throws IOException {
    sink.add(text ? reply.nextStringList() : reply.nextBytesList());
    return true;
  }

  private boolean results(RespReader reply) throws IOException {
    for (int i = reply.nextCount(); i > 0; i--) {
      if (reply.peek() == RespType.INTEGER) {
        integer(reply);
      } else {
        string(reply);
      }
    }
    return true;
  }

  private boolean scores(RespReader reply) throws IOException {
    for (int i = reply.nextCount() / (resp3 ? 1 : 2); i > 0; i--) {
      if (resp3) {
        reply.nextCount();
      }
      string(reply);
      sink.addDouble(reply.nextDouble());
    }
    return true;
  }

  private boolean stringAndStrings(RespReader reply) throws IOException {
    reply.nextCount();
    string(reply);
    return strings(reply);
  }

  private boolean entries(RespReader reply) throws IOException {
    reply.nextCount();
    if (!resp3) {
      reply.nextCount();
    }
    string(reply);
    for (int i = reply.nextCount(); i > 0; i--) {
      stringAndStrings(reply);
    }
    return true;
  }
}
