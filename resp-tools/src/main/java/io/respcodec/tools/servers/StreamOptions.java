package io.respcodec.tools.servers;

import io.respcodec.command.Command;
import java.io.IOException;
import java.util.List;

/** The replacements in {@link Rules} for the commands that add, trim and delete stream entries. */
final class StreamOptions {
  static final String PRODUCER = "a stream's memory of a producer's recent message (IDMP)";

  private static final String ACKED = "a trim or deletion of acknowledged messages only (ACKED)";
  private static final String DELREF = "the removal of deleted messages' pending entries (DELREF)";
  private static final String[] POLICIES = {"KEEPREF", "DELREF", "ACKED"};
  private static final String[] TRIMS = {"MAXLEN", "MINID"};

  private StreamOptions() {}

  /** Returns the number of arguments in the option at {@code at}, or 0 if no option is there. */
  private static int width(Command command, int at) {
    if (Edits.isAny(command, at, TRIMS)) {
      return Edits.isAny(command, at + 1, "=", "~") ? 3 : 2;
    }
    if (Edits.isAny(command, at, "IDMP")) {
      return 3;
    }
    if (Edits.isAny(command, at, "LIMIT", "IDMPAUTO")) {
      return 2;
    }
    return Edits.isAny(command, at, POLICIES) || Edits.isAny(command, at, "NOMKSTREAM") ? 1 : 0;
  }

  /** Returns the index of the first of these options or, if there is none, of the message's id. */
  private static int find(Command command, String... names) {
    int at = 2;
    while (!Edits.isAny(command, at, names) && width(command, at) > 0) {
      at += width(command, at);
    }
    return at;
  }

  private static boolean has(Command command, String... names) {
    return Edits.isAny(command, find(command, names), names);
  }

  private static Command without(Command command, String... names) {
    int at = find(command, names);
    return Edits.without(command, at, width(command, at));
  }

  /**
   * A server logs an approximate trim as an exact one, but keeps the LIMIT that is then invalid.
   */
  static boolean hasExactLimit(Command command) {
    return has(command, "LIMIT") && !Edits.isAny(command, find(command, TRIMS) + 1, "~");
  }

  static void withoutLimit(Command command, Translator out) throws IOException {
    out.send(without(command, "LIMIT"));
  }

  static boolean hasProducer(Command xadd) {
    return has(xadd, "IDMP", "IDMPAUTO");
  }

  /** The server also logs a duplicate that it rejected, and only such a command has * as its id. */
  static void withoutProducer(Command xadd, Translator out) throws IOException {
    int id = find(xadd);
    if (Edits.isAny(xadd, id, "*")) {
      return;
    }
    out.send(without(xadd, "IDMP", "IDMPAUTO"));
    if (has(xadd, "IDMPAUTO") || has(xadd, TRIMS)) {
      // Only the server can compute an IDMPAUTO id, and a trim may have removed the message.
      out.forget(PRODUCER);
    } else {
      int at = find(xadd, "IDMP");
      out.send(
          Command.of(
              "XIDMPRECORD",
              xadd.bytes(1),
              Edits.range(xadd, at + 1, at + 3),
              Edits.range(xadd, id, id + 1)));
    }
  }

  static boolean hasPolicy(Command command) {
    return has(command, POLICIES);
  }

  /** Older servers behave like KEEPREF. The other policies depend on the consumer groups' state. */
  static void withoutPolicy(Command command, Translator out) throws IOException {
    Command plain = without(command, POLICIES);
    if (has(command, "ACKED") && has(command, TRIMS)) {
      out.lose(ACKED);
      if (command.is(0, "XADD")) {
        out.send(without(without(plain, TRIMS), "LIMIT"));
      }
      return;
    }
    if (has(command, "DELREF") && has(command, TRIMS)) {
      out.lose(DELREF);
    }
    out.send(plain);
  }

  /** Replaces {@code XDELEX key [policy] IDS n ids}, and {@code XACKDEL}, which adds a group. */
  static void deletion(Command command, Translator out) throws IOException {
    int options = command.is(0, "XACKDEL") ? 3 : 2;
    int at = Edits.indexOf(command, options, "IDS");
    List<byte[]> ids = Edits.range(command, at + 2, at + 2 + Edits.count(command, at + 1));
    if (command.is(0, "XACKDEL")) {
      out.lose("the deletion by XACKDEL, which depends on what is pending");
      out.send(Command.of("XACK", Edits.range(command, 1, 3), ids));
    } else if (Edits.indexOf(command, options, "ACKED") >= 0) {
      out.lose(ACKED);
    } else {
      if (Edits.indexOf(command, options, "DELREF") >= 0) {
        out.lose(DELREF);
      }
      out.send(Command.of("XDEL", Edits.range(command, 1, 2), ids));
    }
  }
}
