package io.respcodec.nio.rdb;

import java.io.EOFException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import org.jspecify.annotations.Nullable;

/**
 * Computes the checksum of a large snapshot on another thread, because that is half the work of
 * reading it. The end of the snapshot is not known in advance, so the thread notes the checksum
 * after each block until it is asked for one. Closing the channel ends the thread.
 */
public final class ParallelChecksum implements RdbInput.ChecksumSource {
  /** Below this, starting a thread costs more than it saves. */
  private static final long MIN_BYTES = 16 << 20;

  private static final int BLOCK = 1 << 20;
  private static final int PIECE = 64 << 10;

  private final FileChannel channel;
  private final String fileName;
  private final FutureTask<List<Long>> checksums = new FutureTask<>(this::checksumBlocks);
  private volatile long end = Long.MAX_VALUE;

  private ParallelChecksum(FileChannel channel, String fileName) {
    this.channel = channel;
    this.fileName = fileName;
  }

  /** Starts on a file that begins with a snapshot, or returns null if a thread would not pay. */
  public static @Nullable ParallelChecksum start(FileChannel channel, String fileName, long size) {
    if (size < MIN_BYTES || Runtime.getRuntime().availableProcessors() < 2) {
      return null;
    }
    var checksum = new ParallelChecksum(channel, fileName);
    var thread = new Thread(checksum.checksums, "resp-aof-checksum");
    thread.setDaemon(true);
    thread.start();
    return checksum;
  }

  private List<Long> checksumBlocks() throws IOException {
    List<Long> found = new ArrayList<>(List.of(0L));
    byte[] buffer = new byte[PIECE];
    long size = channel.size();
    for (long at = 0; at + BLOCK <= Math.min(size, end); at += BLOCK) {
      found.add(update(found.get(found.size() - 1), at, at + BLOCK, buffer));
    }
    return found;
  }

  private long update(long before, long from, long to, byte[] buffer) throws IOException {
    long crc = before;
    for (long at = from; at < to; ) {
      int count = channel.read(ByteBuffer.wrap(buffer, 0, (int) Math.min(PIECE, to - at)), at);
      if (count < 0) {
        throw new EOFException(fileName + " was shortened while it was being read");
      }
      crc = RdbChecksum.update(crc, buffer, 0, count);
      at += count;
    }
    return crc;
  }

  @Override
  public long checksumUpTo(long offset) throws IOException {
    end = offset;
    List<Long> found;
    try {
      found = checksums.get();
    } catch (ExecutionException e) {
      throw new IOException("cannot compute the checksum of " + fileName + ": " + e.getCause(), e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while reading " + fileName);
    }
    int block = (int) Math.min(offset / BLOCK, found.size() - 1);
    return update(found.get(block), (long) block * BLOCK, offset, new byte[PIECE]);
  }
}
