package io.respcodec.nio.aof;

import java.util.Arrays;

/** Collects the first bytes of a record as they arrive, in case a later fault has to show them. */
final class Excerpt {
  private final Input input;
  private final byte[] bytes = new byte[Input.EXCERPT];
  private long offset;
  private int length;

  Excerpt(Input input) {
    this.input = input;
  }

  /** Starts again at an offset in the file. */
  void start(long from) {
    offset = from;
    length = 0;
    extend();
  }

  /** Adds what the input has read since the last call. */
  void extend() {
    long at = offset + length - input.origin;
    if (at >= 0 && length < bytes.length) {
      int count = (int) Math.min(bytes.length - length, input.buffer.limit() - at);
      input.buffer.get((int) at, bytes, length, count);
      length += count;
    }
  }

  byte[] bytes() {
    return Arrays.copyOf(bytes, length);
  }
}
