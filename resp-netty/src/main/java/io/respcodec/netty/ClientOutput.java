package io.respcodec.netty;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.ChannelOutputShutdownException;
import io.netty.channel.socket.DuplexChannel;
import io.respcodec.ErrorReplyException;
import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.command.CommandInfo;
import io.respcodec.command.ReplyMatcher;
import io.respcodec.encode.RespWriter;
import java.io.IOException;
import java.nio.channels.ClosedChannelException;
import java.util.ArrayDeque;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The sending side of a {@link RespClientHandler}.
 *
 * <p>A sender encodes its command and joins the matcher's list under one lock, so the order on the
 * wire is the order of the list. One task on the event loop then moves all the bytes that have
 * gathered to the channel. They stay on the heap while the channel is not writable, because Netty
 * would copy them into direct memory at once. No future is completed under the lock.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A write has a listener, and a close needs none.
final class ClientOutput {
  private static final int MAX_WRITE = 256 << 10;

  private final ReplyMatcher<ClientCall<?>> matcher;
  private final Runnable flushTask = this::flush;
  private final ChannelFutureListener failOnLoss =
      write -> {
        if (!write.isSuccess()) {
          lose(write.cause());
        }
      };

  /** The empty writes that wait behind commands. Only the context's executor uses this. */
  private final ArrayDeque<ChannelPromise> emptyWrites = new ArrayDeque<>(0);

  // This object's lock guards these, and the matcher's writing side.
  private final RespWriter writer = new RespWriter(RespVersion.RESP2);
  private int maxCommands = 1_000_000;
  private long maxBytes = Runtime.getRuntime().maxMemory() / 8;

  /** Whether a flush is scheduled, or waits for the channel to become active or writable. */
  private boolean flushDue;

  private volatile @Nullable ChannelHandlerContext context;
  private volatile @Nullable Throwable failure;

  /** Why the socket refused a write, while the rest of its input is still being read. */
  private volatile @Nullable Throwable brokenPipe;

  ClientOutput(ReplyMatcher<ClientCall<?>> matcher) {
    this.matcher = matcher;
  }

  <T extends @Nullable Object> ClientCall<T> send(Command command, ClientCall<T> call) {
    requireNonNull(command, "command");
    Throwable refusal;
    boolean schedule = false;
    boolean endsConnection = false;
    synchronized (this) {
      refusal = failure;
      try {
        if (refusal == null) {
          requireRoom();
          matcher.write(command, call, writer);
          schedule = !flushDue;
          flushDue = true;
        }
      } catch (IllegalArgumentException unmatchable) {
        refusal = unmatchable;
      } catch (RuntimeException | Error e) {
        refusal = e;
        endsConnection = laterCommandsDependOn(command);
        if (endsConnection) {
          // This is set under the lock, so that no other thread can send one of those commands.
          failure = new IOException("cannot send a command that later commands depend on", e);
        }
      }
    }
    if (refusal != null) {
      if (endsConnection) {
        fail(refusal);
      }
      call.completeExceptionally(refusal);
    } else if (schedule) {
      schedule();
    }
    return call;
  }

  private boolean laterCommandsDependOn(Command command) {
    CommandInfo info = command.size() > 0 ? CommandInfo.find(command) : null;
    return matcher.inTransaction() || (info != null && info.changesConnection());
  }

  private void requireRoom() {
    if (matcher.waiting() >= maxCommands || writer.pendingBytes() >= maxBytes) {
      throw new RejectedExecutionException(
          String.format(
              "the server is not keeping up: %d commands wait for replies and %d bytes are unsent,"
                  + " and maxPending allows %d and %d",
              matcher.waiting(), writer.pendingBytes(), maxCommands, maxBytes));
    }
  }

  synchronized void limit(int commands, long bytes) {
    maxCommands = commands;
    maxBytes = bytes;
  }

  synchronized long pendingBytes() {
    return writer.pendingBytes();
  }

  boolean hasFailed() {
    return failure != null;
  }

