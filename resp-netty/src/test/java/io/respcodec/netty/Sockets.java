package io.respcodec.netty;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.util.concurrent.DefaultEventExecutorGroup;
import io.netty.util.concurrent.EventExecutorGroup;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketAddress;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;

/** A listener on a free loopback port, which gives each connection the handlers of a test. */
@SuppressWarnings("deprecation") // Netty 4.1 has only these ways to make threads and to use them.
final class Sockets implements AutoCloseable {
  /** Where the last handler of each connection runs. */
  enum Threads {
    EVENT_LOOP,
    EXECUTOR_GROUP
  }

  /** Both ends of a connection. */
  record Client(Socket socket, Channel channel) implements AutoCloseable {
    Client send(String bytes) throws IOException {
      socket.getOutputStream().write(latin1(bytes));
      return this;
    }

    Client expect(String bytes) throws IOException {
      assertThat(latin1(socket.getInputStream().readNBytes(bytes.length()))).isEqualTo(bytes);
      return this;
    }

    String readToEnd() throws IOException {
      return latin1(socket.getInputStream().readAllBytes());
    }

    @Override
    public void close() throws IOException {
      socket.close();
    }
  }

  private final EventLoopGroup loops;
  private final BlockingQueue<List<ChannelHandler>> handlers = new LinkedBlockingQueue<>();
  private final BlockingQueue<Channel> accepted = new LinkedBlockingQueue<>();
  private final SocketAddress address;
  final EventExecutorGroup executors;

  Sockets(Threads threads) {
    this(Transport.NIO, threads, 2);
  }

  Sockets(Transport transport, Threads threads, int eventLoops) {
    loops = transport.eventLoops(eventLoops);
    executors = threads == Threads.EXECUTOR_GROUP ? new DefaultEventExecutorGroup(1) : null;
    var initializer =
        new ChannelInitializer<>() {
          @Override
          protected void initChannel(Channel channel) {
            List<ChannelHandler> all = handlers.remove();
            all.subList(0, all.size() - 1).forEach(channel.pipeline()::addLast);
            channel.pipeline().addLast(executors, all.get(all.size() - 1));
            accepted.add(channel);
          }
        };
    address =
        new ServerBootstrap()
            .group(loops)
            .channel(transport.listener())
            .childHandler(initializer)
            .bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
            .syncUninterruptibly()
            .channel()
            .localAddress();
  }

  /** Connections take the event loops in turn. */
  Client connect(ChannelHandler... pipeline) throws IOException, InterruptedException {
    handlers.add(List.of(pipeline));
    var socket = new Socket();
    socket.setReceiveBufferSize(64 << 10);
    socket.setSendBufferSize(64 << 10);
    socket.setTcpNoDelay(true);
    socket.setSoTimeout(60_000);
    socket.connect(address);
    return new Client(socket, accepted.take());
  }

  /** Returns a handler that counts the bytes which it has passed on. */
  static ChannelHandler counterOf(AtomicLong received) {
    return new ChannelInboundHandlerAdapter() {
      @Override
      public void channelRead(ChannelHandlerContext context, Object message) {
        int size = ((ByteBuf) message).readableBytes();
        context.fireChannelRead(message);
        received.addAndGet(size);
      }
    };
  }

  /** The test's own timeout ends the wait if the condition never holds. */
  static void await(BooleanSupplier condition) throws InterruptedException {
    while (!condition.getAsBoolean()) {
      Thread.sleep(2);
    }
  }

  @Override
  public void close() {
    loops.shutdownGracefully(50, 2000, TimeUnit.MILLISECONDS).syncUninterruptibly();
    if (executors != null) {
      executors.shutdownGracefully(0, 2, TimeUnit.SECONDS).syncUninterruptibly();
    }
  }
}
