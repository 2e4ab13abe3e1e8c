package io.respcodec.netty;

import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.respcodec.RespVersion;
import io.respcodec.encode.RespWriter;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * The output of a {@link RespServerHandler}. Replies collect in one writer, and this class fits
 * every other write, and a close, between them.
 *
 * <p>Netty sends what a handler writes to its own context straight to the handlers before it. So an
 * {@link Interceptor} is added just before the server handler, and it brings those writes here.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Each write reports to the promise that it is given.
final class ServerOutput extends OutboundQueue {
  private record HeldWrite(Object message, ChannelPromise promise) {}

  private static final Object NOTHING = new Object();

  private final CommandLoop loop;
  private final Interceptor interceptor = new Interceptor();
  private final ChannelHandlerContext interceptorContext;

  /** The writes that wait for the end of the current reply. */
  private final Queue<HeldWrite> held = new ArrayDeque<>(1);

  /** The message that this class is writing, which the interceptor must let through. */
  private Object ownMessage = NOTHING;

  private @Nullable ChannelPromise ownPromise;
  private boolean replying;
  private long replyMark;
  private long unsentBeforeReply;

  @SuppressWarnings("deprecation") // Netty 4.2 has no other way to share the handler's executor.
  ServerOutput(CommandLoop loop, ChannelHandlerContext context) {
    super(context, new RespWriter(RespVersion.RESP2, ThreadBufferPool.INSTANCE));
    this.loop = loop;
    var executor =
        context.executor().equals(context.channel().eventLoop()) ? null : context.executor();
    interceptorContext =
        context
            .pipeline()
            .addBefore(executor, context.name(), null, interceptor)
            .context(interceptor);
  }

  boolean isReplying() {
    return replying;
  }

  void beginReply() {
    replying = true;
    replyMark = writer.mark();
    unsentBeforeReply = unsentBytes();
  }

  /** Drops what has been written of the current reply. */
  void discardReply() {
    writer.rollback(replyMark);
  }

  void endReply() {
    replying = false;
    for (HeldWrite next; (next = held.poll()) != null; ) {
      writeBetweenReplies(next.message(), next.promise());
    }
  }

  /** Returns whether something like {@code beginArray()} has not been ended. */
  boolean hasOpenValue() {
    try {
      writer.version(writer.version()); // This changes nothing, and is allowed only between values.
      return false;
    } catch (IllegalStateException open) {
      return true;
    }
  }

  /** Hands the replies so far to the channel, or drops them if the channel is closed. */
  void sendReplies() {
    if (unsentBytes() == 0) {
      return;
    }
    if (context.channel().isOpen()) {
      send(context.voidPromise());
    } else {
      discardUnsent();
    }
  }

  /** Writes a message at once, or after the current reply if a command is being answered. */
  void writeAfterReply(Object message, ChannelPromise promise) {
    if (replying) {
      held.add(new HeldWrite(message, promise));
    } else {
      writeBetweenReplies(message, promise);
    }
  }

  /** Like {@link #writeAfterReply}, but goes ahead of a reply of which nothing is written yet. */
  private void writeInOrder(Object message, ChannelPromise promise) {
    if (replying && held.isEmpty() && unsentBytes() == unsentBeforeReply && !hasOpenValue()) {
      writeBetweenReplies(message, promise);
      beginReply();
    } else {
      writeAfterReply(message, promise);
    }
  }

  private void writeBetweenReplies(Object message, ChannelPromise promise) {
    sendReplies();
    write(message, promise);
  }

  void closeWhenSent() {
    try {
      sendReplies();
    } finally {
      if (context.channel().isOpen()) {
        write(Unpooled.EMPTY_BUFFER, context.newPromise().addListener(ChannelFutureListener.CLOSE));
        context.flush();
      }
    }
  }

  /** Leaves the pipeline of a channel that stays open. */
  void detach() {
    sendAllNow();
    if (!interceptorContext.isRemoved()) {
      context.pipeline().remove(interceptor);
    }
  }

  /** With no handler before ours, only the socket can fail a write, and Netty then closes. */
  @Override
  boolean watchesEveryWrite() {
    return !interceptorContext.equals(context.pipeline().firstContext());
  }

  @Override
  void writeToChannel(Object message, ChannelPromise promise) {
    ownMessage = message;
    ownPromise = promise;
    context.write(message, promise);
    ownMessage = NOTHING;
    ownPromise = null;
  }

  @Override
  void report(Throwable cause) {
    loop.fail(cause);
  }

  @Override
  void closeNow() {
    interceptorContext.flush().close();
  }

  /** Sees the writes to the server handler's context, and the end of its connection. */
  private final class Interceptor extends ChannelDuplexHandler {
    private boolean connectionFailed;

    @Override
    @SuppressWarnings("ReferenceEquality") // An equal message may be the application's.
    public void write(ChannelHandlerContext here, Object message, ChannelPromise promise) {
      if (message == ownMessage) {
        ownMessage = NOTHING;
        // Off the event loop, Netty 4.2 substitutes a promise that reports through this executor.
        // A failure would then be seen only after later replies had been written.
        ChannelPromise own = ownPromise;
        here.write(message, own != null && own != promise && isNextToHandler(here) ? own : promise);
      } else if (canEncode(message) || isNextToHandler(here)) {
        writeInOrder(message, promise);
      } else {
        // A handler that was inserted between the two has seen this, and must not see it twice.
        here.write(message, promise);
      }
    }

    private boolean isNextToHandler(ChannelHandlerContext here) {
      List<String> names = here.pipeline().names();
      return names.indexOf(here.name()) + 1 == names.indexOf(context.name());
    }

    @Override
    public void close(ChannelHandlerContext here, ChannelPromise promise) {
      if (loop.postponeClose()) {
        here.channel().closeFuture().addListener(closed -> promise.trySuccess());
        return;
      }
      // An application usually closes in exceptionCaught, but then it is the client that has left.
      if (here.channel().isOpen() && !connectionFailed) {
        loop.stopCommands();
      }
      beforeClose();
      here.flush().close(promise);
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext here, Throwable cause) {
      connectionFailed |= cause instanceof IOException;
      here.fireExceptionCaught(cause);
    }

    @Override
    public void channelInactive(ChannelHandlerContext here) {
      loop.inputEnded();
      here.fireChannelInactive();
    }
  }
}
