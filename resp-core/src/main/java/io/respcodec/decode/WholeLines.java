package io.respcodec.decode;

import io.respcodec.internal.Digits;
import io.respcodec.internal.DoubleParser;
import io.respcodec.internal.Headers;
import io.respcodec.internal.Words;
import java.nio.ByteBuffer;

/**
 * Fast paths for the one-line tokens that lie whole in the buffer. Each takes the index after the
 * type byte, and returns the index after the CRLF or {@link #NO_MATCH}.
 */
final class WholeLines {
  static final int NO_MATCH = -1;

  /** Any 18 digits fit a signed {@code long}. */
  private static final int MAX_INTEGER_DIGITS = 18;

  /** The result of {@link #integer}. */
  long integer;

  /** The result of {@link #real}. */
  double real;

  // What the latest decimal had besides its digits.
  private boolean negative;
  private int decimals;

  /** Matches {@code + O K \r \n}. */
  static boolean isOk(long word) {
    return (word & 0xFF_FFFF_FFFFL) == 0x0A0D_4B4F_2BL;
  }

  /** Matches {@code text \r \n}, with at most {@code max} bytes of text. */
  static int text(ByteBuffer buffer, int from, int end, int max) {
    int stop = Words.lineBreak(buffer, from, end);
    return stop - from <= max ? crlf(buffer, stop, end) : NO_MATCH;
  }

  /** Matches {@code [-] digits \r \n}, with up to 18 digits. */
  int integer(ByteBuffer buffer, int from, int end) {
    long word = Words.word(buffer, from, end);
    int count = Words.leadingDigits(word);
    if (count > 0 && count <= 6) {
      integer = Words.digitsValue(word, count);
      return (char) (word >>> (8 * count)) == Words.CRLF ? from + count + 2 : NO_MATCH;
    }
    int next = decimal(buffer, from, end, MAX_INTEGER_DIGITS);
    integer = negative ? -integer : integer;
    return decimals == 0 ? next : NO_MATCH;
  }

  /** Matches {@code [-] digits [. digits] \r \n}, with up to 19 digits in all. */
  int real(ByteBuffer buffer, int from, int end) {
    int next = decimal(buffer, from, end, DoubleParser.MAX_DIGITS);
    if (next == NO_MATCH) {
      return NO_MATCH;
    }
    double magnitude = DoubleParser.nearest(integer, -decimals);
    real = negative ? -magnitude : magnitude;
    return Double.isNaN(magnitude) ? NO_MATCH : next;
  }

  /** Matches {@code [-] digits [. digits] \r \n}, and leaves all the digits in {@link #integer}. */
  private int decimal(ByteBuffer buffer, int from, int end, int maxDigits) {
    negative = (byte) Words.word(buffer, from, end) == '-';
    int at = negative ? from + 1 : from;
    long value = 0;
    int digits = 0;
    int beforePoint = 0;
    while (true) {
      long word = Words.word(buffer, at, end);
      int count = Words.leadingDigits(word);
      value = value * Digits.powerOfTen(count) + Words.digitsValue(word, count);
      digits += count;
      at += count;
      // Too many digits; or none, in all or after the point.
      if (digits > maxDigits || digits == beforePoint) {
        return NO_MATCH;
      }
      if (count < Long.BYTES) {
        if ((byte) (word >>> (8 * count)) != '.' || beforePoint > 0) {
          break;
        }
        beforePoint = digits;
        at++;
      }
    }
    integer = value;
    decimals = beforePoint == 0 ? 0 : digits - beforePoint;
    return crlf(buffer, at, end);
  }

  private static int crlf(ByteBuffer buffer, int at, int end) {
    return Headers.isWholePayload(buffer, at, 0, end) ? at + 2 : NO_MATCH;
  }
}
