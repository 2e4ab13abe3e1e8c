package io.respcodec.command;

import static java.util.Objects.requireNonNull;

import io.respcodec.internal.Words;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Finds the handler of a command by its name and any subcommand. A lookup ignores case and
 * allocates nothing. A table is immutable and thread-safe.
 *
 * <pre>{@code
 * CommandTable<Handler> table =
 *     CommandTable.<Handler>builder()
 *         .add("get", 2, this::get)
 *         .add("client|setname", 3, this::setName)
 *         .build();
 * table.lookup(command).handle(command, out);
 * }</pre>
 *
 * @param <T> the type of the application's handlers
 */
public final class CommandTable<T> {
  /** Redis quotes up to this many bytes of an unknown name, and about as many of its arguments. */
  private static final int MAX_QUOTED = 128;

  /**
   * A command or a subcommand.
   *
   * @param name the name in errors, such as {@code client|setname}
   * @param word the part of the name that one argument must match, such as {@code setname}
   * @param handler null for a command that has only subcommands
   */
  private record Entry<T>(
      String name, String word, int arity, @Nullable T handler, @Nullable Index<T> subcommands) {}

  private final Index<T> commands;

  private CommandTable(Collection<Entry<T>> entries) {
    commands = new Index<>(entries);
  }

  /** Returns an empty builder. */
  public static <T> Builder<T> builder() {
    return new Builder<>();
  }

  /**
   * Returns the handler of a command that is known and has an allowed number of arguments.
   *
   * @throws CommandException with Redis's reply: "unknown command", "unknown subcommand" or "wrong
   *     number of arguments"
   */
  public T lookup(Command command) {
    Entry<T> entry = entryOf(command);
    if (entry == null) {
      Entry<T> parent = commands.find(command, 0);
      throw parent == null ? unknown(command) : unknownSubcommand(parent.name(), command);
    }
    T handler = entry.handler();
    if (handler == null || !CommandInfo.allows(entry.arity(), command)) {
      throw CommandException.wrongArity(entry.name());
    }
    return handler;
  }

  /**
   * Returns the handler of a command or subcommand without checking the number of arguments, or
   * null if there is none.
   */
  public @Nullable T find(Command command) {
    Entry<T> entry = entryOf(command);
    return entry == null ? null : entry.handler();
  }

  private @Nullable Entry<T> entryOf(Command command) {
    Entry<T> entry = commands.find(command, 0);
    Index<T> subcommands = entry == null ? null : entry.subcommands();
    return subcommands == null || command.size() == 1 ? entry : subcommands.find(command, 1);
  }

  private static CommandException unknownSubcommand(String parent, Command command) {
    return CommandException.quoting(
        "ERR unknown subcommand",
        " '%s'. Try %s HELP."
            .formatted(command.quoted(1, MAX_QUOTED), parent.toUpperCase(Locale.ROOT)));
  }

  private static CommandException unknown(Command command) {
    var arguments = new StringBuilder();
    for (int i = 1; i < command.size() && arguments.length() < MAX_QUOTED; i++) {
      String argument = command.quoted(i, MAX_QUOTED - arguments.length());
      arguments.append('\'').append(argument).append("' ");
    }
    return CommandException.quoting(
        "ERR unknown command '" + command.quoted(0, MAX_QUOTED) + "'",
        ", with args beginning with: " + arguments);
  }

  /** A hash table of entries by their word. It uses open addressing, and is at most 1/4 full. */
  private static final class Index<T> {
    private final List<@Nullable Entry<T>> slots;
    private final int longestWord;

    Index(Collection<Entry<T>> entries) {
      slots =
          new ArrayList<>(Collections.nCopies(8 * Integer.highestOneBit(entries.size() | 1), null));
      longestWord = entries.stream().mapToInt(entry -> entry.word().length()).max().orElse(0);
      for (Entry<T> entry : entries) {
        slots.set(slotOf(Command.of(entry.word()), 0), entry);
      }
    }