  void attach(ChannelHandlerContext context) {
    if (context.channel() instanceof DuplexChannel) {
      context.channel().config().setAutoClose(false); // See lose().
    }
    this.context = context;
    if (hasFailed() || !context.channel().isOpen()) {
      fail(new ClosedChannelException());
    } else {
      resume();
    }
  }

  /** Goes on sending, if the channel has become active or writable. */
  void resume() {
    Channel channel = requireNonNull(context).channel();
    if (channel.isActive() && channel.isWritable() && pendingBytes() > 0) {
      schedule();
    }
  }

  private void schedule() {
    ChannelHandlerContext context = this.context;
    try {
      if (context != null) {
        context.executor().execute(flushTask);
      }
    } catch (RejectedExecutionException e) {
      // Callers take that exception to mean that their command was not sent.
      fail(new IOException("the event loop takes no more tasks", e));
    }
  }

  /** Makes an empty write once the commands that wait have gone to the channel. */
  void writeEmpty(ChannelPromise promise) {
    if (pendingBytes() > 0) {
      emptyWrites.add(promise);
    } else {
      requireNonNull(context).write(Unpooled.EMPTY_BUFFER, promise);
    }
  }

  /** Writes one piece, so that a large backlog does not keep the event loop from reading. */
  private void flush() {
    ChannelHandlerContext context = requireNonNull(this.context);
    Channel channel = context.channel();
    if (!channel.isActive() || !channel.isWritable()) {
      return;
    }
    try {
      ByteBuf bytes;
      boolean more;
      synchronized (this) {
        long pending = writer.pendingBytes();
        if (pending == 0 || hasFailed()) {
          return;
        }
        bytes = ByteBufs.drain(writer, (int) Math.min(pending, MAX_WRITE), context.alloc());
        more = pending > MAX_WRITE;
        flushDue = more;
      }
      // A promise of the channel reports on the event loop, before Netty can start a later write.
      context.writeAndFlush(bytes, channel.newPromise().addListener(failOnLoss));
      if (more) {
        resume();
        return;
      }
      // A listener may add another, which must wait for the commands that were sent meanwhile.
      for (int left = emptyWrites.size(); left > 0 && !emptyWrites.isEmpty(); left--) {
        context.writeAndFlush(Unpooled.EMPTY_BUFFER, emptyWrites.remove());
      }
    } catch (RuntimeException | Error e) {
      fail(e);
    }
  }

  /**
   * Ends the connection after a failed write. A server that sends an error and closes can break the
   * next write before that error is read. So after a failure of the socket itself, the rest of the
   * input is read first, because it may hold the real cause. The timer ends the wait if the
   * application has turned reading off.
   */
  private void lose(Throwable cause) {
    if (brokenPipe != null) {
      return;
    }
    if (cause instanceof ChannelOutputShutdownException && cause.getCause() != null) {
      brokenPipe = cause.getCause();
      requireNonNull(context).executor().schedule(() -> fail(cause), 1, TimeUnit.SECONDS);
    } else {
      fail(cause);
    }
  }

  /** Ends the connection, and fails all futures with the first cause. Any thread may call it. */
  void fail(Throwable cause) {
    synchronized (this) {
      if (failure == null) {
        failure = brokenPipe == null || cause instanceof ErrorReplyException ? cause : brokenPipe;
      }
      writer.clear();
    }
    ChannelHandlerContext context = this.context;
    if (context == null) {
      return; // attach() comes back here.
    }
    if (context.channel().isOpen()) {
      context.close(); // A close from the pipeline's end could be delayed, and let a write out.
    }
    if (context.executor().inEventLoop()) {
      failWaiting();
      return;
    }
    try {
      context.executor().execute(this::failWaiting);
    } catch (RejectedExecutionException e) {
      if (context.executor().isShutdown()) {
        context.executor().terminationFuture().addListener(ended -> failWaiting());
      }
    }
  }

  private void failWaiting() {
    for (ClientCall<?> call; (call = matcher.poll()) != null; ) {
      call.completeExceptionally(requireNonNull(failure));
    }
    for (ChannelPromise promise; (promise = emptyWrites.poll()) != null; ) {
      promise.tryFailure(requireNonNull(failure));
    }
  }
}
