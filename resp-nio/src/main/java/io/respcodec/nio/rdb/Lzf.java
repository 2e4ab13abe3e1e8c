package io.respcodec.nio.rdb;

import java.io.IOException;

/**
 * Unpacks the LZF strings of an RDB. They are a series of two items:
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

  private Lzf() {}

  /** Consumes {@code packed} bytes. Past the first {@code kept} it holds only a window. */
  static void unpack(RdbInput in, long packed, long plain, Slice into, int kept)
      throws IOException {
    long start = in.offset();
    long most = Math.min(plain, kept + 3L * WINDOW);
    byte[] out = into.room(0, 0);
    int size = 0;
    long dropped = 0;
    long restChecksum = 0;
    for (long left = packed; left > 0; ) {
      in.require((int) Math.min(left, LONGEST_ITEM));
      byte[] bytes = in.buffer;
      int at = in.position;
      int control = bytes[at] & 0xFF;
      int taken = control < 0x20 ? control + 2 : control < 0xE0 ? 2 : 3;
      if (taken > left) {
        throw wrongLength(start);
      }
      int length = control + 1;
      int distance = 0;
      if (control >= 0x20) {
        length = (control >> 5) + (taken == 3 ? bytes[at + 1] & 0xFF : 0) + 2;
        distance = ((control & 0x1F) << 8 | (bytes[at + taken - 1] & 0xFF)) + 1;
      }
      if (distance > size || length > plain - dropped - size) {
        throw RdbException.damage(start, "this packed string reaches outside itself");
      }
      if (size + length > out.length) {
        out = into.room(size + length, most);
      }
      if (distance == 0) {
        System.arraycopy(bytes, at + 1, out, size, length);
      } else {
        repeat(out, size, distance, length);
      }
      size += length;
      in.position += taken;
      left -= taken;
      if (size - kept > 2 * WINDOW) {
        int excess = size - kept - WINDOW;
        restChecksum = RdbChecksum.update(restChecksum, out, kept, excess);
        System.arraycopy(out, kept + excess, out, kept, WINDOW);
        dropped += excess;
        size -= excess;
      }
    }
    if (dropped + size != plain) {
      throw wrongLength(start);
    }
    into.view(out, 0, Math.min(size, kept));
    into.restChecksum = RdbChecksum.update(restChecksum, out, into.length, size - into.length);
  }

  /**
   * What is copied may overlap its source, which then repeats; each round can take twice as much.
   */
  private static void repeat(byte[] out, int at, int distance, int length) {
    for (int done = 0; done < length; ) {
      int piece = Math.min(length - done, distance + done);
      System.arraycopy(out, at - distance, out, at + done, piece);
      done += piece;
    }
  }

  private static RdbException wrongLength(long offset) {
    return RdbException.damage(
        offset, "this packed string does not have the length that it declares");
  }
}
