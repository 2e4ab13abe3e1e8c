package io.respcodec.decode;

import io.respcodec.internal.ShortStrings;
import java.nio.ByteBuffer;

/**
 * A copy of a few hundred bytes of a buffer that has no array. One bulk copy to the heap costs less
 * than fetching each short string in it from native memory. That holds for small aggregates too,
 * most of all in a JVM that uses both kinds of buffer.
 */
final class Window {
  private static final int SIZE = 1024;

  /** The longest short string, from the CRLF before its header to the word after its payload. */
  private static final int LONGEST = 7 + ShortStrings.MAX_LENGTH + Long.BYTES;

  /** A frame starts with a small copy, as most frames are small. */
  private static final int FIRST_SIZE = 128;

  byte[] bytes = {};

  // The buffer indexes that the copy covers.
  int start;
  int end;

  /** Drops the copy, as the buffer may have changed. */
  void clear() {
    end = 0;
  }

  /** Makes the copy hold any short string at {@code at} that lies before {@code limit}. */
  void cover(ByteBuffer buffer, int at, int limit) {
    if (end - at < LONGEST && end < limit) {
      if (bytes.length == 0) {
        bytes = new byte[SIZE];
      }
      int length = Math.min(limit - at, end == 0 ? FIRST_SIZE : SIZE);
      buffer.get(at, bytes, 0, length);
      start = at;
      end = at + length;
    }
  }
}
