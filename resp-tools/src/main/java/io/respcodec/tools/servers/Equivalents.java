package io.respcodec.tools.servers;

import io.respcodec.command.Command;
import io.respcodec.nio.rdb.Payload;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;

/** The longer replacements in {@link Rules} for strings, sorted sets and functions. */
final class Equivalents {
  private Equivalents() {}

  static void msetex(Command command, Translator out) throws IOException {
    int end = Math.min(2 + 2 * Edits.count(command, 1), command.size());
    List<byte[]> expiry =
        IntStream.range(end, command.size())
            .filter(i -> !Edits.isAny(command, i, "NX", "XX"))
            .mapToObj(command::bytes)
            .toList();
    for (int i = 2; i + 1 < end; i += 2) {
      out.send(Command.of("SET", Edits.range(command, i, i + 2), expiry));
    }
  }

  static boolean aggregatesCount(Command command) {
    int option = Edits.indexOf(command, 3 + Edits.count(command, 2), "AGGREGATE");
    return option >= 0 && Edits.isAny(command, option + 1, "COUNT");
  }

  /** Valkey calls its Lua API both {@code redis} and {@code server}. Redis has only the first. */
  static boolean usesServerGlobal(Command function) {
    return Edits.isAny(function, 1, "LOAD")
        && LuaGlobals.reads(function.string(function.size() - 1), "server");
  }

  static boolean refusesToReplace(Command function) {
    return Edits.isAny(function, 1, "LOAD", "RESTORE")
        && (function.size() == 3 || Edits.isAny(function, 3, "APPEND"));
  }

  static void replaceLibrary(Command function, Translator out) throws IOException {
    out.send(
        function.is(1, "LOAD")
            ? Command.of("FUNCTION", "LOAD", "REPLACE", function.bytes(2))
            : Command.of("FUNCTION", "RESTORE", function.bytes(2), "REPLACE"));
  }

  /** The payload has the RDB version of its source, which another server may refuse. */
  static void functionRestore(Command command, Translator out) throws IOException {
    List<byte[]> sources = Payload.functions(command.size() > 2 ? command.bytes(2) : new byte[0]);
    if (Edits.isAny(command, 3, "FLUSH")) {
      out.send(Command.of("FUNCTION", "FLUSH"));
    }
    for (byte[] source : sources) {
      out.send(Command.of("FUNCTION", "LOAD", "REPLACE", source));
    }
  }
}
