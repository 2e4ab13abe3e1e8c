package io.respcodec.netty;

import static java.util.Objects.requireNonNull;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.command.CommandException;
import io.respcodec.encode.RespWriter;
import io.respcodec.netty.Outgoing.Awaited;
import io.respcodec.netty.Outgoing.Source;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Calls the application to write each reply, and puts the result in the queue: the whole reply, or
 * an error in its place. Only the handler's executor may use this class, except to {@link #cancel}.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Each outcome is read from the original future.
final class Replies {
  /** How a command's reply depends on a stage. */
  enum Form {
    /** {@code holdReplyUntil}. */
    HELD,
    /** {@code replyInOrder}. */
    IN_ORDER,
    /** {@code replyLater}. */
    BLOCKING
  }

  /** The code of the application that is writing a reply at this moment. */
  enum Author {
    NOBODY,
    /** {@code handle} or the consumer of {@code replyLater}, which may both put the reply off. */
    COMMAND,
    /** The consumer of {@code replyInOrder}. Later commands may have run already. */
    CONSUMER
  }

  private record Message(Object content, ChannelPromise promise) {}

  private final RespServerHandler handler;
  private final ChannelHandlerContext context;
  private final OutboundQueue queue;
  private final BiFunction<Object, Throwable, Boolean> wake;

  /** The writer that commands get. Its version is the connection's. */
  private final Source main;

  private final RespWriter out;

  /** The writer for replies whose place is ahead of what {@link #out} already holds. */
  private @Nullable Source late;

  /** What the application wrote to the channel in the middle of a reply. */
  private final Queue<Message> afterReply = new ArrayDeque<>(1);

  private Author author = Author.NOBODY;

  // Where the current command's reply starts.
  private long mark;
  private RespVersion versionBefore = RespVersion.RESP2;

  /** The current command's stage. If it is still set when the command ends, later commands wait. */
  private @Nullable CompletableFuture<?> stage;

  private Form form = Form.BLOCKING;

  /** The same stage if it came from {@code replyLater}, for the event loop to cancel. */
  private volatile @Nullable CompletableFuture<?> cancellable;

  /** {@code wake} runs, on any thread, when a stage that holds things up has completed. */
  Replies(
      RespServerHandler handler,
      ChannelHandlerContext context,
      OutboundQueue queue,
      Source main,
      Runnable wake) {
    this.handler = handler;
    this.context = context;
    this.queue = queue;
    this.main = main;
    out = main.writer;
    this.wake =
        (result, failure) -> {
          wake.run();
          return true;
        };
  }

  Author author() {
    return author;
  }

  /** Returns whether later commands must wait for the reply to the last one. */
  boolean isBlocked() {
    return stage != null;
  }

  /** Returns whether any reply waits for a stage. */
  boolean isAwaiting() {
    return stage != null || queue.firstAwaited() != null;
  }

  /** Makes the current command's reply depend on {@code future}. */
  void putOff(Form how, CompletableFuture<?> future) {
    if (stage != null) {
      throw new IllegalStateException(
          "replyLater, replyInOrder or holdReplyUntil was already called for this command");
    }
    stage = future;
    form = how;
    if (how == Form.BLOCKING) {
      cancellable = future;
    }
  }

  /** Cancels the future of {@code replyLater}, and returns whether there is a cancelled one. */
  boolean cancel() {
    CompletableFuture<?> future = cancellable;
    return future != null && future.cancel(false);
  }

  /** Gives up the reply that blocks the connection, if there is one. */
  void abandon() {
    if (stage != null) {
      if (isPartlyWritten()) {
        rollBack();
      }
      cancel();
      forgetStage();
    }
  }

  void answer(Command command) throws Throwable {
    begin();
    write(command);
  }

  /** Finishes the reply that blocks the connection, or returns false if it is not ready. */
  boolean unblock() throws Throwable {
    if (!requireNonNull(stage).isDone()) {
      return false;
    }
    if (!isPartlyWritten()) {
      begin(); // Pushes may have been written meanwhile.
    }
    write(null);
    return true;
  }

  private void begin() {
    mark = out.mark();
    versionBefore = out.version();
  }

  private boolean isPartlyWritten() {
    return main.unclaimed() > 0 || out.version() != versionBefore;
  }

  private void rollBack() {
    out.rollback(mark).version(versionBefore);
  }

  private void forgetStage() {
    stage = null;
    if (form == Form.BLOCKING) {
      cancellable = null;
    }
  }

  /** Runs {@code command}. With null, finishes the blocked reply, whose stage has completed. */
  private void write(@Nullable Command command) throws Throwable {
    author = Author.COMMAND;
    try {
      try {
        if (command == null) {
          writeOutcome();
        } else {
          handler.handle(context, command, out);
          requireFinished(out);
        }
        if (stage != null && form != Form.BLOCKING && stage.isDone()) {
          writeOutcome();
        }
      } catch (CommandException refusal) {
        rollBack();
        if (form != Form.HELD) { // Even an error can reveal a write that is not yet on disk.
          abandon();
        }
        out.value(refusal.reply());
      }
      enqueue();
    } catch (Throwable e) {
      rollBack();
      abandon();
      throw e;
    } finally {
      endWriting();
    }
  }

