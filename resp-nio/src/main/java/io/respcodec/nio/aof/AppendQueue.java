package io.respcodec.nio.aof;

import io.respcodec.RespVersion;
import io.respcodec.encode.RespWriter;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Puts the appends of all threads in order, and collects them in batches.
 *
 * <p>An append is encoded into the open batch under this object's monitor, which is never held
 * during I/O. The batch's first blocking caller then flushes it, and the others wait for the
 * outcome. A batch with asynchronous appends is also given to the background thread, which flushes
 * it unless that has been done, and completes its futures. No other thread completes them, so they
 * complete in order, and no callback runs inside somebody else's append.
 */
final class AppendQueue {
  /** Asynchronous appends are refused while this much memory is taken by earlier ones. */
  private static final long MAX_BACKLOG = 64 << 20;

  /** About what a future and its callback take, so that tiny commands are bounded too. */
  private static final int BYTES_PER_FUTURE = 64;

  /** Appends that share one write and one fsync, and that succeed or fail together. */
  static final class Batch {
    private final CompletableFuture<@Nullable Throwable> outcome = new CompletableFuture<>();
    private final List<CompletableFuture<Void>> futures = new ArrayList<>();
    private long backlog;
    private boolean hasLeader;

    boolean isFinished() {
      return outcome.isDone();
    }

    void succeed() {
      outcome.complete(null);
    }

    /** Waits for the outcome, even if interrupted, and throws it with this thread's stack trace. */
    void await() throws IOException {
      Throwable failure = outcome.join();
      if (failure != null) {
        throw new IOException(failure.getMessage(), failure);
      }
    }
  }

  /** A batch that takes no more appends. Its bytes must be drained before the next is taken. */
  record Taken(Batch batch, RespWriter bytes) {}

  private final Consumer<Batch> flush;
  private final GroupCommit group;
  private final ExecutorService background = Executors.newSingleThreadExecutor(this::newThread);
  private volatile @Nullable Thread backgroundThread;
  private final LogEncoder encoder = new LogEncoder();
  private RespWriter spare = new RespWriter(RespVersion.RESP2);
  private Batch open = new Batch();
  private long backlog;
  private boolean closed;
  private volatile @Nullable Throwable broken;

  /** {@code flush} must return only when the batch that it is given has finished. */
  AppendQueue(Consumer<Batch> flush, GroupCommit group) {
    this.flush = flush;
    this.group = group;
  }

  private Thread newThread(Runnable task) {
    var thread = new Thread(task, "aof-append");
    thread.setDaemon(true);
    backgroundThread = thread;
    return thread;
  }

  void append(Consumer<LogEncoder> entry) throws IOException {
    Batch batch;
    boolean leads;
    synchronized (this) {
      requireUsable();
      encoder.addWhole(entry);
      group.arrived();
      batch = open;
      leads = !batch.hasLeader;
      batch.hasLeader = true;
    }
    if (leads) {
      flush.accept(batch);
    }
    batch.await();
  }

  synchronized CompletableFuture<Void> appendAsync(Consumer<LogEncoder> entry) {
    try {
      requireUsable();
      if (backlog >= MAX_BACKLOG) {
        throw new IOException("the append was refused: 64 MiB of appends are waiting for the disk");
      }
    } catch (IOException e) {
      return CompletableFuture.failedFuture(e);
    }
    Batch batch = open;
    if (batch.backlog == 0) {
      background.execute(() -> complete(batch));
    }
    var future = new CompletableFuture<Void>();
    batch.futures.add(future);
    charge(BYTES_PER_FUTURE);
    charge(encoder.addWhole(entry));
    group.arrived();
    return future;
  }

  private void charge(long bytes) {
    open.backlog += bytes;
    backlog += bytes;
  }

  private void complete(Batch batch) {
    flush.accept(batch);
    synchronized (this) {
      backlog -= batch.backlog;
    }
    try {
      batch.await();
      batch.futures.forEach(future -> future.complete(null));
    } catch (IOException e) {
      batch.futures.forEach(future -> future.completeExceptionally(e));
    }
  }

  /** Takes the open batch. If it ends a file, later appends do not rely on its {@code SELECT}. */
  synchronized Taken take(boolean endsFile) {
    var next = new Batch();
    var taken = new Taken(open, encoder.bytes());
    open = next;
    group.taken();
    spare = encoder.continueIn(spare);
    if (endsFile) {
      encoder.forgetState();
    }
    return taken;
  }

  /**
   * Fails a batch, and the open one too, whose commands may depend on it. An asynchronous caller
   * may append again before it learns of the failure. That would leave a gap in the log, so the
   * failure of such an append is final.
   */
  synchronized void fail(Batch batch, Throwable failure) {
    Batch next = open;
    if (!batch.futures.isEmpty() || !next.futures.isEmpty()) {
      markBroken(failure);
    }
    spare.clear();
    encoder.bytes().clear();
    encoder.forgetState();
    batch.outcome.complete(failure);
    next.outcome.complete(failure);
    open = new Batch();
    group.taken();
  }

  /** Makes all later calls fail. */
  synchronized void markBroken(Throwable cause) {
    if (broken == null) {
      broken = cause;
    }
  }

  void requireUnbroken() throws IOException {
    Throwable cause = broken;
    if (cause != null) {
      throw new IOException("the AOF must be opened again after: " + cause, cause);
    }
  }

  synchronized void requireUsable() throws IOException {
    if (closed) {
      throw new IOException("the AOF is closed");
    }
    requireUnbroken();
  }

  /** Refuses further appends. Those that were accepted still run. */
  synchronized void close() {
    closed = true;
    background.shutdown();
  }

  /**
   * Waits, after {@link #close}, until every future is complete. A callback cannot wait for that.
   */
  void awaitFutures() {
    boolean interrupted = false;
    while (!background.isTerminated() && !Thread.currentThread().equals(backgroundThread)) {
      try {
        background.awaitTermination(1, TimeUnit.DAYS);
      } catch (InterruptedException e) {
        interrupted = true;
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
