package io.respcodec.command;

/**
 * Finds the keys that follow a keyword, by reading the options as the command itself does.
 *
 * <p>The servers' own table only searches for the keyword. That goes wrong when an option is
 * repeated, or when a key, a group or a password is spelled like the keyword. The loops here step
 * over the values that can be any text. A value that must be a number needs no such care.
 */
final class KeywordKeys {
  private KeywordKeys() {}

  static int[] find(String name, Command command) {
    return switch (name) {
      case "GEORADIUS" -> sourceAndDestination(command, 6);
      case "GEORADIUSBYMEMBER" -> sourceAndDestination(command, 5);
      case "SORT" -> sourceAndDestination(command, 2);
      case "MIGRATE" -> migratedKeys(command);
      case "XREAD", "XREADGROUP" -> streams(command);
      default -> throw new IllegalStateException("no code reads the options of " + name);
    };
  }

  /** If {@code STORE} or {@code STOREDIST} comes several times, only the last one is written. */
  private static int[] sourceAndDestination(Command command, int firstOption) {
    int destination = 0;
    for (int i = firstOption; i + 1 < command.size(); i++) {
      if (command.is(i, "STORE") || command.is(i, "STOREDIST")) {
        destination = ++i;
      } else if (command.is(i, "BY") || command.is(i, "GET")) {
        i++;
      }
    }
    if (destination > 0) {
      return new int[] {1, destination};
    }
    return command.size() > 1 ? new int[] {1} : KeyFinder.NONE;
  }

  /** Reads {@code host port key|"" db timeout [AUTH password] [AUTH2 user password] [KEYS ...]}. */
  private static int[] migratedKeys(Command command) {
    for (int i = 6; i < command.size(); i++) {
      if (command.is(i, "KEYS")) {
        return KeyFinder.range(i + 1, command.size() - 1, 1);
      } else if (command.is(i, "AUTH")) {
        i++;
      } else if (command.is(i, "AUTH2")) {
        i += 2;
      }
    }
    return command.size() > 3 ? new int[] {3} : KeyFinder.NONE;
  }

  /** The arguments after {@code STREAMS} are the keys, and then an ID for each of them. */
  private static int[] streams(Command command) {
    int keyword = streamOption(command, "STREAMS");
    return KeyFinder.range(keyword + 1, keyword + (command.size() - keyword - 1) / 2, 1);
  }

  static boolean readsStreams(String name) {
    return name.equals("XREAD") || name.equals("XREADGROUP");
  }

  static boolean hasBlockOption(Command command) {
    return streamOption(command, "BLOCK") < streamOption(command, "STREAMS");
  }

  /** Returns the index of an option of {@code XREAD} or {@code XREADGROUP}, or else the size. */
  private static int streamOption(Command command, String option) {
    int i = 1;
    while (i < command.size() && !command.is(i, option)) {
      i += command.is(i, "GROUP") ? 3 : 1;
    }
    return Math.min(i, command.size());
  }
}
