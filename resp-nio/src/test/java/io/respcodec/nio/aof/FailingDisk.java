package io.respcodec.nio.aof;

import io.respcodec.nio.disk.Disk;
import io.respcodec.nio.disk.DiskFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/** A disk that can fill up or fail, and that records what is synced. */
final class FailingDisk extends Disk {
  volatile long freeBytes = Long.MAX_VALUE;
  volatile boolean truncateFails;

  /** How many more syncs succeed. */
  volatile int syncsLeft = Integer.MAX_VALUE;

  final BlockingQueue<String> synced = new LinkedBlockingQueue<>();

  final BlockingQueue<Path> syncedDirectories = new LinkedBlockingQueue<>();
  final AtomicLong writes = new AtomicLong();

  /** Runs inside each sync, with the name of what is synced. */
  volatile Consumer<String> duringSync = name -> {};

  /** The largest size that a file had at the start of a sync that has since succeeded. */
  final AtomicLong durableSize = new AtomicLong();

  @Override
  public DiskFile open(Path file) throws IOException {
    return new FailingFile(file);
  }

  @Override
  protected void forceDirectory(Path directory) throws IOException {
    syncedDirectories.add(directory);
    record("directory");
  }

  private void record(String name) throws IOException {
    duringSync.accept(name);
    synchronized (this) {
      synced.add(name);
      int left = syncsLeft;
      syncsLeft = left - 1;
      if (left <= 0) {
        throw new IOException("Input/output error");
      }
    }
  }

  private final class FailingFile extends DiskFile {
    private final String name;

    FailingFile(Path file) throws IOException {
      super(file);
      name = file.getFileName().toString();
    }

    @Override
    public void append(byte[] bytes, int length) throws IOException {
      writes.incrementAndGet();
      long free = freeBytes;
      int count = (int) Math.min(free, length);
      super.append(bytes, count);
      freeBytes = free - count;
      if (count < length) {
        throw new IOException("No space left on device");
      }
    }

    @Override
    public void truncate(long size) throws IOException {
      if (truncateFails) {
        throw new IOException("Read-only file system");
      }
      super.truncate(size);
    }

    @Override
    public void sync() throws IOException {
      long size = size();
      record(name);
      if (name.endsWith(".incr.aof")) {
        durableSize.accumulateAndGet(size, Math::max);
      }
    }
  }
}
