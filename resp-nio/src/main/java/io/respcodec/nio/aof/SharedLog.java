package io.respcodec.nio.aof;

import io.respcodec.nio.aof.AppendQueue.Batch;
import java.io.Closeable;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Writes the batches of an {@link AppendQueue} to the last incremental file, and syncs that file.
 *
 * <p>One thread at a time holds {@code writeLock} and writes a batch. If the policy asks for it,
 * the thread also syncs before it lets go, and the appends that arrive meanwhile form the next
 * batch. Any other fsync holds only {@code syncLock}, so appends continue during it. Both locks are
 * fair, so that a stream of batches cannot starve a rewrite or a sync. All waits ignore interrupts
 * and preserve the thread's interrupt status.
 */
final class SharedLog implements Closeable {
  // Looking for another process's changes costs as much as a write, so a burst of appends shares
  // one check. Every write goes to the end of the file, so nothing is overwritten in between.
  private static final long FILE_CHECK_NANOS = TimeUnit.MICROSECONDS.toNanos(20);
  private static final long DIRECTORY_CHECK_NANOS = TimeUnit.MILLISECONDS.toNanos(1);

  private final GroupCommit group = new GroupCommit();
  final AppendQueue queue = new AppendQueue(this::flush, group);

  private final AofDirectory directory;
  private final boolean syncsEachBatch;
  private final ReentrantLock writeLock = new ReentrantLock(true);
  private final ReentrantLock syncLock = new ReentrantLock(true);

  private volatile LogFile file;
  private long sizeBeforeFile;
  private volatile long totalSize;
  private long fileCheckedAt = System.nanoTime();
  private long directoryCheckedAt = fileCheckedAt;

  /** Counts batches. The first stands for an earlier process's writes, which may be unsynced. */
  private volatile long written = 1;

  private long synced;

  SharedLog(AofDirectory directory, boolean syncsEachBatch) throws IOException {
    this.directory = directory;
    this.syncsEachBatch = syncsEachBatch;
    file = directory.openLast();
    try {
      directory.removeHistory();
      rebase(directory.sizeBeforeLast());
      if (syncsEachBatch && file.size() > 0) {
        // The server is about to load, and show its clients, what a killed process never synced.
        syncWritten();
      }
    } catch (IOException e) {
      file.close();
      throw e;
    }
  }

  /** Returns the size of all files that a server would load. */
  long totalSize() {
    return totalSize;
  }

  /** Records the size of the files that load before the current one. */
  void rebase(long size) {
    writeLock.lock();
    try {
      sizeBeforeFile = size;
      totalSize = size + file.size();
    } finally {
      writeLock.unlock();
    }
  }

  private void flush(Batch batch) {
    writeLock.lock();
    try {
      // A batch is taken and finished under the lock, so an unfinished one is still the open one.
      if (!batch.isFinished()) {
        group.gather();
        writeOpenBatch(false);
      }
    } finally {
      writeLock.unlock();
    }
  }

  /** Writes all of the open batch or none of it, and returns it finished. */
  private Batch writeOpenBatch(boolean endsFile) {
    AppendQueue.Taken taken = queue.take(endsFile);
    try {
      requireSoleWriter(false);
      if (taken.bytes().pendingBytes() > 0) {
        write(taken);
      }
      taken.batch().succeed();
    } catch (IOException | RuntimeException | Error e) {
      queue.fail(taken.batch(), e);
    }
    return taken.batch();
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Only the holder of writeLock changes the count.
  private void write(AppendQueue.Taken taken) throws IOException {
    long start = file.size();
    try {
      file.write(taken.bytes());
      written++;
      if (syncsEachBatch) {
        syncWritten();
        group.synced();
      }
    } catch (IOException | RuntimeException | Error e) {
      try {
        file.cutTo(start);
      } catch (IOException stuck) {
        queue.markBroken(new IOException("a failed write could not be removed: " + e, stuck));
        e.addSuppressed(stuck);
      }
      throw e;
    }
    totalSize = sizeBeforeFile + file.size();
  }

  /** Makes all accepted appends durable. */
  void sync() throws IOException {
    writeLock.lock();
    try {
      verify();
      writeOpenBatch(false).await();
    } finally {
      writeLock.unlock();
    }
    syncWritten();
  }

  /** Runs an fsync, unless one that began after the last write has succeeded meanwhile. */
  private void syncWritten() throws IOException {
    long needed = written;
    syncLock.lock();
    try {
      if (synced < needed) {
        // After a failed fsync the kernel may drop the data, and report success for the next.
        queue.requireUnbroken();
        long covered = written;
        file.sync();
        synced = covered;
      }
    } catch (IOException e) {
      queue.markBroken(e);
      throw e;
    } finally {
      syncLock.unlock();
    }
  }

  /** Makes the accepted appends durable in the current file, and continues in a new one. */
  void startNextFile() throws IOException {
    writeLock.lock();
    try {
      // Only the last file may have a torn tail, so this one is durable before another follows.
      endFile();
      LogFile previous = file;
      file = directory.openNext();
      sizeBeforeFile += previous.size();
      previous.close();
    } finally {
      writeLock.unlock();
    }
  }

  @Override
  public void close() throws IOException {
    queue.close();
    LogFile last = file;
    writeLock.lock();
    try (last) {
      endFile();
    } finally {
      writeLock.unlock();
    }
  }

  private void endFile() throws IOException {
    writeOpenBatch(true).await();
    requireSoleWriter(true);
    syncWritten();
  }

  /** Throws if the log is closed or broken, or if another process has changed its files. */
  void verify() throws IOException {
    writeLock.lock();
    try {
      queue.requireUsable();
      requireSoleWriter(true);
    } finally {
      writeLock.unlock();
    }
  }

  private void requireSoleWriter(boolean checksNow) throws IOException {
    queue.requireUnbroken();
    if (directory.isUncertain()) {
      throw new IOException("the AOF must be opened again: its manifest could not be synced");
    }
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
      var failure = new IOException("another process has written to this AOF: " + change);
      queue.markBroken(failure);
      throw failure;
    }
  }
}
