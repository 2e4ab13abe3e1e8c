package io.respcodec.nio.aof;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Decides how long a batch waits for more appends before its fsync.
 *
 * <p>Callers that wait for one write before they make the next fall into groups that take turns, so
 * each also waits for the other groups' fsyncs. To merge the groups, a batch waits until the
 * callers that the last fsync released are back. The wait ends as soon as they are, so a lone
 * caller never waits. Appends that arrive at a pace of their own gain nothing from it. They show
 * themselves by still arriving during each fsync, and the waiting then stops for a while.
 *
 * <p>Any thread may call {@link #arrived}. Only the thread that flushes calls the other methods.
 */
final class GroupCommit {
  // The wait is bounded by both: a few times what the last batch took, and a fixed time.
  private static final int MAX_WAIT_FACTOR = 3;
  private static final long MAX_WAIT_NANOS = TimeUnit.MILLISECONDS.toNanos(2);

  /** After this many waits in a row have failed to gather the callers, some batches do not wait. */
  private static final int MAX_MISSES = 4;

  private static final int BATCHES_WITHOUT_WAIT = 64;

  private final AtomicInteger waiting = new AtomicInteger();
  private volatile int expected;
  private volatile @Nullable Thread flusher;
  private int taken;
  private long takenAt;
  private long deadline;
  private int misses;

  /** Counts an append that has joined the open batch. */
  void arrived() {
    if (waiting.incrementAndGet() == expected) {
      LockSupport.unpark(flusher);
    }
  }

  boolean expectsMore() {
    return waiting.get() < expected;
  }

  /** Waits for the appends that are expected. An interrupted thread does not wait. */
  void gather() {
    Thread current = Thread.currentThread();
    flusher = current;
    while (expectsMore() && deadline - System.nanoTime() > 0 && !current.isInterrupted()) {
      LockSupport.parkNanos(deadline - System.nanoTime());
    }
    flusher = null;
  }

  /** Notes that the open batch has been taken. */
  void taken() {
    taken = waiting.getAndSet(0);
    takenAt = System.nanoTime();
  }

  /** Notes that the batch is on disk. Call this before its callers are released. */
  void synced() {
    long now = System.nanoTime();
    deadline = now + Math.min(MAX_WAIT_FACTOR * (now - takenAt), MAX_WAIT_NANOS);
    int late = waiting.get();
    boolean gatheredNearlyAll = late <= taken / 8;
    misses = gatheredNearlyAll ? 0 : (misses + 1) % (MAX_MISSES + BATCHES_WITHOUT_WAIT);
    expected = misses < MAX_MISSES ? taken + late : 0;
  }
}
