package io.respcodec.internal;

import java.nio.ByteBuffer;

/**
 * The fast path for a header that fits one word: a type byte, up to five digits with no leading
 * zero, and CRLF. Such a header is valid in replies and requests alike. Any other header is left to
 * {@link DecimalScanner}.
 */
public final class Headers {
  /** What {@link #number} returns for any other header. No limit or buffer admits it. */
  public static final int NO_MATCH = Integer.MAX_VALUE;

  private Headers() {}

  /** Returns the length or count in the header that starts {@code word}, whatever its type byte. */
  public static int number(long word) {
    // Bit 4 is set in a digit and clear in CR, so it gives the number of digits with no branch.
    // Shifting the digits to the top of an int then pads them with zeros:
    //   $ 7 \r \n          0 0 0 7
    //   $ 5 1 2 \r \n      0 5 1 2
    long text = word >>> 8;
    int bits = Long.numberOfTrailingZeros(~text & 0x10_1010_1010L) & ~7;
    int digits = ((int) text ^ 0x3030_3030) << (Integer.SIZE - bits);
    if (bits > Integer.SIZE
        || (char) (text >>> bits) != Words.CRLF
        || (((digits + 0x0606_0606) | digits) & 0xF0F0_F0F0) != 0
        || ((byte) text == '0' && bits > 8)) {
      return fiveDigits(text);
    }
    int pairs = (digits * 10 + (digits >>> 8)) & 0x00FF_00FF;
    return (pairs * (1 + (100 << 16))) >>> 16;
  }

  /** Like {@link #number}, for a count: one digit is so usual there that a branch on it pays. */
  public static int count(long word) {
    int digit = ((int) word >>> 8) ^ ((Words.CRLF << 8) | '0');
    return digit <= 9 ? digit : number(word);
  }

  private static int fiveDigits(long text) {
    return Words.leadingDigits(text) == 5
            && (byte) text != '0'
            && (char) (text >>> 40) == Words.CRLF
        ? Words.digitsValue(text, 5)
        : NO_MATCH;
  }

  /** Returns the size of a header that {@link #number} accepted, CRLF included. */
  public static int size(long word) {
    return (Long.numberOfTrailingZeros(~word & 0x1010101010101000L) >>> 3) + 2;
  }

  /** Returns whether a payload and its CRLF lie whole between {@code start} and {@code end}. */
  public static boolean isWholePayload(ByteBuffer buffer, int start, int length, int end) {
    return length <= end - start - 2 && Words.isCrlf(buffer, start + length);
  }
}
