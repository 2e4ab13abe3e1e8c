package io.respcodec.decode;

import io.respcodec.internal.Digits;
import io.respcodec.internal.DoubleParser;
import io.respcodec.internal.Headers;
import io.respcodec.internal.Words;
import java.nio.ByteBuffer;

/**
 * Matches the scalar values that lie whole in a buffer and are within the stream's limits, for all
 * the fast paths. Each method returns the index after the value's last CRLF, or {@link #NO_MATCH}.
 */
final class WholeLines {
  static final int NO_MATCH = -1;

  /** Any 18 digits fit a signed {@code long}. */
  private static final int MAX_INTEGER_DIGITS = 18;

  private final ReplyStream stream;

  /** The result of {@link #integer}. */
  long integer;

  // What the latest decimal had besides its digits.
  private boolean negative;
  private int decimals;

  WholeLines(ReplyStream stream) {
    this.stream = stream;
  }

  /** Matches {@code + O K \r \n}. */
  static boolean isOk(long word) {
    return (word & 0xFF_FFFF_FFFFL) == 0x0A0D_4B4F_2BL;
  }

  /**
   * Matches a bulk or simple string, an integer or a double, whose first bytes are {@code word}.
   */
  int scalar(ByteBuffer buffer, long word, int at, int end) {
    return switch ((byte) word) {
      case '$' -> bulk(buffer, word, at, end);
      case '+' -> status(buffer, word, at, end);
      case ':' -> integer(buffer, at + 1, end);
      case ',' -> stream.acceptsResp3() ? decimal(buffer, at + 1, end) : NO_MATCH;
      default -> NO_MATCH;
    };
  }

  /** Matches {@code $ length \r \n payload \r \n}. */
  int bulk(ByteBuffer buffer, long word, int at, int end) {
    int length = Headers.number(word);
    int start = at + Headers.size(word);
    return length <= stream.limits.maxBulkLength()
            && Headers.isWholePayload(buffer, start, length, end)
        ? start + length + 2
        : NO_MATCH;
  }

  /** Matches {@code + text \r \n}. */
  int status(ByteBuffer buffer, long word, int at, int end) {
    int inWord = Words.lineBreak(word);
    int size = inWord < Long.BYTES ? inWord : Words.lineBreak(buffer, at, end) - at;
    return size - 1 <= stream.limits.maxLineLength() ? crlf(buffer, word, at, size, end) : NO_MATCH;
  }

  /** Matches {@code [-] digits \r \n}, with up to 18 digits. */
  int integer(ByteBuffer buffer, int from, int end) {
    long word = Words.word(buffer, from, end);
    int count = Words.leadingDigits(word);
    if (count > 0 && count < Long.BYTES) {
      integer = Words.digitsValue(word, count);
      return crlf(buffer, word, from, count, end);
    }
    int next = decimal(buffer, from, end, MAX_INTEGER_DIGITS);
    integer = negative ? -integer : integer;
    return decimals == 0 ? next : NO_MATCH;
  }

  /** Matches {@code [-] digits [. digits] \r \n}, with up to 19 digits in all. */
  int decimal(ByteBuffer buffer, int from, int end) {
    return decimal(buffer, from, end, DoubleParser.MAX_DIGITS);
  }

  /** Returns the decimal that was just matched from {@code from} up to {@code next}. */
  double real(ByteBuffer buffer, int from, int next) {
    double magnitude = DoubleParser.nearest(integer, -decimals);
    if (Double.isNaN(magnitude)) {
      return DoubleParser.parse(buffer, from, next - 2);
    }
    return negative ? -magnitude : magnitude;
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

  /** Matches the CRLF that is {@code size} bytes after {@code at}, where {@code word} starts. */
  private static int crlf(ByteBuffer buffer, long word, int at, int size, int end) {
    if (size > Long.BYTES - 2) {
      return crlf(buffer, at + size, end);
    }
    return (char) (word >>> (8 * size)) == Words.CRLF ? at + size + 2 : NO_MATCH;
  }

  private static int crlf(ByteBuffer buffer, int at, int end) {
    return Headers.isWholePayload(buffer, at, 0, end) ? at + 2 : NO_MATCH;
  }
}
