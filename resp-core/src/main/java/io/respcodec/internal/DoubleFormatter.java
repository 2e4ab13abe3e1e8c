package io.respcodec.internal;

import java.util.Arrays;

/**
 * Writes a double as Redis 7.2 and Valkey lay it out, with the fewest digits that read back as the
 * same number. The digits come from Giulietti's Schubfach method, which needs no allocation.
 */
public final class DoubleFormatter {
  /** No text is longer. */
  public static final int MAX_LENGTH = 32;

  private static final long HIDDEN_BIT = 1L << 52;

  private DoubleFormatter() {}

  /** Writes {@code value} at {@code start}, and returns the index after it. */
  public static int format(double value, byte[] target, int start) {
    if (Double.isNaN(value)) {
      return word("nan", target, start);
    }
    int at = start;
    if (Double.doubleToRawLongBits(value) < 0) {
      target[at++] = '-';
    }
    double magnitude = Math.abs(value);
    if (Double.isInfinite(magnitude)) {
      return word("inf", target, at);
    }
    if (magnitude <= 0x1p62 && magnitude == Math.rint(magnitude)) {
      return Digits.write((long) magnitude, target, at);
    }
    return shortest(Double.doubleToRawLongBits(magnitude), target, at);
  }

  private static int shortest(long bits, byte[] target, int at) {
    int biased = (int) (bits >>> 52);
    long fraction = bits & (HIDDEN_BIT - 1);
    long significand = biased == 0 ? fraction : fraction | HIDDEN_BIT;
    int twos = Math.max(biased, 1) - 1075;

    // At a power of two, the double below is half as far away as the one above.
    boolean lopsided = fraction == 0 && biased > 1;
    // The largest power of ten no wider than the span that rounds to this double. The factors are
    // log10(2) and log10(4/3), times 2^22.
    int tens = (twos * 1262611 - (lopsided ? 524031 : 0)) >> 22;
    int shift = twos + PowersOfTen.log2(-tens) + 1;

    // The span's ends and the value, in quarters of 10^tens. A tie rounds to an even significand,
    // so the span of an odd one excludes its ends.
    long odd = significand & 1;
    long lowest = scale((4 * significand - (lopsided ? 1 : 2)) << shift, -tens) + odd;
    long exact = scale((4 * significand) << shift, -tens);
    long highest = scale((4 * significand + 2) << shift, -tens) - odd;

    long below = exact >> 2;
    long shorter = below / 10;
    boolean shorterBelowFits = lowest <= 40 * shorter;
    boolean shorterAboveFits = 40 * (shorter + 1) <= highest;
    if (shorterBelowFits != shorterAboveFits) {
      return layOut(shorterBelowFits ? shorter : shorter + 1, tens + 1, target, at);
    }
    boolean belowFits = lowest <= 4 * below;
    boolean aboveFits = 4 * (below + 1) <= highest;
    boolean aboveIsNearer = (exact & 3) + (below & 1) > 2;
    boolean up = belowFits == aboveFits ? aboveIsNearer : aboveFits;
    return layOut(up ? below + 1 : below, tens, target, at);
  }

  /** Multiplies by a power of ten, rounded up. The last bit is set if a fraction was dropped. */
  private static long scale(long value, int exponent) {
    long powerLow = PowersOfTen.low(exponent) + (PowersOfTen.isExact(exponent) ? 0 : 1);
    long powerHigh = PowersOfTen.high(exponent);
    long fromHigh = value * powerHigh;
    long fromLow = PowersOfTen.multiplyHigh(value, powerLow);
    long whole = PowersOfTen.multiplyHigh(value, powerHigh) + PowersOfTen.carry(fromHigh, fromLow);
    return ((fromHigh + fromLow) >>> 1) == 0 ? whole : whole | 1;
  }

  private static int layOut(long number, int power, byte[] target, int at) {
    long digits = number;
    int exponent = power;
    while (digits % 10 == 0) {
      digits /= 10;
      exponent++;
    }
    int count = Digits.size(digits);
    int leading = exponent + count - 1;
    if (exponent >= 0 && exponent < 8) {
      return zeros(exponent, target, Digits.write(digits, target, at));
    }
    if (exponent < 0 && (exponent > -7 || Math.abs(leading) < 4)) {
      return leading >= 0
          ? withPoint(digits, leading + 1, target, at)
          : Digits.write(digits, target, zeros(-leading - 1, target, word("0.", target, at)));
    }
    int end = count == 1 ? Digits.write(digits, target, at) : withPoint(digits, 1, target, at);
    return Digits.write(leading, target, word(leading < 0 ? "e" : "e+", target, end));
  }

  private static int withPoint(long digits, int before, byte[] target, int at) {
    int end = Digits.write(digits, target, at + 1);
    System.arraycopy(target, at + 1, target, at, before);
    target[at + before] = '.';
    return end;
  }

  private static int zeros(int count, byte[] target, int at) {
    Arrays.fill(target, at, at + count, (byte) '0');
    return at + count;
  }

  private static int word(String word, byte[] target, int at) {
    for (int i = 0; i < word.length(); i++) {
      target[at + i] = (byte) word.charAt(i);
    }
    return at + word.length();
  }
}
