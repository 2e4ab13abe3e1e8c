package io.respcodec.netty;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.respcodec.RespLimits;
import io.respcodec.command.Command;
import io.respcodec.command.CommandException;
import io.respcodec.command.CommandParser;
import io.respcodec.encode.RespWriter;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The server side of one connection. It parses requests without copying them, calls {@link #handle}
 * for each, and sends the replies in the order of their commands. The replies to a pipeline go out
 * together.
 *
 * <p>Bad input gets Redis's error after the earlier replies, and the handler then closes the
 * channel. It also closes the channel on a line of HTTP, without an error.
 *
 * <p>No command runs while the channel is not writable or a reply is {@linkplain #replyLater
 * awaited}. The handler goes on reading meanwhile, up to {@link #maxQueuedInput}. Commands that
 * have been read still run after the client disconnects, unless they wait behind a cancelled reply.
 *
 * <p>Any thread may write a push, another message of {@link RespMessageEncoder} or a {@link
 * ByteBuf} to the channel or to this handler's context. The message goes out between replies, in
 * the connection's protocol version. For that purpose the handler adds a small handler of its own
 * just before itself in the pipeline. Add other handlers first, or with {@code addFirst}: one that
 * is inserted between those two loses the guarantees about order, closing and failed writes.
 *
 * <p>A subclass that overrides one of Netty's methods must call the method here.
 */
public abstract class RespServerHandler extends ChannelDuplexHandler {
  private static final long DEFAULT_MAX_QUEUED = 64 << 20;

  private final CommandParser parser;

  /** The bound that the application has set, or 0 for the default. */
  private volatile long maxQueued;

  private @Nullable CommandLoop loop;

  /** Creates a handler with the default limits. */
  protected RespServerHandler() {
    this(RespLimits.DEFAULT);
  }

  /** Creates a handler with {@code limits}, such as {@link RespLimits#UNAUTHENTICATED}. */
  protected RespServerHandler(RespLimits limits) {
    parser = new CommandParser(limits);
  }

  /**
   * Answers a command by writing to {@code out}, or by calling {@link #replyLater}. The command and
   * the writer are valid only during this call and on this thread; use {@link Command#copy()} to
   * keep or forward the command.
   *
   * <p>If this method throws, what it wrote to {@code out} is dropped. A {@link CommandException}
   * becomes the reply. Any other exception goes to {@code exceptionCaught}, and the channel then
   * closes after the earlier replies. The same happens if this method returns with a value such as
   * {@code beginArray()} still open.
   *
   * <p>A message that this method writes to {@code context} follows the earlier replies. It goes
   * ahead of this command's reply if nothing has been written to {@code out} yet, and otherwise
   * after it. A message that it writes to the channel follows this command's reply, unless that
   * reply comes later. Closing the context or the channel here has the effect of {@link
   * #closeAfterReply()}.
   */
  protected abstract void handle(ChannelHandlerContext context, Command command, RespWriter out)
      throws Exception;

  /**
   * Answers the current command when {@code reply} completes, as a blocking command or an
   * asynchronous back end needs. Earlier replies and pushes go out meanwhile. Later commands wait.
   *
   * <p>Any thread may complete the future. Its consumer then writes the reply on this handler's own
   * thread, under the same rules as {@link #handle}. It must not use the {@link Command}, which is
   * no longer valid. A future that fails is treated as if {@code handle} had thrown its exception,
   * so a {@link CommandException} becomes the error reply.
   *
   * <p>The handler cancels the future if the connection closes, if the client shuts down its
   * output, or if {@code handle} goes on to throw. So give a value away only if {@link
   * CompletableFuture#complete} returns true. Cancelling does not reach a future from which {@code
   * reply} was derived, for example with {@code thenApply}.
   *
   * @throws IllegalStateException outside {@link #handle}, or if this command has called it before
   */
  protected final void replyLater(CompletableFuture<? extends Consumer<RespWriter>> reply) {
    handlingLoop("call replyLater inside handle").await(requireNonNull(reply, "reply"));
  }

  /**
   * Runs no more commands, and closes the channel once this reply is sent, as {@code QUIT} does.
   *
   * @throws IllegalStateException outside {@link #handle}
   */
  protected final void closeAfterReply() {
    handlingLoop("close the channel instead").stopCommands();
  }

  /** Returns the parser. Limits that {@link #handle} sets apply from the next command on. */
  protected final CommandParser parser() {
    return parser;
  }

  /**
   * Sets how many bytes of input may wait while output is blocked or a reply is awaited. The
   * default is 64 MiB, or the parser's {@code maxFrameLength} if that is less.
   *
   * <p>At the bound the handler stops reading, so it no longer notices a disconnect, and a client
   * that writes its whole pipeline before it reads may stall. The queue can pass the bound by one
   * read. Call this before the handler is added to a pipeline, or inside {@link #handle}.
   *
   * @throws IllegalArgumentException if {@code bytes} is not positive
   */
  public final void maxQueuedInput(long bytes) {
    if (bytes <= 0) {
      throw new IllegalArgumentException("maxQueuedInput must be positive but was " + bytes);
    }
    maxQueued = bytes;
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
    }
    context.fireUserEventTriggered(event);
  }

  @Override
  public void write(ChannelHandlerContext context, Object message, ChannelPromise promise)
      throws Exception {
    loop(context).output.writeAfterReply(message, promise);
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

  private CommandLoop handlingLoop(String advice) {
    if (loop == null || !loop.isHandling()) {
      throw new IllegalStateException("no command is being handled on this thread; " + advice);
    }
    return loop;
  }
}
