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
import io.respcodec.RespBulkString;
import io.respcodec.command.Command;
import io.respcodec.netty.RespCommandDecoder;
import io.respcodec.netty.RespMessageEncoder;
import io.respcodec.netty.RespValueDecoder;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * A round trip through two pipelines, with no socket between them. A client writes commands from
 * arrays, a hundred at a time; a server answers each with its last argument; and the client takes
 * each answer as an array.
 */
@SuppressWarnings("FutureReturnValueIgnored") // The digest shows any failure.
final class NettyRoundTrip implements Pass {
  private final byte[][][] commands;
  private final Function<byte[][], Object> message;
  private final List<byte[]> received = new ArrayList<>();
  private final End client = new End();
  private final End server = new End();

  NettyRoundTrip(Recording recording, boolean ours) {
    commands = recording.commands();
    message = ours ? Command::of : NettyRoundTrip::theirCommand;
    if (ours) {
      client.add(new RespValueDecoder(), new RespMessageEncoder());
      server.add(new RespCommandDecoder(), new RespMessageEncoder());
      server.onMessage(
          request -> server.write(((Command) request).value(((Command) request).size() - 1)));
      client.onMessage(reply -> received.add(((RespBulkString) reply).unwrap()));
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
          received.add(ByteBufUtil.getBytes(((FullBulkStringRedisMessage) reply).content()));
          ((FullBulkStringRedisMessage) reply).release();
        });
  }

  @Override
  public void run(DataSink sink) {
    for (int i = 1; i <= commands.length; i++) {
      client.write(message.apply(commands[i - 1]));
      if (i % RequestWriters.PIPELINE == 0 || i == commands.length) {
        client.sendTo(server);
        server.sendTo(client);
        sink.add(received);
        received.clear();
      }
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
    private ByteBuf sent = channel.alloc().ioBuffer(Feed.READ_SIZE);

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
      sent = channel.alloc().ioBuffer(Feed.READ_SIZE);
    }
  }
}
