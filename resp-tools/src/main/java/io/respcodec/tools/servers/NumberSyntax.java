package io.respcodec.tools.servers;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.command.Command;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * The replacements in {@link Rules} for scores, coordinates and units of distance.
 *
 * <p>A server logs these as the client wrote them. Servers that parse numbers with C's {@code
 * strtod} accept hexadecimal, and in a range also leading spaces and an empty string. Valkey 9.1
 * and some builds of Redis 8 refuse those, while every server accepts the same number in decimal.
 */
final class NumberSyntax {
  /** The groups are a range's parenthesis, spaces, a hexadecimal number and its exponent. */
  private static final Pattern NUMBER =
      Pattern.compile(
          "(?is)(\\(?)(\\s*+)(?:([+-]?0x(?:\\p{XDigit}++\\.?\\p{XDigit}*+|\\.\\p{XDigit}++))(p[+-]?\\d++)?|.*)");

  private NumberSyntax() {}

  static boolean hasUnportableNumber(Command command) {
    return numbers(command).anyMatch(i -> i < command.size() && isUnportable(command, i));
  }

  static void inDecimal(Command command, Translator out) throws IOException {
    List<byte[]> arguments = new ArrayList<>(Edits.rest(command, 0));
    numbers(command)
        .filter(i -> i < command.size())
        .forEach(i -> arguments.set(i, decimal(text(command, i)).getBytes(ISO_8859_1)));
    out.send(Command.of(arguments));
  }

  private static boolean isUnportable(Command command, int index) {
    byte[] number = command.bytes(index);
    // Nearly every score is settled by its first digit, without the pattern.
    if (number.length > 0 && number[0] >= '1' && number[0] <= '9') {
      return false;
    }
    String text = text(command, index);
    return !decimal(text).equals(text);
  }

  private static String decimal(String text) {
    Matcher parts = NUMBER.matcher(text);
    if (!parts.matches()) {
      return text;
    }
    String number = text.substring(parts.end(2));
    if (parts.group(3) != null) {
      double value = Double.parseDouble(parts.group(4) == null ? number + "p0" : number);
      number = Double.toString(value).replace("Infinity", "inf");
    }
    return parts.group(1) + (number.isEmpty() ? "0" : number);
  }

  /** Returns the indexes of the floating-point arguments. Some may be beyond a short command. */
  private static IntStream numbers(Command command) {
    return switch (Edits.name(command)) {
      case "ZADD" -> {
        int first = 2;
        while (Edits.isAny(command, first, "NX", "XX", "GT", "LT", "CH", "INCR")) {
          first++;
        }
        yield IntStream.iterate(first, i -> i < command.size(), i -> i + 2);
      }
      case "ZINCRBY" -> IntStream.of(2);
      case "ZREMRANGEBYSCORE" -> IntStream.of(2, 3);
      case "ZRANGESTORE" ->
          Edits.indexOf(command, 5, "BYSCORE") >= 0 ? IntStream.of(3, 4) : IntStream.empty();
      case "ZUNIONSTORE", "ZINTERSTORE" -> {
        int keys = Edits.count(command, 2);
        int weights = Edits.indexOf(command, 3 + keys, "WEIGHTS");
        yield weights < 0 ? IntStream.empty() : IntStream.rangeClosed(weights + 1, weights + keys);
      }
      case "GEORADIUS" -> IntStream.of(2, 3, 4);
      case "GEORADIUSBYMEMBER" -> IntStream.of(3);
      default ->
          IntStream.concat(
              IntStream.concat(after(command, "FROMLONLAT", 2), after(command, "BYBOX", 2)),
              after(command, "BYRADIUS", 1));
    };
  }

  /** Returns the indexes of the first {@code count} arguments of an option of GEOSEARCHSTORE. */
  private static IntStream after(Command search, String option, int count) {
    for (int at = 3; at < search.size(); at += search.is(at, "FROMMEMBER") ? 2 : 1) {
      if (search.is(at, option)) {
        return IntStream.rangeClosed(at + 1, at + count);
      }
    }
    return IntStream.empty();
  }

  /** Returns the index of the unit in a geospatial search, or the size if there is none. */
  private static int unit(Command search) {
    if (search.is(0, "GEOSEARCHSTORE")) {
      IntStream shape = IntStream.concat(after(search, "BYRADIUS", 2), after(search, "BYBOX", 3));
      return shape.max().orElse(search.size());
    }
    return search.is(0, "GEORADIUS") ? 5 : 4;
  }

  static boolean hasUpperCaseUnit(Command search) {
    int at = unit(search);
    return Edits.isAny(search, at, "M", "KM", "FT", "MI")
        && text(search, at).chars().anyMatch(Character::isUpperCase);
  }

  static void withLowerCaseUnit(Command search, Translator out) throws IOException {
    int at = unit(search);
    out.send(Edits.with(search, at, text(search, at).toLowerCase(Locale.ROOT)));
  }

  private static String text(Command command, int index) {
    return new String(command.bytes(index), ISO_8859_1);
  }
}
