package io.respcodec.netty;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.ChannelInputShutdownReadComplete;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.ImmediateEventExecutor;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * Stands just before a {@link RespServerHandler}, to see what that handler cannot: the writes and
 * closes on its own context, and inbound events before a subclass gets them.
 *
 * <p>If the server handler has an executor of its own, this one runs on whichever thread calls it.
 * So it can count input on the event loop, and yet never sends an event back there. Netty 4.2 looks
 * up the next handler again when a queued event runs, and later events would overtake that one.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Each operation reports to the promise it is given.
final class Interceptor extends ChannelDuplexHandler {
  private final CommandLoop loop;
  private final ChannelHandlerContext server;
  private final EventExecutor executor;
  private volatile @Nullable ChannelHandlerContext context;
  private volatile boolean connectionFailed;

  Interceptor(CommandLoop loop, ChannelHandlerContext server) {
    this.loop = loop;
    this.server = server;
    executor = server.executor();
  }

  @SuppressWarnings("deprecation") // Netty 4.2 has no other way to choose a handler's executor.
  void insert() {
    boolean onEventLoop = executor.equals(server.channel().eventLoop());
    server
        .pipeline()
        .addBefore(onEventLoop ? null : ImmediateEventExecutor.INSTANCE, server.name(), null, this);
  }

  @Override
  public void handlerAdded(ChannelHandlerContext here) {
    context = here;
  }

  void remove() {
    if (server.pipeline().context(this) != null) {
      server.pipeline().remove(this);
    }
  }

  /** Closes the channel without asking the server handler. Any thread may call this. */
  void closeNow() {
    ChannelHandlerContext here = context;
    (here != null ? here : server).flush().close();
  }

  @Override
  public void write(ChannelHandlerContext here, Object message, ChannelPromise promise) {
    if (!executor.inEventLoop()) {
      try {
        executor.execute(() -> write(here, message, promise));
      } catch (RejectedExecutionException e) {
        ReferenceCountUtil.release(message);
        throw e;
      }
    } else if (loop.queue.outlet.isWriting(message)) {
      here.write(message, promise);
    } else if (Messages.canEncode(message) || isNextToServer(here)) {
      loop.replies.writeInOrder(message, promise);
    } else {
      // A handler that was inserted between the two has seen this, and must not see it twice.
      here.write(message, promise);
    }
  }

  private boolean isNextToServer(ChannelHandlerContext here) {
    List<String> names = here.pipeline().names();
    return names.indexOf(here.name()) + 1 == names.indexOf(server.name());
  }

  @Override
  public void flush(ChannelHandlerContext here) {
    if (executor.inEventLoop()) {
      here.flush();
    } else {
      executor.execute(here::flush);
    }
  }

  @Override
  public void close(ChannelHandlerContext here, ChannelPromise promise) {
    if (!executor.inEventLoop()) {
      executor.execute(() -> close(here, promise));
    } else if (loop.postponesClose(connectionFailed)) {
      here.channel().closeFuture().addListener(closed -> promise.trySuccess());
    } else {
      loop.queue.beforeClose();
      here.flush().close(promise);
    }
  }

  @Override
  public void channelRead(ChannelHandlerContext here, Object message) {
    loop.throttle.restoreAutoRead();
    if (!executor.inEventLoop() && message instanceof ByteBuf bytes) {
      int size = bytes.readableBytes();
      loop.throttle.addInTransit(size);
      here.fireChannelRead(message);
      executor.execute(() -> loop.throttle.addInTransit(-size));
    } else {
      here.fireChannelRead(message);
    }
    loop.throttle.afterRead();
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext here) {
    loop.throttle.restoreAutoRead();
    here.fireChannelReadComplete();
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext here, Object event) {
    if (event instanceof ChannelInputShutdownReadComplete) {
      loop.throttle.allRead();
    }
    here.fireUserEventTriggered(event);
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext here, Throwable cause) {
    if (cause instanceof IOException) {
      connectionFailed = true;
    }
    here.fireExceptionCaught(cause);
  }

  @Override
  public void channelInactive(ChannelHandlerContext here) {
    if (!executor.inEventLoop()) {
      executor.execute(() -> channelInactive(here));
    } else if (loop.disconnected(this::tellServerInactive)) {
      server.fireChannelInactive(); // The later handlers cannot wait: Netty now removes them.
    } else {
      here.fireChannelInactive();
    }
  }

  private void tellServerInactive() {
    try {
      ((RespServerHandler) server.handler()).postponedInactive(server);
    } catch (Exception | Error e) {
      loop.report(e);
    }
  }
}