    @Nullable Entry<T> find(Command command, int argument) {
      return command.wireLength(argument) > longestWord
          ? null
          : slots.get(slotOf(command, argument));
    }

    /** Returns the slot that holds an argument's word, or the free one where it would go. */
    private int slotOf(Command command, int argument) {
      ByteBuffer bytes = command.holder(argument);
      int start = command.offset(argument);
      int end = start + command.length(argument);
      long hash = 0;
      for (int at = start; at < end; at += Long.BYTES) {
        // Setting bit 5 gives both cases of a letter one hash. is() then makes the exact
        // comparison.
        hash =
            (hash + (Words.prefix(bytes, at, end - at) | 0x2020202020202020L))
                * 0x9E3779B97F4A7C15L;
      }
      int mask = slots.size() - 1;
      int slot = (int) (hash >>> 40) & mask;
      for (Entry<T> entry = slots.get(slot);
          entry != null && !command.is(argument, entry.word());
          entry = slots.get(slot)) {
        slot = (slot + 1) & mask;
      }
      return slot;
    }
  }

  /**
   * Collects the commands of a table.
   *
   * @param <T> the type of the application's handlers
   */
  public static final class Builder<T> {
    private final Map<String, Entry<T>> entries = new LinkedHashMap<>();

    private Builder() {}

    /**
     * Adds a command, such as {@code get}, or a subcommand, such as {@code client|setname}.
     *
     * <p>A command that has subcommands need not be added itself. If you do add the parent command,
     * its handler gets only the requests that have no subcommand, as with Redis's {@code COMMAND}.
     *
     * @param arity the arity as {@code COMMAND} reports it, which counts the name and any
     *     subcommand. For example, 2 means exactly two arguments, and -3 means three or more.
     * @throws IllegalArgumentException if the arity is too small to include the name, or if the
     *     name was already added or is not printable ASCII
     */
    public Builder<T> add(String name, int arity, T handler) {
      if (name.isEmpty() || !name.chars().allMatch(c -> c > ' ' && c <= '~')) {
        throw new IllegalArgumentException("a name is one word of ASCII but was \"" + name + "\"");
      }
      String lowerCase = name.toLowerCase(Locale.ROOT);
      int bar = name.indexOf('|');
      if (bar == 0 || name.endsWith("|") || bar != name.lastIndexOf('|')) {
        throw new IllegalArgumentException(
            "a subcommand is named like \"client|setname\" but was \"" + name + "\"");
      }
      if (arity == 0 || (bar > 0 && Math.abs(arity) == 1)) {
        throw new IllegalArgumentException(
            "the arity of " + name + " counts the name, so it cannot be " + arity);
      }
      String word = lowerCase.substring(bar + 1);
      var entry = new Entry<T>(lowerCase, word, arity, requireNonNull(handler, "handler"), null);
      if (entries.putIfAbsent(lowerCase, entry) != null) {
        throw new IllegalArgumentException(name + " is already in the table");
      }
      return this;
    }

    /** Returns the table. */
    public CommandTable<T> build() {
      Map<String, Entry<T>> commands = new LinkedHashMap<>();
      Map<String, List<Entry<T>>> subcommands = new LinkedHashMap<>();
      entries.forEach(
          (name, entry) -> {
            int bar = name.indexOf('|');
            if (bar < 0) {
              commands.put(name, entry);
            } else {
              subcommands
                  .computeIfAbsent(name.substring(0, bar), unused -> new ArrayList<>())
                  .add(entry);
            }
          });
      subcommands.forEach(
          (name, children) -> {
            Entry<T> own = commands.getOrDefault(name, new Entry<>(name, name, -2, null, null));
            commands.put(
                name, new Entry<>(name, name, own.arity(), own.handler(), new Index<>(children)));
          });
      return new CommandTable<>(commands.values());
    }
  }
}
