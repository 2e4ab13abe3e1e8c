package io.respcodec.encode;

import io.respcodec.internal.Ascii;
import java.nio.ByteBuffer;

/**
 * Counts the values in raw bytes, however they are split, for an aggregate that needs its size. It
 * follows type bytes, counts and lengths, and checks nothing else.
 */
final class RawValues {
  private static final String TYPES = "+-:$*_#,(!=%~>|;.";

  /** The type byte of the line being read; 0 between lines. */
  private byte type;

  /** The line's last {@code -} or {@code ?}, or else 0. */
  private byte sign;

  private long number;

  /** The bytes of a payload and its CRLF that are still to come. */
  private long skip;

  /** How many streamed strings and aggregates are open. What they hold is not counted. */
  private long streamed;

  boolean isInsideValue() {
    return type != 0 || skip > 0 || streamed > 0;
  }

  void reset() {
    type = 0;
    skip = 0;
    streamed = 0;
  }

  /** Counts the values into {@code open}, or throws and changes nothing. */
  void count(ByteBuffer buffer, int from, int to, OpenValues open) {
    byte oldType = type;
    byte oldSign = sign;
    long oldNumber = number;
    long oldSkip = skip;
    long oldStreamed = streamed;
    long oldCount = open.count;
    long oldOwed = open.owed;
    try {
      scan(buffer, from, to, open);
    } catch (Throwable e) {
      type = oldType;
      sign = oldSign;
      number = oldNumber;
      skip = oldSkip;
      streamed = oldStreamed;
      open.count = oldCount;
      open.owed = oldOwed;
      throw e;
    }
  }

  private void scan(ByteBuffer buffer, int from, int to, OpenValues open) {
    for (int at = from; at < to; ) {
      if (skip > 0) {
        int piece = (int) Math.min(skip, to - at);
        skip -= piece;
        at += piece;
        continue;
      }
      byte b = buffer.get(at++);
      if (type == 0) {
        if (TYPES.indexOf(b) < 0 || (streamed == 0 && (b == ';' || b == '.'))) {
          throw new IllegalArgumentException(
              "expected a type byte but found " + Ascii.quote(b) + " at index " + (at - 1));
        }
        type = b;
        sign = 0;
        number = 0;
      } else if (b == '\n') {
        endLine(open);
        type = 0;
      } else if (Ascii.isDigit(b)) {
        number = Math.min(number, Long.MAX_VALUE / 100) * 10 + b - '0';
      } else if (b == '-' || b == '?') {
        sign = b;
      }
    }
  }

  private void endLine(OpenValues open) {
    long size = sign == 0 ? number : 0;
    if (streamed == 0) {
      open.countValue(
          switch (type) {
            case '*', '~', '>' -> size;
            case '%' -> 2 * size;
            case '|' -> 2 * size + 1;
            default -> 0;
          });
    }
    if (sign == '?' && "$*%~".indexOf(type) >= 0) {
      streamed++;
    } else if (type == '.' || (type == ';' && size == 0)) {
      streamed--;
    } else if (sign == 0 && "$!=;".indexOf(type) >= 0) {
      skip = size + 2;
    }
  }
}
