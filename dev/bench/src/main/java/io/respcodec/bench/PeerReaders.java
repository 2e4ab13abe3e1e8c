package io.respcodec.bench;

import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.output.CommandOutput;
import io.lettuce.core.protocol.ProtocolVersion;
import io.lettuce.core.protocol.RedisStateMachine;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.redis.RedisArrayAggregator;
import io.netty.handler.codec.redis.RedisBulkStringAggregator;
import io.netty.handler.codec.redis.RedisDecoder;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.ResourceLeakDetector;
import io.vertx.core.buffer.Buffer;
import io.vertx.redis.client.Response;
import io.vertx.redis.client.impl.ParserHandler;
import io.vertx.redis.client.impl.RESPParser;
import java.io.ByteArrayInputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import redis.clients.jedis.Protocol;
import redis.clients.jedis.util.RedisInputStream;

/**
 * The peers' readers, each in its fastest honest use. Jedis pulls 16 KiB at a time from a stream.
 * The others get the whole input at once, with no copy and no frame cut in two.
 */
final class PeerReaders {
  static {
    ResourceLeakDetector.setLevel(ResourceLeakDetector.Level.DISABLED);
  }

  private PeerReaders() {}

  /** Jedis blocks for input, so it is told how many frames to read and must then have none left. */
  @SuppressWarnings("deprecation") // The other form also looks for pushes, which costs more.
  static Pass jedis(byte[] input, int frames) {
    var source = new ByteArrayInputStream(input);
    var in = new RedisInputStream(source, Pass.IO_SIZE);
    return sink -> {
      source.reset();
      for (int i = 0; i < frames; i++) {
        sink.consume(Protocol.read(in));
      }
      return in.available() == 0 ? frames : -1;
    };
  }

  static Pass lettuce(byte[] input, boolean keepValues) {
    var machine = new RedisStateMachine();
    machine.setProtocolVersion(ProtocolVersion.RESP3);
    ByteBuf buffer = direct(input);
    var nothing = new Nothing();
    return sink -> {
      int frames = 0;
      for (buffer.readerIndex(0); buffer.isReadable(); frames++) {
        Nothing output = keepValues ? new Kept() : nothing;
        if (!machine.decode(buffer, output)) {
          return -1;
        }
        sink.consume(output);
      }
      return frames;
    };
  }

  /** Netty's usual kind of buffer, on which Lettuce is no slower than on the heap. */
  private static ByteBuf direct(byte[] input) {
    return Unpooled.directBuffer(input.length).writeBytes(input);
  }

  private static class Nothing extends CommandOutput<byte[], byte[], Object> {
    Nothing() {
      super(ByteArrayCodec.INSTANCE, null);
    }

    @Override
    public void set(@Nullable ByteBuffer bytes) {}

    @Override
    public void set(long integer) {}

    @Override
    public void set(double real) {}
  }

  /** Keeps the scalars in one flat list, which is less work than a tree. */
  private static final class Kept extends Nothing {
    private @Nullable List<@Nullable Object> list;

    @Override
    public void multi(int count) {
      list = list == null ? new ArrayList<>(Math.max(count, 0)) : list;
    }

    @Override
    public void set(@Nullable ByteBuffer bytes) {
      keep(bytes == null ? null : codec.decodeValue(bytes));
    }

    @Override
    public void set(long integer) {
      keep(integer);
    }

    @Override
    public void set(double real) {
      keep(real);
    }

    private void keep(@Nullable Object value) {
      if (list == null) {
        output = value;
      } else {
        list.add(value);
      }
    }
  }

  static Pass netty(byte[] input) {
    int[] frames = {0};
    var counter =
        new ChannelInboundHandlerAdapter() {
          @Override
          public void channelRead(ChannelHandlerContext context, Object message) {
            frames[0]++;
            ReferenceCountUtil.release(message);
          }
        };
    var channel =
        new EmbeddedChannel(
            new RedisDecoder(),
            new RedisBulkStringAggregator(),
            new RedisArrayAggregator(Integer.MAX_VALUE, 512),
            counter);
    ByteBuf buffer = direct(input);
    return sink -> {
      frames[0] = 0;
      channel.pipeline().fireChannelRead(buffer.readerIndex(0).retain());
      return frames[0];
    };
  }

  static Pass vertx(byte[] input) {
    int[] frames = {0};
    var counter =
        new ParserHandler() {
          @Override
          public void handle(@Nullable Response response) {
            frames[0]++;
          }

          @Override
          public void fail(Throwable cause) {
            throw new IllegalStateException(cause);
          }
        };
    Buffer buffer = Buffer.buffer(input);
    return sink -> {
      frames[0] = 0;
      new RESPParser(counter).handle(buffer);
      return frames[0];
    };
  }
}
