package io.respcodec.tools.servers;

import io.respcodec.command.Command;
import io.respcodec.command.CommandException;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** Inspects commands and takes them apart. An index may be out of range. */
public final class Edits {
  private Edits() {}

  public static List<byte[]> range(Command command, int from, int to) {
    return IntStream.range(from, Math.min(to, command.size())).mapToObj(command::bytes).toList();
  }

  public static List<byte[]> rest(Command command, int from) {
    return range(command, from, command.size());
  }

  /** Returns the first of each pair. */
  public static List<byte[]> everyOther(List<byte[]> pairs) {
    return IntStream.range(0, pairs.size() / 2).mapToObj(i -> pairs.get(2 * i)).toList();
  }

  public static Command without(Command command, int from, int count) {
    return Command.of(range(command, 0, from), rest(command, from + count));
  }

  public static Command with(Command command, int index, Object argument) {
    return Command.of(range(command, 0, index), argument, rest(command, index + 1));
  }

  public static String name(Command command) {
    return command.string(0).toUpperCase(Locale.ROOT);
  }

  /** Returns whether a command runs a script, which can reach keys that it does not name. */
  public static boolean isScript(String name) {
    return name.equals("EVAL") || name.equals("EVALSHA") || name.equals("FCALL");
  }

  public static boolean isAny(Command command, int index, String... words) {
    for (String word : words) {
      if (index >= 0 && index < command.size() && command.is(index, word)) {
        return true;
      }
    }
    return false;
  }

  /** Returns the first index from {@code first} on that has one of the words, or -1. */
  public static int indexOf(Command command, int first, String... words) {
    for (int i = first; i < command.size(); i++) {
      if (isAny(command, i, words)) {
        return i;
      }
    }
    return -1;
  }

  /** Returns an argument as a number, or -1 if it is not one. */
  public static long number(Command command, int index) {
    try {
      return index >= 0 && index < command.size() ? command.asLong(index) : -1;
    } catch (CommandException e) {
      return -1;
    }
  }

  /** Returns an argument that counts other arguments, limited to the command's size. */
  public static int count(Command command, int index) {
    return (int) Math.max(0, Math.min(number(command, index), command.size()));
  }

  /** Returns the index of the database that a {@code MOVE} or {@code COPY} names, or -1. */
  public static int databaseIndex(String name, Command command) {
    if (name.equals("MOVE")) {
      return 2;
    }
    int index = -1;
    for (int i = 3; name.equals("COPY") && i < command.size(); i++) {
      index = command.is(i, "DB") ? i + 1 : index;
    }
    return index;
  }

  /** Returns the database that a command writes into when it runs in {@code selected}. */
  public static int destination(String name, Command command, int selected) {
    int index = databaseIndex(name, command);
    return index < 0 ? selected : database(command, index);
  }

  /** Returns an argument as a database number, or -1 if it is missing or is not one. */
  public static int database(Command command, int index) {
    long number = Edits.number(command, index);
    return number < 0 || number > Integer.MAX_VALUE ? -1 : (int) number;
  }
}
