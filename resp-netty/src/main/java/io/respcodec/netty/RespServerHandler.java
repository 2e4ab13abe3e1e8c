package io.respcodec.netty;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.ChannelInputShutdownReadComplete;
import io.respcodec.RespLimits;
import io.respcodec.command.Command;
import io.respcodec.command.CommandException;
import io.respcodec.command.CommandParser;
import io.respcodec.encode.RespWriter;
import io.respcodec.netty.Replies.Author;
import io.respcodec.netty.Replies.Form;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The server side of one connection. The handler parses requests without copying them, calls {@link
 * #handle} for each, and sends the replies in the order of their commands. The replies to a
 * pipeline go out together.
 *
 * <p>There are four ways to answer a command:
 *
 * <ul>
 *   <li>Write to {@code out}, if the reply is known at once.
 *   <li>Write to {@code out} and call {@link #holdReplyUntil}, if the reply is known but must not
 *       be sent yet, for example until an fsync has finished.
 *   <li>Call {@link #replyInOrder}, if an asynchronous back end gives the reply.
 *   <li>Call {@link #replyLater}, if the command blocks. Only {@code replyLater} makes later
 *       commands wait.
 * </ul>
 *
 * <p>On bad input, the handler sends the earlier replies and then Redis's protocol error, and
 * closes the channel. If the client sends a line of an HTTP request, the handler closes the channel
 * without sending an error.
 *
 * <p>Commands wait while the channel is not writable, while an earlier command blocks, and while
 * {@linkplain #maxPendingReplies too many replies} are pending. The handler goes on reading
 * meanwhile, up to {@link #maxQueuedInput}. During a long pipeline, the handler regularly yields
 * its thread so that other connections are served. Each turn lasts about a millisecond, or 32
 * commands if those take longer.
 *
 * <p>Commands that have been read still run after the client disconnects. The exception is commands
 * that wait behind a {@link #replyLater}, if the disconnect cancels its future. If this handler or
 * a later handler in the pipeline closes the channel, the remaining commands do not run. A close by
 * an earlier handler is treated as a client's disconnect.
 *
 * <p>This handler's {@code channelInactive} is called after the last command has run, so free a
 * connection's state there. This handler's {@code handlerRemoved}, and other handlers' events, may
 * be called before the last command.
 *
 * <p>Any thread may write a message to the channel or to this handler's context. The message may be
 * a push, anything else that {@link RespMessageEncoder} accepts, or a {@link ByteBuf}. The message
 * goes out in the connection's protocol version, after the replies to the commands that have run.
 * The message does not wait for the reply to a blocking command.
 *
 * <p>To intercept those writes, this handler inserts a helper handler just before itself in the
 * pipeline. Do not put another handler between the two, or the guarantees about order, closing and
 * failed writes no longer hold. Add your other handlers before you add this one, or use {@code
 * addFirst}.
 *
 * <p>If a write fails, the handler calls {@code exceptionCaught} and closes the channel. If the
 * handler runs on an {@code EventExecutorGroup}, the channel is closed before {@code
 * exceptionCaught} is called, so that no later reply is sent.
 *
 * <p>If you close the channel from outside {@code handle}, the channel closes without waiting for
 * pending replies or for a slow client. On io_uring, writes are asynchronous, so the close waits up
 * to a second for writes that have already started.
 *
 * <p>If the handler is removed between requests, it passes the unread bytes to the next handler. If
 * a request is partly read or a reply is pending, the removed handler instead calls {@code
 * exceptionCaught} and closes the channel.
 *
 * <p>A subclass that overrides one of Netty's methods must call the {@code super} method.
 */
public abstract class RespServerHandler extends ChannelDuplexHandler {
  private static final long DEFAULT_MAX_QUEUED = 64 << 20;

  private final CommandParser parser;

  /** The bound that the application has set, or 0 for the default. */
  private volatile long maxQueued;

  private volatile int maxPending = 1024;

  private @Nullable CommandLoop loop;
  private boolean laterHandlersInactive;

  /** Creates a handler with the default limits. */
  protected RespServerHandler() {
    this(RespLimits.DEFAULT);
  }

  /** Creates a handler with {@code limits}, such as {@link RespLimits#UNAUTHENTICATED}. */
  protected RespServerHandler(RespLimits limits) {
    parser = new CommandParser(limits);
  }

  /**
   * Answers a command by writing to {@code out}, or by calling {@link #replyInOrder} or {@link
   * #replyLater}. The command and the writer are valid only during this call and on this thread.
   * Use {@link Command#copy()} to keep or forward the command.
   *
   * <p>If this method throws, its output to {@code out} is dropped, and any change of the protocol
   * version is undone. A {@link CommandException} becomes the reply. Any other exception goes to
   * {@code exceptionCaught}, and the channel then closes after the earlier replies. The same
   * happens if this method returns without ending a value that it began, for example with {@code
   * beginArray()}.
   *
   * <p>A message that you write to {@code context} in this method is sent after the replies to
   * earlier commands. If you have not yet written to {@code out}, the message is sent before this
   * command's reply. Otherwise the message is sent after this command's reply. A message that you
   * write to the channel is sent after this command's reply. However, no message waits for a reply
   * that {@link #replyLater} has deferred. Closing the context or the channel here has the effect
   * of {@link #closeAfterReply()}.
   */
  protected abstract void handle(ChannelHandlerContext context, Command command, RespWriter out)
      throws Exception;

  /**
   * Answers the current command when {@code reply} completes. Use this in a proxy, or with any
   * other asynchronous back end. Later commands run at once, and their replies wait for this one.
   * So the back end must itself keep the order of commands that depend on each other.
   *
   * <p>Any thread may complete the stage. The stage's result is a consumer that writes the reply.
   * The consumer runs on this handler's thread, and writes in the protocol version of this command.
   * The consumer must not change that version, and must not use the {@link Command}, which is no
   * longer valid. Whatever {@code handle} wrote to {@code out} is held back, and is sent just
   * before the consumer's output.
   *
   * <p>If the stage fails or the consumer throws, the result depends on the exception. A {@link
   * CommandException} becomes the reply. Any other exception goes to {@code exceptionCaught}, and
   * the channel closes after the earlier replies. The replies of later commands are then dropped,
   * and their consumers may never run.
   *
   * <p>The handler never cancels the stage, and still waits for it after a disconnect. So make sure
   * that the stage completes, for example with a timeout. The consumer may run after {@code
   * channelInactive}.
   *
   * @throws IllegalStateException outside {@link #handle}, or if this command has already called
   *     this method, {@link #holdReplyUntil} or {@link #replyLater}
   */
  protected final void replyInOrder(CompletionStage<? extends Consumer<RespWriter>> reply) {
    putOff("replyInOrder", Form.IN_ORDER, asFuture(requireNonNull(reply, "reply")));
  }

  /**
   * Holds back the reply that {@link #handle} writes to {@code out} until {@code stage} completes.
   * Use this method to acknowledge a write only after its fsync. You may call it before or after
   * writing the reply. If {@code handle} goes on to throw a {@link CommandException}, that error is
   * held back too. A message that {@code handle} writes to its context is not part of the reply,
   * and may be sent at once.
   *
   * <p>In other respects this method works like {@link #replyInOrder}. Later commands run at once,
   * unless this reply changes the protocol version. If the stage fails, the held reply is never
   * sent. If the failure is a {@code CommandException}, its error is sent instead. Any other
   * exception closes the channel after the earlier replies. Many commands, even from different
   * connections, may wait for the same stage.
   *
   * @throws IllegalStateException outside {@link #handle}, or if this command has already called
   *     this method, {@link #replyInOrder} or {@link #replyLater}
   */
  protected final void holdReplyUntil(CompletionStage<?> stage) {
    putOff("holdReplyUntil", Form.HELD, asFuture(requireNonNull(stage, "stage")));
  }

  /**
   * Answers the current command when {@code reply} completes. Use this for a blocking command such
   * as {@code BLPOP}. Earlier replies and pushes go out meanwhile. Later commands wait, so for an
   * asynchronous back end use {@link #replyInOrder} instead.
   *
   * <p>Any thread may complete the future. The future's result is a consumer that writes the reply.
   * The consumer runs on this handler's thread, under the same rules as {@link #handle}. The
   * consumer must not use the {@link Command}, which is no longer valid. Whatever {@code handle}
   * wrote to {@code out} is held back, and is sent just before the consumer's output. A future that
   * fails is treated as if {@code handle} had thrown its exception, so a {@link CommandException}
   * becomes the error reply.
   *
   * <p>The handler cancels the future if the connection closes, if the client shuts down its
   * output, or if {@code handle} goes on to throw. So treat a value as delivered, such as an
   * element for {@code BLPOP}, only if {@link CompletableFuture#complete} returns true. If you
   * derived {@code reply} from another future, for example with {@code thenApply}, that other
   * future is not cancelled.
   *
   * @throws IllegalStateException outside {@link #handle}, or if this command has already called
   *     this method, {@link #replyInOrder} or {@link #holdReplyUntil}
   */
  protected final void replyLater(CompletableFuture<? extends Consumer<RespWriter>> reply) {
    putOff("replyLater", Form.BLOCKING, requireNonNull(reply, "reply"));
  }

  /**
   * Runs no more commands, and closes the channel after this reply and all other pending replies
   * are sent. Use this for {@code QUIT}.
   *
   * @throws IllegalStateException unless {@link #handle} or the consumer of a reply calls it
   */
  protected final void closeAfterReply() {
    if (loop == null || loop.author() == Author.NOBODY) {
      throw notHandling("close the channel instead");
    }
    loop.stopCommands();
  }

  /** Returns the parser. Limits that {@link #handle} sets apply from the next command on. */
  protected final CommandParser parser() {
    return parser;
  }

  /**
   * Sets how many bytes of input may wait while output is blocked or a reply is awaited. The
   * default is 64 MiB, or the parser's {@code maxFrameLength} if that is less.
   *
   * <p>At this limit the handler stops reading, so it no longer notices a disconnect. A client that
   * writes its whole pipeline before it reads any reply may then stall. The channel's {@code
   * autoRead} setting is not changed, and other handlers cannot restart the reading. The queued
   * input can exceed the limit by one read. Call this method before the handler is added to a
   * pipeline, or inside {@link #handle}.
   *
   * @throws IllegalArgumentException if {@code bytes} is not positive
   */
  public final void maxQueuedInput(long bytes) {
    if (bytes <= 0) {
      throw new IllegalArgumentException("maxQueuedInput must be positive but was " + bytes);
    }
    maxQueued = bytes;
  }

  /**
   * Sets how many replies may be pending because of {@link #replyInOrder} and {@link
   * #holdReplyUntil}. The count includes finished replies that wait behind an unfinished reply. The
   * default is 1,024.
   *
   * <p>At this limit, later commands wait in the input queue. Commands also wait while the pending
   * replies add up to 4 MiB or more. The size of a reply is not known until its consumer has run,
   * so lower the count if a back end returns very large values. Call this before the handler is
   * added to a pipeline, or inside {@link #handle}.
   *
   * @throws IllegalArgumentException if {@code count} is not positive
   */
  public final void maxPendingReplies(int count) {
    if (count <= 0) {
      throw new IllegalArgumentException("maxPendingReplies must be positive but was " + count);
    }
    maxPending = count;
  }

  final int pendingRepliesBound() {
    return maxPending;
  }

  final long queuedInputBound() {
    long chosen = maxQueued;
    return chosen > 0 ? chosen : Math.min(DEFAULT_MAX_QUEUED, parser.limits().maxFrameLength());
  }

  @Override
  public void handlerAdded(ChannelHandlerContext context) throws Exception {
    loop(context);
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) throws Exception {
    if (message instanceof ByteBuf bytes) {
      loop(context).read(bytes);
    } else {
      context.fireChannelRead(message);
    }
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) throws Exception {
    context.flush().fireChannelReadComplete();
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) throws Exception {
    if (context.channel().isWritable()) {
      loop(context).writable();
    }
    context.fireChannelWritabilityChanged();
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) throws Exception {
    if (event instanceof ChannelInputShutdownEvent) {
      loop(context).inputEnded();
    } else if (event instanceof ChannelInputShutdownReadComplete) {
      // On an executor group, the event may have passed before the interceptor was inserted.
      loop(context).throttle.allRead();
    }
    context.fireUserEventTriggered(event);
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) throws Exception {
    if (!laterHandlersInactive) {
      context.fireChannelInactive();
    }
  }

  /** Delivers a {@code channelInactive} that the later handlers have had already. */
  final void postponedInactive(ChannelHandlerContext context) throws Exception {
    laterHandlersInactive = true;
    channelInactive(context);
  }

  @Override
  public void write(ChannelHandlerContext context, Object message, ChannelPromise promise)
      throws Exception {
    loop(context).replies.writeAfterReply(message, promise);
  }

  @Override
  public void handlerRemoved(ChannelHandlerContext context) throws Exception {
    if (loop != null) {
      loop.removed();
    }
  }

  /** Any event starts the loop, in case a subclass's {@code handlerAdded} does not call ours. */
  private CommandLoop loop(ChannelHandlerContext context) {
    if (loop == null) {
      loop = new CommandLoop(this, context);
    }
    return loop;
  }

  private void putOff(String method, Form form, CompletableFuture<?> stage) {
    if (loop == null || loop.author() != Author.COMMAND) {
      throw notHandling("call " + method + " inside handle");
    }
    loop.replies.putOff(form, stage);
  }

  private static IllegalStateException notHandling(String advice) {
    return new IllegalStateException("no command is being handled on this thread; " + advice);
  }

  /** A stage of another class need not support {@code toCompletableFuture}. */
  @SuppressWarnings("FutureReturnValueIgnored") // The outcome goes to the new future.
  private static CompletableFuture<?> asFuture(CompletionStage<?> stage) {
    if (stage instanceof CompletableFuture<?>) {
      return stage.toCompletableFuture();
    }
    var future = new CompletableFuture<Object>();
    stage.whenComplete(
        (result, failure) -> {
          if (failure == null) {
            future.complete(result);
          } else {
            future.completeExceptionally(failure);
          }
        });
    return future;
  }
}
