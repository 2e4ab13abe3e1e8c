package io.respcodec.bench;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.redis.ArrayRedisMessage;
import io.netty.handler.codec.redis.FullBulkStringRedisMessage;
import io.netty.handler.codec.redis.RedisArrayAggregator;
import io.netty.handler.codec.redis.RedisBulkStringAggregator;
import io.netty.handler.codec.redis.RedisDecoder;
import io.netty.handler.codec.redis.RedisEncoder;
import io.netty.handler.codec.redis.RedisMessage;
import io.netty.util.ResourceLeakDetector;
import io.respcodec.RespValue;
import io.respcodec.command.Command;
import io.respcodec.netty.RespCommandDecoder;
import io.respcodec.netty.RespMessageEncoder;
import io.respcodec.netty.RespValueDecoder;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/**
 * A round trip through two pipelines, with no socket between them. A client writes commands from
 * arrays, a hundred at a time; a server answers each with its last argument; and the client takes
 * each answer as an array.
 */
@State(Scope.Thread)
@SuppressWarnings("FutureReturnValueIgnored") // The count of bytes shows any failure.
public class NettyBenchmark {
  private static final int PIPELINE = 100;

  /** Whose handlers. */
  public enum Codec {
    RESP_NETTY,
    NETTY_CODEC_REDIS
  }

  @Param public Workload workload = Workload.COMMANDS;
  @Param public Codec codec = Codec.RESP_NETTY;

  private final List<byte[][]> commands = new ArrayList<>();
  private final End client = new End();
  private final End server = new End();
  private long expected;
  private long received;

  @Setup
  public void setUp() throws IOException {
    ResourceLeakDetector.setLevel(ResourceLeakDetector.Level.DISABLED);
    for (RespValue command : workload.parsed()) {
      byte[][] arguments = command.asBytesList().toArray(byte[][]::new);
      commands.add(arguments);
      expected += arguments[arguments.length - 1].length;
    }
    if (codec == Codec.RESP_NETTY) {
      client.add(new RespValueDecoder(), new RespMessageEncoder());
      server.add(new RespCommandDecoder(), new RespMessageEncoder());
      server.onMessage(
          request -> server.write(((Command) request).value(((Command) request).size() - 1)));
      client.onMessage(reply -> received += ((RespValue) reply).asBytes().length);
      return;
    }
    for (End end : List.of(client, server)) {
      end.add(
          new RedisDecoder(),
          new RedisBulkStringAggregator(),
          new RedisArrayAggregator(Integer.MAX_VALUE, 512),
          new RedisEncoder());
    }
    server.onMessage(
        request -> {
          List<RedisMessage> arguments = ((ArrayRedisMessage) request).children();
          server.write(((FullBulkStringRedisMessage) arguments.get(arguments.size() - 1)).retain());
          ((ArrayRedisMessage) request).release();
        });
    client.onMessage(
        reply -> {
          received += ByteBufUtil.getBytes(((FullBulkStringRedisMessage) reply).content()).length;
          ((FullBulkStringRedisMessage) reply).release();
        });
  }

  @Benchmark
  public void roundTrip() {
    Function<byte[][], Object> message =
        codec == Codec.RESP_NETTY ? Command::of : NettyBenchmark::theirCommand;
    received = 0;
    for (int i = 1; i <= commands.size(); i++) {
      client.write(message.apply(commands.get(i - 1)));
      if (i % PIPELINE == 0 || i == commands.size()) {
        client.sendTo(server);
        server.sendTo(client);
      }
    }
    if (received != expected) {
      throw new IllegalStateException(codec + " got " + received + " of " + expected + " bytes");
    }
  }

  private static Object theirCommand(byte[][] arguments) {
    List<RedisMessage> strings = new ArrayList<>(arguments.length);
    for (byte[] argument : arguments) {
      strings.add(new FullBulkStringRedisMessage(Unpooled.wrappedBuffer(argument)));
    }
    return new ArrayRedisMessage(strings);
  }

  /** One end of the connection. What it writes is copied once, as a socket would. */
  private static final class End extends ChannelOutboundHandlerAdapter {
    private final EmbeddedChannel channel = new EmbeddedChannel();
    private ByteBuf sent = channel.alloc().ioBuffer(Pass.IO_SIZE);

    void add(ChannelHandler... handlers) {
      channel.pipeline().addLast(this).addLast(handlers);
    }

    void onMessage(Consumer<Object> action) {
      channel
          .pipeline()
          .addLast(
              new ChannelInboundHandlerAdapter() {
                @Override
                public void channelRead(ChannelHandlerContext context, Object message) {
                  action.accept(message);
                }
              });
    }

    void write(Object message) {
      channel.pipeline().write(message, channel.voidPromise());
    }

    @Override
    public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
      var piece = (ByteBuf) message;
      sent.writeBytes(piece, piece.readerIndex(), piece.readableBytes());
      piece.release();
    }

    void sendTo(End other) {
      other.channel.pipeline().fireChannelRead(sent).fireChannelReadComplete();
      sent = channel.alloc().ioBuffer(Pass.IO_SIZE);
    }
  }
}