  private void writeOutcome() throws Throwable {
    CompletableFuture<?> done = requireNonNull(stage);
    forgetStage();
    author = form == Form.BLOCKING ? Author.COMMAND : Author.CONSUMER;
    writeOutcome(done, form != Form.HELD, out);
  }

  @SuppressWarnings("unchecked") // The handler's methods accept no other kind of result.
  private static void writeOutcome(CompletableFuture<?> done, boolean hasConsumer, RespWriter to)
      throws Throwable {
    Object result;
    try {
      result = done.get();
    } catch (ExecutionException e) {
      throw requireNonNull(e.getCause());
    }
    if (hasConsumer) {
      requireNonNull(result, "the future of a reply completed with null");
      ((Consumer<RespWriter>) result).accept(to);
      requireFinished(to);
    }
  }

  private static void requireFinished(RespWriter writer) {
    if (writer.hasOpenValue()) {
      throw new IllegalStateException(
          "the reply is unfinished: it needs endAggregate(), endString() or more attributes");
    }
  }

  private void enqueue() {
    if (stage == null) {
      queue.addReply();
    } else if (form != Form.BLOCKING && out.version() == versionBefore) {
      queue.addAwaited(stage, form == Form.IN_ORDER);
      stage = null;
    } else if (!stage.isDone()) {
      // A change of version blocks too: until its stage completes, nobody knows the next version.
      stage.handle(wake);
    }
  }

  /** Adds the reply to a request that could not be parsed. */
  void addError(RespValue error) {
    out.value(error);
    queue.addReply();
  }

  /**
   * Releases the first awaited reply, or returns false if there is none or it is not ready. Only
   * that reply's stage is watched, so a burst of completions costs one wake-up.
   */
  boolean releaseFirst() throws Throwable {
    Awaited first = queue.firstAwaited();
    if (first == null) {
      return false;
    }
    if (!first.stage.isDone()) {
      if (!first.watched) {
        first.watched = true;
        first.stage.handle(wake);
      }
      return false;
    }
    if (first.hasConsumer || first.stage.isCompletedExceptionally()) {
      writeLate(first);
    } else {
      queue.release(null);
    }
    return true;
  }

  private void writeLate(Awaited first) throws Throwable {
    if (late == null) {
      late = new Source(first.version);
    }
    Source source = late;
    RespWriter writer = source.writer.version(first.version);
    long start = writer.mark();
    author = Author.CONSUMER;
    try {
      try {
        writeOutcome(first.stage, first.hasConsumer, writer);
        if (writer.version() != first.version) {
          changeVersion(first, writer.version());
        }
      } catch (CommandException refusal) {
        writer.rollback(start);
        first.dropped = true;
        for (int i = 0; i < first.replies; i++) {
          writer.value(refusal.reply());
        }
      }
      queue.release(source);
    } catch (Throwable e) {
      writer.rollback(start);
      queue.dropAwaited(e);
      abandon();
      throw e;
    } finally {
      endWriting();
    }
  }

  private void changeVersion(Awaited first, RespVersion version) {
    if (first.next != null || stage != null) {
      throw new IllegalStateException(
          "the consumer of replyInOrder changed the protocol version after later commands had run;"
              + " answer HELLO in handle or with replyLater");
    }
    out.version(version);
  }

  /** Writes a message at once, or after the reply that is being written. */
  void writeAfterReply(Object message, ChannelPromise promise) {
    if (author == Author.NOBODY) {
      writeBetweenReplies(message, promise);
    } else {
      afterReply.add(new Message(message, promise));
    }
  }

  /** Like {@link #writeAfterReply}, but goes ahead of a reply of which nothing is written yet. */
  void writeInOrder(Object message, ChannelPromise promise) {
    if (author == Author.COMMAND
        && afterReply.isEmpty()
        && main.unclaimed() == 0
        && !out.hasOpenValue()) {
      queue.write(message, promise);
      begin();
    } else {
      writeAfterReply(message, promise);
    }
  }

  private void endWriting() {
    author = Author.NOBODY;
    for (Message next; (next = afterReply.poll()) != null; ) {
      writeBetweenReplies(next.content(), next.promise());
    }
  }

  private void writeBetweenReplies(Object message, ChannelPromise promise) {
    if (stage == null) {
      queue.write(message, promise);
    } else if (isPartlyWritten()) {
      // The message overtakes the part of the blocked reply that is in the main writer.
      queue.write(message, promise, new Source(versionBefore));
    } else {
      queue.write(message, promise);
      begin();
    }
  }
}
