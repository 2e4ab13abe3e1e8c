package io.respcodec.command;

import java.util.ArrayList;
import java.util.List;

/**
 * Parses a command's options, which you declare in the syntax of the Redis documentation.
 * Immutable.
 *
 * <pre>{@code
 * CommandOptions set = CommandOptions.of("NX | XX", "GET", "EX seconds | PX milliseconds | KEEPTTL");
 * CommandOptions.Found options = set.read(command, 3);
 * long seconds = options.has("EX") ? command.asLong(options.valueIndex("EX")) : 0;
 * }</pre>
 *
 * <p>As on the server, options are case-insensitive and may come in any order. If an option is
 * repeated, the last occurrence is used.
 */
public final class CommandOptions {
  private record Option(String name, int values, int group) {}

  private final List<Option> options = new ArrayList<>();
  private final int[] none;

  private CommandOptions(String[] groups) {
    for (int group = 0; group < groups.length; group++) {
      String plain = groups[group].strip().replaceFirst("^\\[(.*)]$", "$1");
      if (plain.matches("(?s).*(\\[|]|<|>|\\.\\.\\.).*")) {
        throw new IllegalArgumentException(
            "a group can have no nested or repeated part, as \"" + groups[group] + "\" has");
      }
      for (String alternative : plain.split("\\|", -1)) {
        String[] words = alternative.strip().split("\\s+", -1);
        if (words[0].isEmpty() || numberOf(words[0]) >= 0) {
          throw new IllegalArgumentException(
              "an option is empty or repeated in \"" + groups[group] + "\"");
        }
        options.add(new Option(words[0], words.length - 1, group));
      }
    }
    none = new int[options.size()];
  }

  /**
   * Declares options. Each group lists mutually exclusive options, separated by {@code |}. Each
   * word after an option's name stands for one value. You may put square brackets around a group,
   * as the Redis documentation does.
   */
  public static CommandOptions of(String... groups) {
    return new CommandOptions(groups);
  }

  /**
   * Reads the arguments from index {@code from} on as options.
   *
   * @throws CommandException with the server's syntax error if an option is unknown, lacks a value
   *     or conflicts with another option
   */
  public Found read(Command command, int from) {
    Found found = readLeading(command, from);
    if (found.end < command.size()) {
      throw CommandException.syntaxError();
    }
    return found;
  }

  /**
   * Reads options from index {@code from} on, and stops at the first argument that is not an
   * option. Use this method when other arguments follow the options. Those arguments start at
   * {@link Found#end()}.
   *
   * <pre>{@code
   * CommandOptions zadd = CommandOptions.of("NX | XX", "GT | LT", "CH", "INCR");
   * CommandOptions.Found options = zadd.readLeading(command, 2);
   * int firstScore = options.end();
   * }</pre>
   *
   * @throws CommandException with the server's syntax error if an option lacks a value or conflicts
   *     with another option
   */
  public Found readLeading(Command command, int from) {
    int[] valueIndexes = from < command.size() ? new int[options.size()] : none;
    int at = Math.min(from, command.size());
    while (at < command.size()) {
      int number = 0;
      while (number < options.size() && !command.is(at, options.get(number).name())) {
        number++;
      }
      if (number == options.size()) {
        break;
      }
      if (at + options.get(number).values() >= command.size() || isExcluded(number, valueIndexes)) {
        throw CommandException.syntaxError();
      }
      valueIndexes[number] = at + 1;
      at += 1 + options.get(number).values();
    }
    return new Found(valueIndexes, at);
  }

  private boolean isExcluded(int number, int[] valueIndexes) {
    for (int other = 0; other < options.size(); other++) {
      if (other != number
          && valueIndexes[other] != 0
          && options.get(other).group() == options.get(number).group()) {
        return true;
      }
    }
    return false;
  }

  private int numberOf(String name) {
    int number = options.size() - 1;
    while (number >= 0 && !options.get(number).name().equalsIgnoreCase(name)) {
      number--;
    }
    return number;
  }

  /**
   * The options that were found in one command. Asking for an option that was not declared throws
   * {@link IllegalArgumentException}.
   */
  public final class Found {
    /** For each option, the index after its name; 0 if it is absent. */
    private final int[] valueIndexes;

    private final int end;

    private Found(int[] valueIndexes, int end) {
      this.valueIndexes = valueIndexes;
      this.end = end;
    }

    /**
     * Returns the index of the first argument after the options. If there is no such argument, the
     * result is the command's size.
     */
    public int end() {
      return end;
    }

    /** Returns whether the option was given. */
    public boolean has(String name) {
      return indexAfter(name) != 0;
    }

    /**
     * Returns the index, in the command, of the option's first value.
     *
     * @throws IllegalStateException if the option was not given
     */
    public int valueIndex(String name) {
      if (!has(name)) {
        throw new IllegalStateException(name + " was not given");
      }
      if (options.get(numberOf(name)).values() == 0) {
        throw new IllegalArgumentException(name + " takes no value");
      }
      return indexAfter(name);
    }

    private int indexAfter(String name) {
      int number = numberOf(name);
      if (number < 0) {
        throw new IllegalArgumentException(name + " was not declared");
      }
      return valueIndexes[number];
    }
  }
}
