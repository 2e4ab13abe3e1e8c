package io.respcodec.nio.disk;

import java.io.Closeable;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/**
 * A file that is open for appending, and that ignores interrupts.
 *
 * <p>A {@code FileChannel} closes itself when any thread that uses it is interrupted, which would
 * break the file for all other threads. A {@code FileOutputStream} does not, and neither do the
 * blocking methods of an {@code AsynchronousFileChannel}, so this class combines those two.
 */
public class DiskFile implements Closeable {
  private final AsynchronousFileChannel channel;
  private final FileOutputStream out;

  protected DiskFile(Path file) throws IOException {
    channel = AsynchronousFileChannel.open(file, StandardOpenOption.WRITE);
    try {
      out = new FileOutputStream(file.toFile(), true);
    } catch (IOException | RuntimeException e) {
      channel.close();
      throw e;
    }
  }

  public long size() throws IOException {
    return channel.size();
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
    try (channel) {
      out.close();
    }
  }
}
