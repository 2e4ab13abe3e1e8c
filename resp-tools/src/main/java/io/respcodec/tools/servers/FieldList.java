package io.respcodec.tools.servers;

import io.respcodec.command.Command;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** The cells of {@link Rules} for hash commands: {@code NAME key [options] FIELDS n fields}. */
public final class FieldList {
  /** Redis refuses a later expiry of a field, and Valkey does not. */
  private static final long LAST_IN_REDIS = (1L << 46) - 1;

  private static final Map<String, String> SETTERS =
      Map.of("EX", "HEXPIRE", "PX", "HPEXPIRE", "EXAT", "HEXPIREAT", "PXAT", "HPEXPIREAT");

  private FieldList() {}

  /** Returns the index of the word FIELDS, or the size if there is none. */
  private static int start(Command command) {
    int at = Edits.indexOf(command, 2, "FIELDS");
    return at < 0 ? command.size() : at;
  }

  private static int count(Command command) {
    return Edits.count(command, start(command) + 1);
  }

  private static int end(Command command) {
    return start(command) + 2 + count(command) * (command.is(0, "HSETEX") ? 2 : 1);
  }

  /** Returns the index of one of the words among the options, or -1. */
  public static int option(Command command, String... words) {
    int before = Edits.indexOf(command, 2, words);
    return before >= 0 && before < start(command)
        ? before
        : Edits.indexOf(command, end(command), words);
  }

  /** Redis 8.6 takes and logs them there, and nothing older does. */
  static boolean hasOptionsAfter(Command command) {
    return count(command) > 0 && end(command) < command.size();
  }

  static void optionsFirst(Command command, Translator out) throws IOException {
    int start = start(command);
    int end = end(command);
    out.send(
        Edits.of(
            Edits.range(command, 0, start),
            Edits.rest(command, end),
            Edits.range(command, start, end)));
  }

  static void loseExpiries(Command command, Translator out) {
    out.lose("a hash field's expiry", Math.max(1, count(command)));
  }

  static boolean isTooLate(Command command, int index) {
    return Edits.number(command, index) > LAST_IN_REDIS;
  }

  static void loseLateExpiries(Command command, Translator out) {
    out.lose("a hash field's expiry after the year 4199", Math.max(1, count(command)));
  }

  static boolean isValkeysOwn(Command hsetex) {
    int time = option(hsetex, "PXAT");
    return option(hsetex, "NX", "XX") >= 0 || (time >= 0 && isTooLate(hsetex, time + 1));
  }

  /** HSET takes a field's expiry away, as HSETEX does unless it is told to keep it. */
  static void hsetex(Command command, Translator out) throws IOException {
    List<byte[]> pairs = Edits.range(command, start(command) + 2, end(command));
    if (pairs.size() < 2) {
      out.lose("an HSETEX without fields");
      return;
    }
    byte[] key = command.bytes(1);
    if (option(command, "KEEPTTL") >= 0 && out.mayHaveExpiringFields(key)) {
      out.lose("the expiry that HSETEX KEEPTTL keeps", count(command));
    }
    out.send(Edits.of("HSET", key, pairs));
    for (Map.Entry<String, String> setter : SETTERS.entrySet()) {
      int at = option(command, setter.getKey());
      if (at >= 0) {
        List<byte[]> fields =
            IntStream.range(0, pairs.size() / 2).mapToObj(i -> pairs.get(2 * i)).toList();
        out.send(
            Edits.of(
                setter.getValue(),
                key,
                Edits.range(command, at + 1, at + 2),
                "FIELDS",
                fields.size(),
                fields));
      }
    }
  }

  static void hgetdel(Command command, Translator out) throws IOException {
    out.send(
        Edits.of(
            "HDEL",
            Edits.range(command, 1, 2),
            Edits.range(command, start(command) + 2, end(command))));
  }
}
