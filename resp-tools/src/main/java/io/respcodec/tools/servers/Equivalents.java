package io.respcodec.tools.servers;

import io.respcodec.command.Command;
import io.respcodec.nio.rdb.Payload;
import java.io.IOException;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** The longer cells of {@link Rules} that are about neither hashes nor streams' options. */
final class Equivalents {
  private static final Pattern VALKEY_CALL =
      Pattern.compile(
          "(?<![\\w.])server\\.(register_function|p?call|log|error_reply|status_reply|setresp|sha1hex)\\b");

  private Equivalents() {}

  static void setWithoutCondition(Command set, Translator out) throws IOException {
    out.send(Edits.without(set, Edits.indexOf(set, 3, "IFEQ", "IFNE", "IFDEQ", "IFDNE"), 2));
  }

  static void msetex(Command command, Translator out) throws IOException {
    int end = Math.min(2 + 2 * Edits.count(command, 1), command.size());
    List<byte[]> expiry =
        IntStream.range(end, command.size())
            .filter(i -> !Edits.isAny(command, i, "NX", "XX"))
            .mapToObj(command::bytes)
            .toList();
    for (int i = 2; i + 1 < end; i += 2) {
      out.send(Edits.of("SET", Edits.range(command, i, i + 2), expiry));
    }
  }

  static void withoutEntriesRead(Command xgroup, Translator out) throws IOException {
    out.send(Edits.without(xgroup, Edits.indexOf(xgroup, 5, "ENTRIESREAD"), 2));
  }

  static boolean aggregatesCount(Command command) {
    int option = Edits.indexOf(command, 3 + Edits.count(command, 2), "AGGREGATE");
    return option >= 0 && Edits.isAny(command, option + 1, "COUNT");
  }

  static boolean callsValkey(Command function) {
    if (!Edits.isAny(function, 1, "LOAD")) {
      return false;
    }
    String source = function.string(function.size() - 1);
    // A library that serves both forks gives the name a value of its own first.
    return VALKEY_CALL.matcher(source).find() && !source.matches("(?s).*\\bserver\\s*=[^=].*");
  }

  /** Its payload bears the stamp of the server that made it. */
  static void functionRestore(Command command, Translator out) throws IOException {
    List<byte[]> sources = Payload.functions(command.size() > 2 ? command.bytes(2) : new byte[0]);
    if (Edits.isAny(command, 3, "FLUSH")) {
      out.send(Command.of("FUNCTION", "FLUSH"));
    }
    for (byte[] source : sources) {
      out.send(Edits.of("FUNCTION", "LOAD", "REPLACE", source));
    }
  }
}
