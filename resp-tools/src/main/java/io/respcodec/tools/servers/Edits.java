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
}
