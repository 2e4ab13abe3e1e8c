package io.respcodec.tools.diagnosis;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.CommandKeys;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.files.Phrases;
import io.respcodec.tools.report.Notice;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;

/**
 * Counts the commands that a server without modules does not have. A few such commands may be
 * damage that is worth dropping. If they make up most of the log, they are the user's data and need
 * their module.
 */
public final class UnknownCommands {
  private static final int MAX_NAMES = 20;

  private record FirstUse(String problem, String fileName, long offset) {}

  private final Map<String, FirstUse> byName = new LinkedHashMap<>();
  private String lastBuiltIn = "";
  private long unknown;
  private long knownWrites;

  /** Returns whether a server needs no module for a command. Only modules' names have a dot. */
  @SuppressWarnings("ReferenceEquality") // A known command's name is always the same object.
  boolean isBuiltIn(AofCommand command) {
    if (!command.isKnown()) {
      return false;
    }
    String name = command.name();
    if (name != lastBuiltIn && name.indexOf('.') < 0) {
      lastBuiltIn = name;
    }
    return name == lastBuiltIn;
  }

  /** Counts a command, of which only the name is needed. */
  public void add(Command command, String fileName, long offset) {
    if (CommandKeys.isKnown(command) && command.string(0).indexOf('.') < 0) {
      addKnown(command);
    } else {
      addUnknown(command, fileName, offset);
    }
  }

  /** Counts a known command, unless it only selects a database or frames a transaction. */
  void addKnown(Command command) {
    boolean framing =
        command.size() == 1
            ? command.is(0, "MULTI") || command.is(0, "EXEC")
            : command.size() == 2 && command.is(0, "SELECT");
    knownWrites += framing ? 0 : 1;
  }

  void addKnown(long commands) {
    knownWrites += commands;
  }

  void addUnknown(Command command, String fileName, long offset) {
    unknown++;
    if (byName.size() < MAX_NAMES) {
      byName.computeIfAbsent(
          command.string(0).toUpperCase(Locale.ROOT),
          name -> new FirstUse(problem(command), fileName, offset));
    }
  }

  private static String problem(Command command) {
    String name = Phrases.quoted(command.bytes(0));
    return CommandKeys.isKnown(command)
        ? "the command " + name + " belongs to a module that Redis 8 bundles"
        : "no known server has the command " + name;
  }

  /** Adds one warning for each name. */
  public void report(Notices notices) {
    boolean most = unknown > knownWrites;
    for (Map.Entry<String, FirstUse> each : byName.entrySet()) {
      FirstUse use = each.getValue();
      String consequence =
          most
              ? ". Such commands make up most of the log, so load it in a server that has the module or fork that wrote them"
              : ". Unless a module defines it, the server will not start";
      notices.add(
          new Notice(
              most ? Notice.Kind.FEATURE_NEEDED : Notice.Kind.UNKNOWN_COMMAND,
              use.fileName(),
              use.offset(),
              use.problem() + consequence,
              each.getKey()));
    }
  }
}
