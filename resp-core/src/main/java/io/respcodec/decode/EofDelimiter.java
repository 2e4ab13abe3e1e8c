package io.respcodec.decode;

import java.nio.ByteBuffer;

/**
 * Finds the 40-byte delimiter that ends a diskless snapshot, even if it spans reads. Bytes that may
 * be the start of the delimiter are held back. They need no storage, because the delimiter itself
 * has the same bytes.
 */
final class EofDelimiter {
  static final int LENGTH = 40;

  private final byte[] mark;

  /**
   * For each matched length, the longest shorter match that it ends with (Knuth, Morris, Pratt).
   */
  private final int[] fallback = new int[LENGTH + 1];

  private int matched;

  EofDelimiter(byte[] mark) {
    this.mark = mark;
    for (int i = 1; i < LENGTH; i++) {
      fallback[i + 1] = advance(fallback[i], mark[i]);
    }
  }

  boolean isFound() {
    return matched == LENGTH;
  }

  /** Consumes some of the buffer, and returns the bytes that proved to be payload, if any. */
  ByteBuffer scan(ByteBuffer buffer) {
    int start = buffer.position();
    int held = matched;
    int at = start;
    // Held bytes and new bytes are in different buffers, so they are never in the same piece.
    while (at < buffer.limit() && !isFound() && (held == 0 || matched == held + at - start)) {
      matched = advance(matched, buffer.get(at++));
      if (held > 0 && matched == 0) {
        at--;
        break;
      }
    }
    buffer.position(at);
    int released = held + at - start - matched;
    return held > 0 ? ByteBuffer.wrap(mark, 0, released) : buffer.slice(start, released);
  }

  private int advance(int from, byte b) {
    int length = from;
    while (length > 0 && mark[length] != b) {
      length = fallback[length];
    }
    return mark[length] == b ? length + 1 : 0;
  }
}
