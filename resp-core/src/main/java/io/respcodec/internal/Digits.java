package io.respcodec.internal;

import java.nio.ByteBuffer;

/** Writes decimals straight into an array or a buffer. */
public final class Digits {
  private static final long[] POWERS = new long[19];

  static {
    POWERS[0] = 1;
    for (int i = 1; i < POWERS.length; i++) {
      POWERS[i] = POWERS[i - 1] * 10;
    }
  }

  private Digits() {}

  /** Returns 10 to the power of {@code exponent}, from 0 to 18. */
  public static long powerOfTen(int exponent) {
    return POWERS[exponent];
  }

  /** Returns how many bytes {@code value} takes, its sign included. */
  public static int size(long value) {
    if (value < 0) {
      return value == Long.MIN_VALUE ? 20 : 1 + size(-value);
    }
    // 1233 / 4096 is just under log10(2), so this is the digit count or one less.
    int estimate = ((64 - Long.numberOfLeadingZeros(value)) * 1233) >>> 12;
    return (value | 1) >= POWERS[estimate] ? estimate + 1 : estimate;
  }

  /** Writes {@code value} at {@code at}, and returns the index after it. */
  public static int write(long value, byte[] target, int at) {
    int end = at + size(value);
    int i = end;
    long negated = value < 0 ? value : -value;
    do {
      long rest = negated / 10;
      target[--i] = (byte) ('0' + rest * 10 - negated);
      negated = rest;
    } while (negated != 0);
    if (value < 0) {
      target[at] = '-';
    }
    return end;
  }

  /** Writes {@code value} at {@code at}, and returns the index after it. */
  public static int write(long value, ByteBuffer target, int at) {
    int end = at + size(value);
    long negated = value < 0 ? value : -value;
    for (int i = end - 1; i >= at; i--) {
      long rest = negated / 10;
      target.put(i, (byte) (value < 0 && i == at ? '-' : '0' + rest * 10 - negated));
      negated = rest;
    }
    return end;
  }
}
