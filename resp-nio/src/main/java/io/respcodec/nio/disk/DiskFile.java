package io.respcodec.nio.disk;

import java.io.Closeable;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/**
 * A file that is open for appending, and that ignores interrupts.
 *
 * <p>A {@code FileChannel} closes itself when any thread that uses it is interrupted, which would
 * break the file for all other threads. The classes of {@code java.io} do not, and neither do the
 * blocking methods of an {@code AsynchronousFileChannel}, so this class combines those.
 */
public class DiskFile implements Closeable {
  private final AsynchronousFileChannel channel;
  private final FileOutputStream out;
  private final RandomAccessFile in;
  private final byte[] probe = new byte[2];

  protected DiskFile(Path file) throws IOException {
    channel = AsynchronousFileChannel.open(file, StandardOpenOption.WRITE);
    FileOutputStream opened = null;
    try {
      opened = new FileOutputStream(file.toFile(), true);
      in = new RandomAccessFile(file.toFile(), "r");
    } catch (IOException | RuntimeException e) {
      try (channel) {
        if (opened != null) {
          opened.close();
        }
      }
      throw e;
    }
    out = opened;
  }

  public long size() throws IOException {
    return channel.size();
  }

  /**
   * Tests the size by reading across the expected end, for one thread at a time. This is cheaper
   * between writes than {@link #size()}, because after a stat Linux gives the next write a precise
   * timestamp, which costs a journal update.
   */
  public boolean hasSize(long size) throws IOException {
    in.seek(Math.max(size - 1, 0));
    return in.read(probe) == (size == 0 ? -1 : 1);
  }

  /** Writes the first {@code length} bytes at the end of the file, wherever that is now. */
  public void append(byte[] bytes, int length) throws IOException {
    out.write(bytes, 0, length);
  }

  public void truncate(long size) throws IOException {
    channel.truncate(size);
  }

  /** Makes the contents and the size durable. */
  public void sync() throws IOException {
    channel.force(false);
  }

  @Override
  public void close() throws IOException {
    try (channel;
        in) {
      out.close();
    }
  }
}
