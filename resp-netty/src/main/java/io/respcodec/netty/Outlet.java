package io.respcodec.netty;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.channel.DefaultChannelPromise;
import io.netty.util.concurrent.ImmediateEventExecutor;
import org.jspecify.annotations.Nullable;

/**
 * Makes the writes of an {@link OutboundQueue}, and watches how each one ends. A write that fails
 * closes the channel, because the peer would misread all that follows it.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Each write reports to its listener.
final class Outlet {
  /** The handler that the queue works for. */
  interface Owner {
    /** Is told that a write which held up the queue has finished. */
    default void resume() {}

    /** Is told why output was lost on a channel that was active. */
    void report(Throwable cause);

    /** Closes the channel without waiting for output. The event loop may call this too. */
    void closeNow();
  }

  private final ChannelHandlerContext context;
  private final Channel channel;
  private final OutboundQueue queue;
  private final Owner owner;

  /** Whether the socket must take the last write before the next one is made. */
  private boolean heldUp;

  /** Whether nothing more may be written, although the channel's close may be delayed. */
  private volatile boolean shut;

  private @Nullable Object writing;

  Outlet(ChannelHandlerContext context, OutboundQueue queue, Owner owner) {
    this.context = context;
    this.queue = queue;
    this.owner = owner;
    channel = context.channel();
  }

  boolean isOpen() {
    return !shut && channel.isOpen();
  }

  void shut() {
    shut = true;
  }

  boolean isHeldUp() {
    return heldUp && isOpen();
  }

  /** Returns whether {@code message} is being written to the context by this class right now. */
  @SuppressWarnings("ReferenceEquality") // An equal message may be the application's.
  boolean isWriting(Object message) {
    return message == writing;
  }

  /** With {@code holdsUp}, the queue waits until the socket has taken this message. */
  void write(Object message, @Nullable ChannelPromise promise, boolean holdsUp) {
    heldUp |= holdsUp;
    ChannelPromise watched;
    if (promise == null || promise.isVoid() || message instanceof ByteBuf) {
      // The listener runs on the event loop, so it can close the channel before any later write.
      watched = new DefaultChannelPromise(channel, ImmediateEventExecutor.INSTANCE);
    } else {
      watched = promise; // It may be a progressive promise, as for a file.
    }
    watched.addListener(result -> written(result.cause(), promise, holdsUp));
    writing = message;
    try {
      context.write(message, watched);
    } finally {
      writing = null;
    }
  }

  private void written(
      @Nullable Throwable failure, @Nullable ChannelPromise promise, boolean held) {
    if (failure != null) {
      lose(failure);
      if (promise != null && !promise.isVoid()) {
        promise.tryFailure(failure);
      }
      return;
    }
    if (promise != null) {
      promise.trySuccess();
    }
    if (held) {
      onExecutor(this::goOn);
    }
  }

  private void goOn() {
    heldUp = false;
    queue.advance();
    context.flush();
    owner.resume();
  }

  /** Gives up the connection, because some of its output cannot be sent. */
  void lose(Throwable cause) {
    boolean reports = !shut && channel.isActive();
    shut = true;
    onExecutor(
        () -> {
          queue.fail(cause);
          if (reports) {
            owner.report(cause);
          }
        });
    owner.closeNow();
  }

  private void onExecutor(Runnable task) {
    if (context.executor().inEventLoop()) {
      task.run();
    } else {
      context.executor().execute(task);
    }
  }
}
