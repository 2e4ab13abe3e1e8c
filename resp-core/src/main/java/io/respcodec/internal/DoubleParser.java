package io.respcodec.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;

/**
 * Decimal text to the nearest double, by the method of Eisel and Lemire: multiply by a 128-bit
 * power of ten, and round unless the product is too near a tie to tell. Only then is the JDK asked.
 */
public final class DoubleParser {
  /** The most digits that always fit an unsigned {@code long}. */
  public static final int MAX_DIGITS = 19;

  private static final long INFINITY_BITS = 0x7FF0000000000000L;

  /** Beyond the digits that any text can hold, so clamping to it changes no result. */
  private static final long HUGE_EXPONENT = 1L << 40;

  private DoubleParser() {}

  /** Converts text whose syntax has been checked. Digits may be missing on a side of the point. */
  public static double parse(ByteBuffer text, int from, int to) {
    byte first = text.get(from);
    int start = first == '-' || first == '+' ? from + 1 : from;
    double magnitude =
        switch (Ascii.toLowerCase(text.get(start))) {
          case 'n' -> Double.NaN;
          case 'i' -> Double.POSITIVE_INFINITY;
          default -> magnitude(text, start, to);
        };
    return first == '-' && !Double.isNaN(magnitude) ? -magnitude : magnitude;
  }

  private static double magnitude(ByteBuffer text, int from, int to) {
    long digits = 0;
    int kept = 0;
    long exponent = 0;
    boolean fraction = false;
    boolean inexact = false;
    for (int i = from; i < to; i++) {
      byte b = text.get(i);
      if (b == '.') {
        fraction = true;
      } else if (!Ascii.isDigit(b)) {
        exponent += exponent(text, i + 1, to);
        break;
      } else if (kept < MAX_DIGITS) {
        digits = digits * 10 + (b - '0');
        kept += digits == 0 ? 0 : 1;
        exponent -= fraction ? 1 : 0;
      } else {
        inexact |= b != '0';
        exponent += fraction ? 0 : 1;
      }
    }
    if (digits == 0 || exponent < PowersOfTen.MIN) {
      return 0;
    }
    if (exponent > PowersOfTen.MAX) {
      return Double.POSITIVE_INFINITY;
    }
    double nearest = nearest(digits, (int) exponent);
    if (Double.isNaN(nearest) || (inexact && nearest != nearest(digits + 1, (int) exponent))) {
      byte[] copy = new byte[to - from];
      text.get(from, copy);
      return Double.parseDouble(new String(copy, ISO_8859_1));
    }
    return nearest;
  }

  private static long exponent(ByteBuffer text, int from, int to) {
    long value = 0;
    for (int i = from; i < to; i++) {
      if (Ascii.isDigit(text.get(i))) {
        value = Math.min(value * 10 + (text.get(i) - '0'), HUGE_EXPONENT);
      }
    }
    return text.get(from) == '-' ? -value : value;
  }

  /**
   * Returns the double nearest to {@code digits}, unsigned, times 10^{@code exponent}; or NaN if
   * 128 bits cannot decide.
   */
  public static double nearest(long digits, int exponent) {
    if (digits == 0) {
      return 0;
    }
    int zeros = Long.numberOfLeadingZeros(digits);
    long scaled = digits << zeros;
    long power = PowersOfTen.high(exponent);
    long fromHigh = scaled * power;
    long fromLow = PowersOfTen.multiplyHigh(scaled, PowersOfTen.low(exponent));
    long low = fromHigh + fromLow;
    long high = PowersOfTen.multiplyHigh(scaled, power) + PowersOfTen.carry(fromHigh, fromLow);

    // The true product is at least (high, low) and less than that plus 2.
    int top = (int) (high >>> 63);
    int biased = PowersOfTen.log2(exponent) + 63 + top - zeros + 1023;
    int dropped = 10 + top + Math.max(0, 1 - biased);
    if (dropped > 64) {
      return dropped > 65 ? 0 : Double.NaN;
    }
    long half = 1L << (dropped - 1);
    long rest = high & (2 * half - 1);
    if ((low == 0 && rest == half) || (low == -1 && rest == half - 1)) {
      return Double.NaN;
    }
    long significand = ((high >>> (dropped - 1)) + 1) >>> 1;
    // The significand's hidden bit adds the last 1 to the exponent, and a carry adds another.
    long bits = ((long) Math.min(Math.max(biased - 1, 0), 2046) << 52) + significand;
    return Double.longBitsToDouble(biased > 2046 ? INFINITY_BITS : bits);
  }
}
