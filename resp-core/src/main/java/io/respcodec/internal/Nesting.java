package io.respcodec.internal;

import java.util.Arrays;

/** The open aggregates of a frame, and how many values each still needs. */
public final class Nesting {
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

  public int depth() {
    return depth;
  }

  public boolean hasStreamed() {
    return streamedLevels > 0;
  }

  public boolean inStreamed() {
    return innermost < 0;
  }

  /** Returns how many values the innermost aggregate, a streamed one, has had. */
  public int streamedCount() {
    return (int) ~innermost;
  }

  public boolean streamedMapNeedsValue() {
    return innermost <= STREAMED_MAP && streamedCount() % 2 == 1;
  }

  /** Opens an aggregate of one or more values. */
  public void open(long values) {
    if (depth == outer.length) {
      outer = Arrays.copyOf(outer, 2 * depth);
    }
    outer[depth++] = innermost;
    innermost = values;
  }

  public void openStreamed(boolean map) {
    open(map ? STREAMED_MAP : STREAMED_SEQUENCE);
    streamedLevels++;
  }

  /** Closes the innermost aggregate, which then counts as a finished value of its parent. */
  public void closeStreamed() {
    streamedLevels--;
    innermost = outer[--depth];
  }

  /** Returns how many values the innermost aggregate, a counted one, needs before its last. */
  public int beforeLast() {
    return (int) (innermost - 1);
  }

  /** Counts values of the innermost aggregate, none of them its last. */
  public void skip(int values) {
    innermost -= values;
  }

  /** Counts a finished value, closes what it completes, and returns whether the frame ended. */
  public boolean endValue() {
    long level = innermost;
    while (level == 1) {
      level = outer[--depth];
    }
    innermost = level == TOP ? TOP : level - 1;
    return level == TOP;
  }

  /** Gives back the stack of an unusually deep frame, once that has ended. */
  public void shrink() {
    if (depth == 0 && outer.length > KEPT_CAPACITY) {
      outer = new long[FIRST_CAPACITY];
    }
  }

  public void reset() {
    innermost = TOP;
    depth = 0;
    streamedLevels = 0;
    shrink();
  }
}
