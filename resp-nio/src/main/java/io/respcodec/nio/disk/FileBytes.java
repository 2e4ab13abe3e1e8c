package io.respcodec.nio.disk;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A file's bytes by offset, through a small cache of pages. */
public final class FileBytes implements Closeable {
  private static final int PAGE_BITS = 14;
  private static final int PAGE = 1 << PAGE_BITS;
  private static final int PAGES = 64;

  /** Receives bytes that are valid only during the call. */
  public interface ByteConsumer {
    void write(byte[] bytes, int offset, int length) throws IOException;
  }

  private static final class Page {
    final ByteBuffer bytes = ByteBuffer.allocate(PAGE);
    long number = -1;
  }

  private final String name;
  private final FileChannel channel;
  private final long size;
  private final @Nullable Page[] pages = new Page[PAGES];

  public FileBytes(Path path) throws IOException {
    this(path.toString(), FileChannel.open(path));
  }

  /** Reads an open channel without moving its position. Messages call the file {@code name}. */
  public FileBytes(String name, FileChannel channel) throws IOException {
    this.name = name;
    this.channel = channel;
    size = channel.size();
  }

  public static boolean isGzip(Path path) throws IOException {
    if (!Files.isRegularFile(path)) {
      return false;
    }
    try (var bytes = new FileBytes(path)) {
      return bytes.matches(0, "\037\213");
    }
  }

  /** Returns the size when it was opened. */
  public long size() {
    return size;
  }

  /** Returns a byte from 0 to 255, or -1 outside the file. */
  public int get(long offset) throws IOException {
    return offset < 0 || offset >= size ? -1 : page(offset)[(int) offset & (PAGE - 1)] & 0xFF;
  }

  public boolean matches(long offset, String latin1) throws IOException {
    for (int i = 0; i < latin1.length(); i++) {
      if (get(offset + i) != latin1.charAt(i)) {
        return false;
      }
    }
    return true;
  }

  public boolean isZerosFrom(long offset) throws IOException {
    long at = offset;
    while (get(at) == 0) {
      at++;
    }
    return at >= size;
  }

  public byte[] read(long offset, int length) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(length);
    copy(offset, offset + length, bytes::put);
    return bytes.array();
  }

  /** Reads up to a page at {@code offset}, or returns -1 at the end. */
  public int read(long offset, byte[] target, int at, int length) throws IOException {
    int index = (int) offset & (PAGE - 1);
    int count = (int) Math.min(Math.min(length, PAGE - index), size - offset);
    if (count <= 0) {
      return -1;
    }
    System.arraycopy(page(offset + count - 1), index, target, at, count);
    return count;
  }

  /** Copies a range, which may lie in what has been appended since the file was opened. */
  public void copy(long from, long to, ByteConsumer sink) throws IOException {
    for (long at = from; at < to; ) {
      int index = (int) at & (PAGE - 1);
      int length = (int) Math.min(to - at, PAGE - index);
      sink.write(page(at + length - 1), index, length);
      at += length;
    }
  }

  /** Returns the page that holds {@code offset}, filled at least that far. */
  private byte[] page(long offset) throws IOException {
    long number = offset >>> PAGE_BITS;
    int slot = (int) (number % PAGES);
    Page page = pages[slot];
    if (page == null) {
      page = new Page();
      pages[slot] = page;
    }
    if (page.number != number) {
      page.number = number;
      page.bytes.clear();
    }
    while (page.bytes.position() <= (offset & (PAGE - 1))) {
      if (channel.read(page.bytes, (number << PAGE_BITS) + page.bytes.position()) < 0) {
        throw new EOFException(name + " was shortened while it was being read");
      }
    }
    return page.bytes.array();
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }
}
