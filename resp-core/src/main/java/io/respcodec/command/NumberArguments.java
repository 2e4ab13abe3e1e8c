package io.respcodec.command;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.internal.Ascii;
import io.respcodec.internal.DoubleParser;
import io.respcodec.internal.DoubleSyntax;
import java.nio.ByteBuffer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Numbers in arguments, by the server's rules, which differ from those of replies. */
final class NumberArguments {
  private static final Pattern HEXADECIMAL =
      Pattern.compile("(?i)[+-]?0x(?:[0-9a-f]++\\.?+[0-9a-f]*+|\\.[0-9a-f]++)(p[+-]?[0-9]++)?");

  private NumberArguments() {}

  static long toLong(ByteBuffer text, int from, int to) {
    boolean negative = from < to && text.get(from) == '-';
    int start = negative ? from + 1 : from;
    // Nineteen digits cannot wrap an unsigned long, so the sign bit shows any overflow.
    if (start == to
        || to - start > 19
        || (text.get(start) == '0' && to - from > 1)
        || digitsEnd(text, start, to) < to) {
      throw notAnInteger();
    }
    long magnitude = 0;
    for (int i = start; i < to; i++) {
      magnitude = magnitude * 10 + (text.get(i) - '0');
    }
    if (magnitude < 0 && !(negative && magnitude == Long.MIN_VALUE)) {
      throw notAnInteger();
    }
    return negative ? -magnitude : magnitude;
  }

  /** Reads the digits of an unsigned number of 64 bits. */
  static long toCursor(ByteBuffer text, int from, int to) {
    boolean valid = from < to && digitsEnd(text, from, to) == to;
    long cursor = 0;
    for (int i = from; valid && i < to; i++) {
      int digit = text.get(i) - '0';
      valid = Long.compareUnsigned(cursor, Long.divideUnsigned(-1L - digit, 10)) <= 0;
      cursor = cursor * 10 + digit;
    }
    if (!valid) {
      throw new CommandException("ERR invalid cursor");
    }
    return cursor;
  }

  static double toDouble(ByteBuffer text, int from, int to) {
    int start = afterSign(text, from, to);
    int mantissaEnd = digitsEnd(text, start, to);
    int digits = mantissaEnd - start;
    if (mantissaEnd < to && text.get(mantissaEnd) == '.') {
      mantissaEnd = digitsEnd(text, mantissaEnd + 1, to);
      digits = mantissaEnd - start - 1;
    }
    if (digits > 0 && (mantissaEnd == to || isExponent(text, mantissaEnd, to))) {
      return inRange(DoubleParser.parse(text, from, to), text, start, mantissaEnd);
    }
    return digits == 0 ? infinity(text, from, to) : hexadecimal(text, from, to);
  }

  private static boolean isExponent(ByteBuffer text, int from, int to) {
    int start = afterSign(text, from + 1, to);
    return Ascii.toLowerCase(text.get(from)) == 'e'
        && start < to
        && digitsEnd(text, start, to) == to;
  }

  private static double infinity(ByteBuffer text, int from, int to) {
    int state = DoubleSyntax.START;
    for (int i = from; i < to; i++) {
      state = DoubleSyntax.next(state, text.get(i));
    }
    double value = DoubleSyntax.isComplete(state) ? DoubleParser.parse(text, from, to) : Double.NaN;
    if (Double.isNaN(value)) {
      throw notADouble();
    }
    return value;
  }

  /** This case is rare, so it may allocate. */
  private static double hexadecimal(ByteBuffer text, int from, int to) {
    String copy = ISO_8859_1.decode(text.slice(from, to - from)).toString();
    Matcher parts = HEXADECIMAL.matcher(copy);
    if (!parts.matches()) {
      throw notADouble();
    }
    boolean hasExponent = parts.group(1) != null;
    double value = Double.parseDouble(hasExponent ? copy : copy + "p0");
    return inRange(
        value, text, afterSign(text, from, to) + 2, hasExponent ? from + parts.start(1) : to);
  }

  /** Refuses a number that overflowed, or that became zero although its mantissa is not. */
  private static double inRange(double value, ByteBuffer text, int mantissaStart, int mantissaEnd) {
    if (Double.isInfinite(value)) {
      throw notADouble();
    }
    for (int i = mantissaStart; value == 0 && i < mantissaEnd; i++) {
      if (text.get(i) != '0' && text.get(i) != '.') {
        throw notADouble();
      }
    }
    return value;
  }

  private static int afterSign(ByteBuffer text, int at, int to) {
    return at < to && (text.get(at) == '-' || text.get(at) == '+') ? at + 1 : at;
  }

  private static int digitsEnd(ByteBuffer text, int from, int to) {
    int at = from;
    while (at < to && Ascii.isDigit(text.get(at))) {
      at++;
    }
    return at;
  }

  private static CommandException notAnInteger() {
    return new CommandException("ERR value is not an integer or out of range");
  }

  private static CommandException notADouble() {
    return new CommandException("ERR value is not a valid float");
  }
}
