package io.respcodec.netty;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.respcodec.RespProtocolException;
import io.respcodec.command.Command;
import io.respcodec.command.CommandException;
import io.respcodec.command.CommandParser;
import io.respcodec.encode.RespWriter;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs the commands of one {@link RespServerHandler}, one at a time, on the handler's executor.
 *
 * <p>Each event records what has happened and then calls {@link #run}, which makes all the progress
 * that is possible. An event that is caused by a command finds {@code run} already active and
 * returns, so commands never nest.
 */
final class CommandLoop {
  /** Replies go to the channel at this size, so that its writability can stop a long pipeline. */
  private static final int BATCH = 32 << 10;

  final ServerOutput output;
  private final RespServerHandler handler;
  private final ChannelHandlerContext context;
  private final Channel channel;
  private final CommandParser parser;
  private final InputQueue input = new InputQueue();
  private final ReadThrottle throttle;

  /** The reply that later commands wait for. The event loop reads this when the channel closes. */
  private volatile @Nullable CompletableFuture<? extends Consumer<RespWriter>> awaited;

  /** The parser's view, once it is known to {@link CommandViews}. */
  private @Nullable Command view;

  private boolean running;
  private boolean reporting;
  private boolean inputEnded;
  private boolean removed;

  /** Whether no more commands will run, and the channel closes once the replies are sent. */
  private boolean closing;

  private boolean closeQueued;

  @SuppressWarnings("FutureReturnValueIgnored") // It is the future that was listened to.
  CommandLoop(RespServerHandler handler, ChannelHandlerContext context) {
    this.handler = handler;
    this.context = context;
    channel = context.channel();
    parser = handler.parser();
    throttle = new ReadThrottle(context, handler.queuedInputBound());
    output = new ServerOutput(this, context);
    // This cancels sooner than channelInactive would, which may wait for a busy executor.
    channel.closeFuture().addListener(closed -> cancelAwaited());
  }

  void read(ByteBuf bytes) {
    if (closing) {
      bytes.release();
    } else {
      input.add(bytes, context.alloc());
      run();
    }
  }

  void writable() {
    if (!input.isEmpty()) {
      runSoon();
    }
  }

  void inputEnded() {
    inputEnded = true;
    run();
    context.flush();
  }

  void removed() {
    removed = true;
    run();
  }

  boolean isHandling() {
    return context.executor().inEventLoop() && output.isReplying();
  }

  void stopCommands() {
    closing = true;
  }

  /** Returns true if a close must wait for the replies so far. The loop will then do it. */
  boolean postponeClose() {
    boolean postponed = output.isReplying() || reporting;
    closing |= postponed;
    return postponed;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The outcome is read from the original future.
  void await(CompletableFuture<? extends Consumer<RespWriter>> reply) {
    if (awaited != null) {
      throw new IllegalStateException("replyLater was already called for this command");
    }
    if (!reply.isDone()) {
      reply.whenComplete((result, failure) -> runSoon());
    }
    awaited = reply;
  }

  /** Stops the commands, and tells the application why before the channel is closed. */
  void fail(Throwable cause) {
    closing = true;
    reporting = true;
    try {
      handler.exceptionCaught(context, cause);
    } catch (Exception | Error e) {
      context.fireExceptionCaught(e);
    } finally {
      reporting = false;
    }
  }

  /** The cause may be another connection's command, which must not be interrupted by ours. */
  private void runSoon() {
    context
        .executor()
        .execute(
            () -> {
              run();
              context.flush();
            });
  }

  private void run() {
    if (running) {
      return;
    }
    running = true;
    try {
      while (step()) {
        output.sendReplies();
      }
      if (isLeaving() && !closing) {
        requireWholeRequests();
      }
    } catch (Throwable e) {
      discardAwaited();
      fail(e);
    } finally {
      running = false;
    }
    settle();
  }

  /** Writes the awaited reply or runs a batch of commands, and returns false if it cannot. */
  private boolean step() throws Throwable {
    CompletableFuture<? extends Consumer<RespWriter>> reply = awaited;
    if (reply == null) {
      boolean ready = !input.isEmpty() && takesCommands() && hasRoom();
      if (ready) {
        runBatch();
      }
      return ready;
    }
    if ((inputEnded || removed || !channel.isOpen()) && reply.cancel(false)) {
      if (isLeaving()) {
        throw new IllegalStateException(
            "the handler was removed from the pipeline while a reply was awaited");
      }
      awaited = null;
      closing = true;
      return false;
    }
    if (!reply.isDone()) {
      return false;
    }
    awaited = null;
    answer(null, reply);
    return true;
  }

  /** Returns whether the handler has been removed from a channel that goes on without it. */
  private boolean isLeaving() {
    return removed && channel.isOpen();
  }

  private boolean takesCommands() {
    return !closing && !isLeaving();
  }

  private boolean hasRoom() {
    return channel.isWritable() || context.flush().channel().isWritable() || !channel.isOpen();
  }

  private void runBatch() throws Throwable {
    ByteBuffer bytes = ByteBufs.view(input.first());
    int start = bytes.position();
    while (parse(bytes)) {
      boolean goesOn = false;
      try {
        execute(parser.command());
        goesOn = awaited == null && takesCommands() && batchHasRoom();
      } finally {
        if (!goesOn) {
          parser.parse(bytes.limit(bytes.position())); // This ends the view of the last request.
        }
      }
      if (!goesOn) {
        break;
      }
    }
    input.skip(bytes.position() - start);
  }

  /** A command's own write sends the replies before it, so their size alone is no bound. */
  private boolean batchHasRoom() {
    return output.unsentBytes() < BATCH && channel.isWritable();
  }

  private boolean parse(ByteBuffer bytes) {
    try {
      return parser.parse(bytes);
    } catch (RespProtocolException e) {
      output.writer.value(e.reply());
      closing = true;
      return false;
    }
  }

  private void execute(Command command) throws Throwable {
    if (view == null) {
      view = command;
      CommandViews.register(command, context.executor());
    }
    if (command.looksLikeHttp()) {
      closing = true;
    } else {
      answer(command, null);
    }
  }

  /** Writes one reply, which comes either from a command or from a completed future. */
  private void answer(
      @Nullable Command command, @Nullable CompletableFuture<? extends Consumer<RespWriter>> reply)
      throws Throwable {
    output.beginReply();
    try {
      if (command != null) {
        handler.handle(context, command, output.writer);
      } else {
        resultOf(requireNonNull(reply)).accept(output.writer);
      }
      if (output.hasOpenValue()) {
        throw new IllegalStateException(
            "the reply is unfinished: it needs endAggregate(), endString() or more attributes");
      }
    } catch (Throwable e) {
      output.discardReply();
      if (!(e instanceof CommandException refusal)) {
        throw e;
      }
      discardAwaited();
      output.writer.value(refusal.reply());
    } finally {
      output.endReply();
    }
  }

  private static Consumer<RespWriter> resultOf(
      CompletableFuture<? extends Consumer<RespWriter>> reply) throws Throwable {
    try {
      return requireNonNull(reply.get(), "the future of replyLater completed with null");
    } catch (ExecutionException e) {
      throw requireNonNull(e.getCause());
    }
  }

  private void cancelAwaited() {
    CompletableFuture<?> reply = awaited;
    if (reply != null) {
      reply.cancel(false);
    }
  }

  private void discardAwaited() {
    cancelAwaited();
    awaited = null;
  }

  private void requireWholeRequests() {
    try {
      parser.endOfInput();
    } catch (RespProtocolException e) {
      throw FrameDecoder.removedInsideFrame(e);
    }
  }

  /** Closes, leaves the pipeline or goes on reading, now that no command can run. */
  private void settle() {
    closing |= inputEnded && input.isEmpty();
    if (closing) {
      input.clear();
    }
    if (closing && awaited == null && !closeQueued) {
      closeQueued = true;
      output.closeWhenSent();
    }
    if (view != null && (removed || closeQueued)) {
      CommandViews.unregister(view);
    }
    if (isLeaving()) {
      output.detach();
      throttle.detach();
      for (ByteBuf rest; (rest = input.poll()) != null; ) {
        context.fireChannelRead(rest);
      }
    } else {
      throttle.setRoom(handler.queuedInputBound() - input.size());
    }
  }
}
