package io.respcodec.internal;

import java.math.BigInteger;

/** The first 128 bits of each power of ten that a double can need, rounded down. */
final class PowersOfTen {
  static final int MIN = -343;
  static final int MAX = 324;

  /** 5^55 is the last power of five under 2^128; the twos in 10^n only shift it. */
  private static final int MAX_EXACT = 55;

  private static final long[] BITS = new long[2 * (MAX - MIN + 1)];

  static {
    BigInteger five = BigInteger.valueOf(5);
    BigInteger power = BigInteger.ONE;
    for (int n = 0; n <= -MIN; n++, power = power.multiply(five)) {
      if (n <= MAX) {
        store(n, power);
      }
      store(-n, BigInteger.ONE.shiftLeft(power.bitLength() + 128).divide(power));
    }
  }

  private PowersOfTen() {}

  private static void store(int exponent, BigInteger value) {
    BigInteger top = value.shiftRight(value.bitLength() - 128);
    BITS[2 * (exponent - MIN)] = top.shiftRight(64).longValue();
    BITS[2 * (exponent - MIN) + 1] = top.longValue();
  }

  static long high(int exponent) {
    return BITS[2 * (exponent - MIN)];
  }

  static long low(int exponent) {
    return BITS[2 * (exponent - MIN) + 1];
  }

  static boolean isExact(int exponent) {
    return exponent >= 0 && exponent <= MAX_EXACT;
  }

  /** Returns floor(log2(10^exponent)); the factor is log2(10) times 2^19. */
  static int log2(int exponent) {
    return (exponent * 1741647) >> 19;
  }

  /** Returns the high 64 bits of an unsigned product. */
  static long multiplyHigh(long a, long b) {
    return Math.multiplyHigh(a, b) + ((a >> 63) & b) + ((b >> 63) & a);
  }

  /** Returns the carry, 0 or 1, out of the unsigned addition {@code a + b}. */
  static long carry(long a, long b) {
    return ((a & b) | ((a | b) & ~(a + b))) >>> 63;
  }
}
