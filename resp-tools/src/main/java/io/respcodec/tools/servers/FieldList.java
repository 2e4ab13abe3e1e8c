package io.respcodec.tools.servers;

import io.respcodec.command.Command;
import java.io.IOException;
import java.util.List;
import java.util.Map;

/** The replacements in {@link Rules} for commands like {@code NAME key options FIELDS n fields}. */
public final class FieldList {
  /** The latest time, in milliseconds, at which Redis lets a field expire. Valkey has no limit. */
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

  /** Returns the names of the fields. */
  public static List<byte[]> fields(Command command) {
    List<byte[]> items = Edits.range(command, start(command) + 2, end(command));
    return command.is(0, "HSETEX") ? Edits.everyOther(items) : items;
  }

  /** Returns the index of one of the words among the options, or -1. */
  public static int option(Command command, String... words) {
    int before = Edits.indexOf(command, 2, words);
    return before >= 0 && before < start(command)
        ? before
        : Edits.indexOf(command, end(command), words);
  }

  /** Redis 8.6 accepts and logs options after the fields. Older versions and Valkey refuse that. */
  static boolean hasOptionsAfter(Command command) {
    return count(command) > 0 && end(command) < command.size();
  }

  static void optionsFirst(Command command, Translator out) throws IOException {
    int start = start(command);
    int end = end(command);
    out.send(
        Command.of(
            Edits.range(command, 0, start),
            Edits.rest(command, end),
            Edits.range(command, start, end)));
  }

  /** Valkey accepts several of NX, XX, GT and LT in one command, and Redis 7.4 only one. */
  static boolean hasSeveralConditions(Command expire) {
    return start(expire) > 4 && start(expire) < expire.size();
  }

  static void withOneCondition(Command expire, Translator out) throws IOException {
    int start = start(expire);
    Command options = Command.of(Edits.range(expire, 3, start));
    // A field without an expiry never passes GT, so XX adds nothing to GT.
    int kept = Math.max(Edits.indexOf(options, 0, "GT"), 0);
    if (Edits.indexOf(options, 0, "XX") >= 0 && Edits.indexOf(options, 0, "LT") >= 0) {
      // A logged command changed at least one field, so a lone field met both conditions. Among
      // several fields, XX is the safer half: it cannot make a permanent field expire.
      kept = Edits.indexOf(options, 0, "XX");
      if (count(expire) > 1) {
        out.lose("the LT in a hash field's expiry with both XX and LT", count(expire));
      }
    }
    out.send(Command.of(Edits.range(expire, 0, 3), options.bytes(kept), Edits.rest(expire, start)));
  }

  /**
   * Redis checks the clock even while it loads a file, and ignores HPERSIST for a field whose time
   * has passed since. It does accept a later expiry for that field, so one is set first.
   */
  static void persist(Command command, Translator out) throws IOException {
    List<byte[]> key = Edits.range(command, 1, 2);
    List<byte[]> fields = Edits.range(command, start(command), end(command));
    if (out.writesFile()) {
      out.sendUnchanged(Command.of("HPEXPIREAT", key, LAST_IN_REDIS, fields));
    }
    out.sendUnchanged(Command.of("HPERSIST", key, fields));
  }

  static void getexAsPersist(Command hgetex, Translator out) throws IOException {
    out.send(
        Command.of("HPERSIST", hgetex.bytes(1), Edits.range(hgetex, start(hgetex), end(hgetex))));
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

  /** HSET removes a field's expiry, and so does HSETEX unless it has KEEPTTL. */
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
    out.send(Command.of("HSET", key, pairs));
    for (Map.Entry<String, String> setter : SETTERS.entrySet()) {
      int at = option(command, setter.getKey());
      if (at >= 0) {
        List<byte[]> time = Edits.range(command, at + 1, at + 2);
        List<byte[]> fields = fields(command);
        out.send(Command.of(setter.getValue(), key, time, "FIELDS", fields.size(), fields));
      }
    }
  }

  static void hgetdel(Command command, Translator out) throws IOException {
    out.send(Command.of("HDEL", Edits.range(command, 1, 2), fields(command)));
  }
}
