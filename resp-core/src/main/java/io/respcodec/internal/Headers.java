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
    // Headers of one and of two digits become the same, with no branch on the digit count:
    //   $ 7 \r \n      the type byte turns into 0     0 7 \r \n
    //   $ 4 2 \r \n    shifted by one byte            4 2 \r \n
    // Bit 4 of the third byte tells them apart: set in a digit, clear in CR.
    int shift = (int) (word >>> 17) & 8;
    int offsets = (int) (((word & ~0xFFL) | '0') >>> shift) ^ 0x0A0D3030;
    int number = (offsets & 0xFF) * 10 + (offsets >>> 8);
    int wrong = ((offsets + 0x0606) | offsets) & 0xFFFFF0F0;
    // Two digits with a leading zero spell less than 10.
    return wrong == 0 && number >= shift + (shift >> 2) ? number : longer(word);
  }

  /** Like {@link #number}, for a count: one digit is so usual there that a branch on it pays. */
  public static int count(long word) {
    int digit = ((int) word >>> 8) ^ ((Words.CRLF << 8) | '0');
    return digit <= 9 ? digit : number(word);
  }

  private static int longer(long word) {
    long text = word >>> 8;
    int count = Words.leadingDigits(text);
    if (count < 3 || (byte) text == '0' || (char) (text >>> (8 * count)) != Words.CRLF) {
      return NO_MATCH;
    }
    return Words.digitsValue(text, count);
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
