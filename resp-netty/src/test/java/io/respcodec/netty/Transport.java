package io.respcodec.netty;

import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.ServerChannel;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollEventLoopGroup;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.uring.IoUring;
import io.netty.channel.uring.IoUringIoHandler;
import io.netty.channel.uring.IoUringServerSocketChannel;

/** Netty's ways to use a socket. */
@SuppressWarnings("deprecation") // Netty 4.1 has only these ways to make threads.
enum Transport {
  NIO,
  EPOLL,
  IO_URING;

  /** Keeps the classes that Netty 4.1 lacks from being loaded there. */
  private static final class Netty42 {
    static EventLoopGroup ioUringLoops(int count) {
      return new MultiThreadIoEventLoopGroup(count, IoUringIoHandler.newFactory());
    }
  }

  /** Returns whether this Netty, platform and kernel have the transport. */
  boolean isAvailable() {
    return switch (this) {
      case NIO -> true;
      case EPOLL -> Epoll.isAvailable();
      case IO_URING -> !isNetty41() && IoUring.isAvailable();
    };
  }

  /**
   * Netty 4.2.21's epoll unregisters a half-closed socket, and fails if it later has to wait until
   * that socket takes more.
   */
  boolean canWaitAfterHalfClosure() {
    return this != EPOLL || isNetty41();
  }

  private static boolean isNetty41() {
    return "4.1.".equals(System.getProperty("netty.expected"));
  }

  EventLoopGroup eventLoops(int count) {
    return switch (this) {
      case NIO -> new NioEventLoopGroup(count);
      case EPOLL -> new EpollEventLoopGroup(count);
      case IO_URING -> Netty42.ioUringLoops(count);
    };
  }

  Class<? extends ServerChannel> listener() {
    return switch (this) {
      case NIO -> NioServerSocketChannel.class;
      case EPOLL -> EpollServerSocketChannel.class;
      case IO_URING -> IoUringServerSocketChannel.class;
    };
  }
}
