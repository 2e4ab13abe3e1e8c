package io.respcodec.nio.rdb;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.RespDouble;

/** Converts doubles to and from the text that servers store and that {@code ZADD} takes. */
public final class Scores {
  private Scores() {}

  /** Returns whether {@code text} is a decimal number or an infinity. */
  static boolean isValid(Slice text) {
    byte[] bytes = text.array;
    int end = text.offset + text.length;
    int start = afterSign(bytes, text.offset, end);
    int at = afterDigits(bytes, start, end);
    int digits = at - start;
    if (at < end && bytes[at] == '.') {
      int fraction = at + 1;
      at = afterDigits(bytes, fraction, end);
      digits += at - fraction;
    }
    if (digits == 0) {
      return new String(bytes, start, end - start, ISO_8859_1).equals("inf");
    }
    if (at < end && (bytes[at] | 0x20) == 'e') {
      int exponent = afterSign(bytes, at + 1, end);
      return exponent < end && afterDigits(bytes, exponent, end) == end;
    }
    return at == end;
  }

  private static int afterSign(byte[] bytes, int at, int end) {
    return at < end && (bytes[at] == '-' || bytes[at] == '+') ? at + 1 : at;
  }

  private static int afterDigits(byte[] bytes, int from, int end) {
    int at = from;
    while (at < end && bytes[at] >= '0' && bytes[at] <= '9') {
      at++;
    }
    return at;
  }

  public static double parse(Slice valid) {
    return Double.parseDouble(new String(valid.bytes(), ISO_8859_1).replace("inf", "Infinity"));
  }

  /** Returns the text that Redis 7.2 and later give a double. */
  static String text(double value) {
    return RespDouble.of(value).asString();
  }
}
