package io.respcodec.decode;

import java.util.Arrays;

/** The open aggregates of a frame, and how many values each still needs. */
final class Nesting {
  private static final int FIRST_CAPACITY = 16;
  private static final int KEPT_CAPACITY = 1024;

  // A level is one number, which each finished value lowers by one. A counted aggregate starts at
  // its count and closes at 1. A streamed one starts at one of these and closes on request.
  private static final long STREAMED_SEQUENCE = -1;
  private static final long STREAMED_MAP = STREAMED_SEQUENCE - (1L << 32);
  private static final long TOP = 0;

  private long innermost = TOP;
  private long[] outer = new long[FIRST_CAPACITY];
  private int depth;
  private int streamedLevels;

  int depth() {
    return depth;
  }

  boolean hasStreamed() {
    return streamedLevels > 0;
  }

  boolean inStreamed() {
    return innermost < 0;
  }

  /** Returns how many values the innermost aggregate, a streamed one, has had. */
  int streamedCount() {
    return (int) ~innermost;
  }

  boolean streamedMapNeedsValue() {
    return innermost <= STREAMED_MAP && streamedCount() % 2 == 1;
  }

  /** Opens an aggregate of one or more values. */
  void open(long values) {
    if (depth == outer.length) {
      outer = Arrays.copyOf(outer, 2 * depth);
    }
    outer[depth++] = innermost;
    innermost = values;
  }

  void openStreamed(boolean map) {
    open(map ? STREAMED_MAP : STREAMED_SEQUENCE);
    streamedLevels++;
  }

  /** Closes the innermost aggregate, which then counts as a finished value of its parent. */
  void closeStreamed() {
    streamedLevels--;
    innermost = outer[--depth];
  }

  /** Returns how many values the innermost aggregate, a counted one, needs before its last. */
  int beforeLast() {
    return (int) (innermost - 1);
  }

  /** Returns how many values of the aggregate on {@code level} follow the one that just ended. */
  long valuesAfter(int level) {
    return level >= depth ? 0 : level == depth - 1 ? innermost : outer[level + 1] - 1;
  }

  /** Counts values of the innermost aggregate, none of them its last. */
  void skip(int values) {
    innermost -= values;
  }

  /** Counts a finished value, closes what it completes, and returns whether the frame ended. */
  boolean endValue() {
    long level = innermost;
    while (level == 1) {
      level = outer[--depth];
    }
    innermost = level == TOP ? TOP : level - 1;
    return level == TOP;
  }

  /** Gives back the stack of an unusually deep frame, once that has ended. */
  void shrink() {
    if (depth == 0 && outer.length > KEPT_CAPACITY) {
      outer = new long[FIRST_CAPACITY];
    }
  }

  void reset() {
    innermost = TOP;
    depth = 0;
    streamedLevels = 0;
    shrink();
  }
}
