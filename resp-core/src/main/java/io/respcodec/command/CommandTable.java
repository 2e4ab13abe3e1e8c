package io.respcodec.command;

import static java.util.Objects.requireNonNull;

import io.respcodec.internal.Words;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Finds the handler of a command by its name, ignoring case and allocating nothing. Immutable.
 *
 * <pre>{@code
 * CommandTable<Handler> table =
 *     CommandTable.<Handler>builder().add("get", 2, this::get).add("set", -3, this::set).build();
 * table.lookup(command).handle(command, out);
 * }</pre>
 *
 * @param <T> whatever the application keeps for a command
 */
public final class CommandTable<T> {
  /** The most bytes of a name, and about the most of its arguments, that the server quotes. */
  private static final int MAX_QUOTED = 128;

  private record Entry<T>(String name, int arity, T handler) {}

  /** Open addressing, at most a quarter full. */
  private final List<@Nullable Entry<T>> slots;

  private final int longestName;

  private CommandTable(Collection<Entry<T>> entries) {
    slots =
        new ArrayList<>(Collections.nCopies(8 * Integer.highestOneBit(entries.size() | 1), null));
    longestName = entries.stream().mapToInt(entry -> entry.name().length()).max().orElse(0);
    for (Entry<T> entry : entries) {
      slots.set(slotOf(Command.of(entry.name())), entry);
    }
  }

  /** Returns an empty builder. */
  public static <T> Builder<T> builder() {
    return new Builder<>();
  }

  /**
   * Returns the handler of a command that is known and has an allowed number of arguments.
   *
   * @throws CommandException with the server's "unknown command" or "wrong number of arguments"
   */
  public T lookup(Command command) {
    Entry<T> entry = entryOf(command);
    if (entry == null) {
      throw unknown(command);
    }
    if (entry.arity() > 0 ? command.size() != entry.arity() : command.size() < -entry.arity()) {
      throw CommandException.wrongArity(command);
    }
    return entry.handler();
  }

  /** Returns the handler for a command's name, whatever its arguments; or null. */
  public @Nullable T find(Command command) {
    Entry<T> entry = entryOf(command);
    return entry == null ? null : entry.handler();
  }

  private @Nullable Entry<T> entryOf(Command command) {
    return command.wireLength(0) > longestName ? null : slots.get(slotOf(command));
  }

  /** Returns the slot that holds the command's name, or the free one where it would go. */
  private int slotOf(Command command) {
    int start = command.start(0);
    int end = start + command.length(0);
    long hash = 0;
    for (int at = start; at < end; at += Long.BYTES) {
      // Setting bit 5 of every byte merges the cases, and nothing that is() cannot tell apart.
      hash =
          (hash + (Words.prefix(command.buffer, at, end - at) | 0x2020202020202020L))
              * 0x9E3779B97F4A7C15L;
    }
    int mask = slots.size() - 1;
    int slot = (int) (hash >>> 40) & mask;
    for (Entry<T> entry = slots.get(slot);
        entry != null && !command.is(0, entry.name());
        entry = slots.get(slot)) {
      slot = (slot + 1) & mask;
    }
    return slot;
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

  /**
   * Collects the commands of a table.
   *
   * @param <T> whatever the application keeps for a command
   */
  public static final class Builder<T> {
    private final Map<String, Entry<T>> entries = new LinkedHashMap<>();

    private Builder() {}

    /**
     * Adds a command.
     *
     * @param arity as {@code COMMAND} reports it, counting the name: 2 is exactly two arguments,
     *     and -3 is three or more
     * @throws IllegalArgumentException if the arity is 0, or the name is taken or not printable
     *     ASCII
     */
    public Builder<T> add(String name, int arity, T handler) {
      if (name.isEmpty() || !name.chars().allMatch(c -> c > ' ' && c <= '~')) {
        throw new IllegalArgumentException("a name is one word of ASCII but was \"" + name + "\"");
      }
      if (arity == 0) {
        throw new IllegalArgumentException(
            "the arity of " + name + " counts the name, so it cannot be 0");
      }
      var entry =
          new Entry<>(name.toLowerCase(Locale.ROOT), arity, requireNonNull(handler, "handler"));
      if (entries.putIfAbsent(entry.name(), entry) != null) {
        throw new IllegalArgumentException(name + " is already in the table");
      }
      return this;
    }

    /** Returns the table. */
    public CommandTable<T> build() {
      return new CommandTable<>(entries.values());
    }
  }
}
