package io.respcodec.nio.rdb;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Stores bytes that are needed again later. Up to 2 MiB stay in memory, and the rest go to a
 * temporary file that only its owner can read and that is deleted when the spool is cleared.
 */
final class Spool {
  private static final int PAGE = 1 << 14;
  private static final int PAGES = 128;

  private static final class Page {
    final byte[] bytes = new byte[PAGE];
    long number;
    boolean changed;
  }

  private final @Nullable Page[] pages = new Page[PAGES];
  private @Nullable FileChannel file;
  private long size;

  long size() {
    return size;
  }

  void add(long value) throws IOException {
    size += Long.BYTES;
    set(size - Long.BYTES, value);
  }

  void add(StreamId id) throws IOException {
    add(id.millis());
    add(id.sequence());
  }

  /** Adds bytes, and pads them so that no long lies in two pages. */
  void add(byte[] bytes, int offset, int length) throws IOException {
    copy(size, bytes, offset, length, true);
    size += padded(length);
  }

  static long padded(int length) {
    return (length + 7L) & ~7;
  }

  void set(long at, long value) throws IOException {
    LittleEndian.putLong(page(at, true), (int) (at % PAGE), value);
  }

  long get(long at) throws IOException {
    return LittleEndian.getLong(page(at, false), (int) (at % PAGE));
  }

  StreamId getId(long at) throws IOException {
    return new StreamId(get(at), get(at + Long.BYTES));
  }

  void get(long at, byte[] bytes, int offset, int length) throws IOException {
    copy(at, bytes, offset, length, false);
  }

  private void copy(long at, byte[] bytes, int offset, int length, boolean in) throws IOException {
    for (int done = 0; done < length; ) {
      int index = (int) ((at + done) % PAGE);
      int piece = Math.min(length - done, PAGE - index);
      if (in) {
        System.arraycopy(bytes, offset + done, page(at + done, true), index, piece);
      } else {
        System.arraycopy(page(at + done, false), index, bytes, offset + done, piece);
      }
      done += piece;
    }
  }

  private byte[] page(long at, boolean changing) throws IOException {
    long number = at / PAGE;
    Page page = pages[(int) (number % PAGES)];
    if (page == null) {
      page = new Page();
      page.number = number;
      pages[(int) (number % PAGES)] = page;
    } else if (page.number != number) {
      swap(page, number);
    }
    page.changed |= changing;
    return page.bytes;
  }

  private void swap(Page page, long number) throws IOException {
    try {
      if (file == null) {
        file =
            FileChannel.open(
                Files.createTempFile("resp-stream", null),
                StandardOpenOption.READ,
                StandardOpenOption.WRITE,
                StandardOpenOption.DELETE_ON_CLOSE);
      }
      ByteBuffer bytes = ByteBuffer.wrap(page.bytes);
      while (page.changed && bytes.hasRemaining()) {
        file.write(bytes, page.number * PAGE + bytes.position());
      }
      bytes.clear();
      while (bytes.hasRemaining() && file.read(bytes, number * PAGE + bytes.position()) >= 0) {}
    } catch (IOException e) {
      throw new IOException("a large stream needs room in java.io.tmpdir: " + e, e);
    }
    page.number = number;
    page.changed = false;
  }

  void clear() throws IOException {
    size = 0;
    FileChannel used = file;
    file = null;
    if (used != null) {
      Arrays.fill(pages, null);
      used.close();
    }
  }
}
