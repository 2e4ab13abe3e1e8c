package io.respcodec.nio.aof;

import java.io.Closeable;
import java.io.IOException;
import java.time.InstantSource;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The last incremental file, shared by all threads that append to it, with group commit.
 *
 * <p>Each append is written under the lock and gets the next number. A thread that needs its number
 * to be durable waits until {@code synced} reaches it. If no fsync is running, the thread runs one
 * itself, outside the lock, for everything written so far. It first lets the threads that are
 * queued for the lock write, so that one fsync serves them all. No timer is involved, and a lone
 * thread never waits. All waits ignore interrupts and preserve the thread's interrupt status.
 */
final class SharedLog implements Closeable {
  /** How many threads may take the lock ahead of an fsync, so that a busy lock cannot starve it. */
  private static final int MAX_GROUP = 1024;

  // Looking for another process's changes costs as much as a write, so a burst of appends shares
  // one check. Every write goes to the end of the file, so nothing is overwritten in between.
  private static final long FILE_CHECK_NANOS = TimeUnit.MICROSECONDS.toNanos(20);
  private static final long DIRECTORY_CHECK_NANOS = TimeUnit.MILLISECONDS.toNanos(1);

  private final AofDirectory directory;
  private final boolean syncsEachAppend;
  private final @Nullable InstantSource clock;
  private final ReentrantLock lock = new ReentrantLock();
  private final Condition progress = lock.newCondition();

  private LogFile file;
  private long sizeBeforeFile;
  private volatile long totalSize;

  /** Number 1 stands for what an earlier process wrote, which it may not have synced. */
  private long written = 1;

  private long synced;
  private long syncedSize;
  private boolean syncing;

  /** Whether a thread is waiting to close the file, in which case no new fsync may start. */
  private boolean draining;

  private long turnsSinceSync;
  private long fileCheckedAt = System.nanoTime();
  private long directoryCheckedAt = fileCheckedAt;
  private @Nullable IOException broken;
  private boolean closed;

  SharedLog(AofDirectory directory, boolean syncsEachAppend, @Nullable InstantSource clock)
      throws IOException {
    this.directory = directory;
    this.syncsEachAppend = syncsEachAppend;
    this.clock = clock;
    file = directory.openLast();
    syncedSize = file.size();
    try {
      directory.removeHistory();
      sizeBeforeFile = directory.sizeBeforeLast();
      totalSize = sizeBeforeFile + file.size();
    } catch (IOException e) {
      file.close();
      throw e;
    }
  }

  /** Returns the size of all files that a server would load. */
  long totalSize() {
    return totalSize;
  }

  /** Writes what {@code batch} adds to the file, or none of it. */
  void append(Consumer<LogFile> batch) throws IOException {
    enter();
    try {
      requireSoleWriter(false);
      write(batch);
      if (syncsEachAppend) {
        awaitDurable(written);
      }
    } finally {
      leave();
    }
  }

  private void write(Consumer<LogFile> batch) throws IOException {
    long start = file.size();
    try {
      file.addTimestamp(clock);
      batch.accept(file);
      file.write();
    } catch (IOException | RuntimeException | Error e) {
      takeBack(start, e);
      throw e;
    }
    totalSize = sizeBeforeFile + file.size();
    written++;
  }

  void sync() throws IOException {
    enter();
    try {
      requireSoleWriter(true);
      awaitDurable(written);
    } finally {
      leave();
    }
  }

  private void awaitDurable(long number) throws IOException {
    while (synced < number) {
      if (syncing || draining || isGathering()) {
        progress.awaitUninterruptibly();
      } else {
        requireUsable();
        syncWritten();
      }
    }
  }

  private boolean isGathering() {
    return syncsEachAppend && turnsSinceSync < MAX_GROUP && lock.hasQueuedThreads();
  }

  /** Runs one fsync. Other threads can append meanwhile, unless the log is being drained. */
  private void syncWritten() throws IOException {
    LogFile target = file;
    long number = written;
    long size = target.size();
    boolean releasesLock = !draining;
    syncing = true;
    turnsSinceSync = 0;
    try {
      if (releasesLock) {
        lock.unlock();
      }
      try {
        target.sync();
      } finally {
        if (releasesLock) {
          lock.lock();
        }
      }
      synced = number;
      syncedSize = size;
    } catch (IOException e) {
      // Every append since the last fsync is still waiting and will fail, so none of them may load.
      if (syncsEachAppend && broken == null) {
        takeBack(syncedSize, e);
      }
      broken = e;
      throw e;
    } finally {
      syncing = false;
      progress.signalAll();
    }
  }

  private void takeBack(long size, Throwable failure) {
    try {
      file.cutTo(size);
      totalSize = sizeBeforeFile + size;
    } catch (IOException e) {
      broken = new IOException("a failed write could not be removed: " + failure, e);
      failure.addSuppressed(e);
    }
  }

  /** Makes the current file durable, and continues in a new one. */
  void startNextFile() throws IOException {
    enter();
    try {
      // Only the last file may have a torn tail, so this one must be durable before another
      // follows.
      drain();
      LogFile previous = file;
      file = directory.openNext();
      sizeBeforeFile += previous.size();
      syncedSize = 0;
      previous.close();
    } finally {
      leave();
    }
  }

  /** Records that a base of this size has replaced all files before the current one. */
  void rebase(long baseSize) {
    enter();
    try {
      sizeBeforeFile = baseSize;
      totalSize = baseSize + file.size();
    } finally {
      leave();
    }
  }

  /** Throws if the log is closed or broken, or if another process has changed its files. */
  void verify() throws IOException {
    enter();
    try {
      requireSoleWriter(true);
    } finally {
      leave();
    }
  }

  @Override
  public void close() throws IOException {
    enter();
    LogFile last = file;
    try (last) {
      drain();
    } finally {
      closed = true;
      leave();
    }
  }

  /** Returns with everything durable and no fsync running. One thread calls it at a time. */
  private void drain() throws IOException {
    draining = true;
    try {
      while (syncing) {
        progress.awaitUninterruptibly();
      }
      requireSoleWriter(true);
      if (synced < written) {
        syncWritten();
      }
    } finally {
      draining = false;
    }
  }

  private void enter() {
    lock.lock();
    turnsSinceSync++;
  }

  /** The last thread in the queue may need no fsync itself, so it wakes a waiter to run one. */
  private void leave() {
    if (!syncing && !isGathering()) {
      progress.signal();
    }
    lock.unlock();
  }

  private void requireSoleWriter(boolean checksNow) throws IOException {
    requireUsable();
    long now = System.nanoTime();
    String change = null;
    if (checksNow || now - fileCheckedAt >= FILE_CHECK_NANOS) {
      fileCheckedAt = now;
      change = file.foreignWrite();
    }
    if (change == null && (checksNow || now - directoryCheckedAt >= DIRECTORY_CHECK_NANOS)) {
      directoryCheckedAt = now;
      change = directory.foreignChange(file);
    }
    if (change != null) {
      broken = new IOException("another process has written to this AOF: " + change);
      throw broken;
    }
  }

  private void requireUsable() throws IOException {
    if (closed) {
      throw new IOException("the AOF is closed");
    }
    if (broken != null) {
      throw new IOException("the AOF must be opened again after: " + broken, broken);
    }
    if (directory.isUncertain()) {
      throw new IOException("the AOF must be opened again: its manifest could not be synced");
    }
  }
}
