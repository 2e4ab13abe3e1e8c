package io.respcodec.nio.rdb;

import java.io.IOException;

/**
 * Unpacks the LZF strings of an RDB. Such a string is a series of items of two kinds:
 *
 * <pre>
 * 000LLLLL  bytes                 L + 1 literal bytes
 * LLLDDDDD  [more L]  DDDDDDDD    L + 2 bytes again, from D + 1 back; L of 7 goes on in a byte
 * </pre>
 */
final class Lzf {
  /** The furthest that an item reaches back. */
  private static final int WINDOW = 1 << 13;

  private static final int LONGEST_ITEM = 33;

  private final RdbInput in;
  private final long start;
  private final long length;
  private final Slice into;
  private final int kept;
  private long packedLeft;

  /** The output so far is the first {@link #size} bytes of this, and {@link #dropped} others. */
  byte[] out;

  int size;
  private long dropped;

  /**
   * Prepares to unpack the next {@code packed} bytes of the input to {@code length} bytes. Of those
   * it holds the first {@code kept} in {@code into}, and after them only a window.
   */
  Lzf(RdbInput in, long packed, long length, Slice into, int kept) {
    this.in = in;
    this.length = length;
    this.into = into;
    this.kept = kept;
    start = in.offset();
    packedLeft = packed;
    out = into.room(0, 0);
  }

  /** Consumes the whole string. */
  void unpack() throws IOException {
    long restChecksum = 0;
    while (fillWindow()) {
      restChecksum = RdbChecksum.update(restChecksum, out, kept, size - kept - WINDOW);
      slideWindow();
    }
    into.view(out, 0, Math.min(size, kept));
    into.restChecksum = RdbChecksum.update(restChecksum, out, into.length, size - into.length);
  }

  /** Drops the output after the kept bytes that no later item can refer to. */
  void slideWindow() {
    int excess = size - kept - WINDOW;
    System.arraycopy(out, kept + excess, out, kept, WINDOW);
    dropped += excess;
    size -= excess;
  }

  /** Unpacks until the window has to slide and returns true, or to the end and returns false. */
  boolean fillWindow() throws IOException {
    while (packedLeft > 0) {
      in.require((int) Math.min(packedLeft, LONGEST_ITEM));
      unpackBuffered();
      if (size - kept > 2 * WINDOW) {
        return true;
      }
    }
    if (dropped + size != length) {
      throw wrongLength(start);
    }
    return false;
  }

  /** Unpacks the items that lie whole in the input's buffer, or until the window has to slide. */
  private void unpackBuffered() throws RdbException {
    byte[] bytes = in.buffer;
    byte[] target = out;
    int at = in.position;
    int end = at + (int) Math.min(packedLeft, in.unread());
    int stop = packedLeft <= in.unread() ? end : end - LONGEST_ITEM + 1;
    int filled = size;
    long wanted = length - dropped;
    while (at < stop && filled - kept <= 2 * WINDOW) {
      int control = bytes[at] & 0xFF;
      int taken = control < 0x20 ? control + 2 : control < 0xE0 ? 2 : 3;
      if (taken > end - at) {
        in.position = at;
        throw wrongLength(start);
      }
      int count = control + 1;
      int distance = 0;
      if (control >= 0x20) {
        count = (control >> 5) + (taken == 3 ? bytes[at + 1] & 0xFF : 0) + 2;
        distance = ((control & 0x1F) << 8 | (bytes[at + taken - 1] & 0xFF)) + 1;
      }
      if (distance > filled || count > wanted - filled) {
        in.position = at; // The search for the checksum starts here, whatever the reader keeps.
        throw RdbException.damage(start, "this compressed string refers to bytes outside itself");
      }
      if (filled + count > target.length) {
        target = into.room(filled + count, Math.min(length, kept + 3L * WINDOW));
        out = target;
      }
      if (distance == 0) {
        System.arraycopy(bytes, at + 1, target, filled, count);
      } else {
        repeat(target, filled, distance, count);
      }
      filled += count;
      at += taken;
    }
    packedLeft -= at - in.position;
    in.position = at;
    size = filled;
  }

  /** The copy may overlap its source, which then repeats. Each round can copy twice as much. */
  private static void repeat(byte[] out, int at, int distance, int length) {
    for (int done = 0; done < length; ) {
      int piece = Math.min(length - done, distance + done);
      System.arraycopy(out, at - distance, out, at + done, piece);
      done += piece;
    }
  }

  private static RdbException wrongLength(long offset) {
    return RdbException.damage(
        offset, "this compressed string does not have the length that it declares");
  }
}
