package io.respcodec.nio.aof;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Path;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;

/** A disk that can fill up or fail, and that records what is synced. */
final class FailingDisk extends Disk {
  volatile long freeBytes = Long.MAX_VALUE;
  volatile boolean truncateFails;

  /** How many more syncs succeed. */
  volatile int syncsLeft = Integer.MAX_VALUE;

  final BlockingQueue<String> synced = new LinkedBlockingQueue<>();

  @Override
  SeekableByteChannel open(Path file) throws IOException {
    return new Channel(file.getFileName().toString(), super.open(file));
  }

  @Override
  void sync(SeekableByteChannel channel) throws IOException {
    record(((Channel) channel).name);
  }

  @Override
  void syncDirectory(Path directory) throws IOException {
    record("directory");
  }

  private synchronized void record(String name) throws IOException {
    synced.add(name);
    int left = syncsLeft;
    syncsLeft = left - 1;
    if (left <= 0) {
      throw new IOException("Input/output error");
    }
  }

  private final class Channel implements SeekableByteChannel {
    final String name;
    final SeekableByteChannel file;

    Channel(String name, SeekableByteChannel file) {
      this.name = name;
      this.file = file;
    }

    @Override
    public int write(ByteBuffer bytes) throws IOException {
      long free = freeBytes;
      if (free == 0) {
        throw new IOException("No space left on device");
      }
      int count =
          file.write(bytes.slice(bytes.position(), (int) Math.min(free, bytes.remaining())));
      bytes.position(bytes.position() + count);
      freeBytes = free - count;
      return count;
    }

    @Override
    public SeekableByteChannel truncate(long size) throws IOException {
      if (truncateFails) {
        throw new IOException("Read-only file system");
      }
      file.truncate(size);
      return this;
    }

    @Override
    public int read(ByteBuffer bytes) throws IOException {
      return file.read(bytes);
    }

    @Override
    public long position() throws IOException {
      return file.position();
    }

    @Override
    public SeekableByteChannel position(long position) throws IOException {
      file.position(position);
      return this;
    }

    @Override
    public long size() throws IOException {
      return file.size();
    }

    @Override
    public boolean isOpen() {
      return file.isOpen();
    }

    @Override
    public void close() throws IOException {
      file.close();
    }
  }
}
