package io.respcodec.tools.select;

import static io.respcodec.tools.select.SelectionOutput.ANY_DATABASE;

import io.respcodec.command.Command;
import io.respcodec.command.HashSlot;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.CommandKeys;
import io.respcodec.tools.report.ToolException;
import io.respcodec.tools.servers.Edits;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Fits kept commands to the selection. It splits commands that have several independent keys,
 * renumbers databases, and refuses what a cluster cannot run.
 */
final class CommandEditor {
  private final Selection selection;
  private final SelectionOutput output;

  /** The databases of the input that may hold data at this point. */
  private final Set<Integer> filled = new HashSet<>();

  private int lastFilled = -1;

  /** The highest database number in the output so far. */
  int highest;

  CommandEditor(Selection selection, SelectionOutput output) {
    this.selection = selection;
    this.output = output;
  }

  /**
   * Returns whether a command does to each key what it would do to that key alone. The conditional
   * ones qualify because a server logs them only if their condition held for every key.
   */
  static boolean canSplit(AofCommand command) {
    return switch (command.name()) {
      case "DEL", "UNLINK", "MSET", "MSETNX", "MSETEX" ->
          CommandKeys.indexes(command.command()).length > 1;
      default -> false;
    };
  }

  void pass(AofCommand source) throws IOException {
    Command command = source.command();
    switch (source.name()) {
      case "SELECT" -> {
        int database = refer(source.database(), source);
        output.command(source, with(command, 1, source.database(), database), database);
      }
      // With a selection, the database of a MULTI may be one that the output must not use.
      case "MULTI" ->
          output.command(
              source,
              command,
              selection.listsWhatToKeep() ? ANY_DATABASE : refer(source.database(), source));
      case "EXEC", "FUNCTION", "SCRIPT" -> output.command(source, command, ANY_DATABASE);
      case "FLUSHALL" -> {
        filled.clear();
        lastFilled = -1;
        output.command(source, command, ANY_DATABASE);
      }
      case "FLUSHDB" -> {
        requireUnshared(source.database(), source);
        filled.remove(source.database());
        lastFilled = -1;
        output.command(source, command, refer(source.database(), source));
      }
      case "SWAPDB" -> swap(source);
      case "MOVE", "COPY" -> transfer(source);
      default -> {
        int database = write(source.database(), source);
        if (selection.namesKeys() && canSplit(source)) {
          for (Command piece : split(source)) {
            output.command(source, piece, database);
          }
        } else {
          requireOneSlot(source);
          output.command(source, command, database);
        }
      }
    }
  }

  private void swap(AofCommand source) throws IOException {
    Command command = source.command();
    int first = Edits.database(command, 1);
    int second = Edits.database(command, 2);
    int newFirst = write(first, source);
    int newSecond = write(second, source);
    if (newFirst != newSecond) {
      requireUnshared(first, source);
      requireUnshared(second, source);
    } else if (first != second || selection.isForCluster()) {
      return; // Both databases were merged into one, which the swap does not change.
    }
    output.command(
        source, with(with(command, 1, first, newFirst), 2, second, newSecond), ANY_DATABASE);
  }

  private void transfer(AofCommand source) throws IOException {
    Command command = source.command();
    int index = Edits.databaseIndex(source.name(), command);
    int from = write(source.database(), source);
    requireOneSlot(source);
    if (index >= 0 && index < command.size()) {
      int named = Edits.database(command, index);
      int to = write(named, source);
      boolean sameKey = command.is(0, "MOVE") || Arrays.equals(command.bytes(1), command.bytes(2));
      if (to == from && named != source.database() && sameKey) {
        return; // The databases were merged, so the key is already there.
      }
      command = with(command, index, named, to);
    }
    output.command(source, command, from);
  }

  /** Returns the output's number for a database that {@code source} refers to. */
  private int refer(int database, AofCommand source) throws ToolException {
    return renumber(database, source.file(), source.offset());
  }

  /** Like {@link #refer}, for a command that may put data into the database. */
  private int write(int database, AofCommand source) throws ToolException {
    return write(database, source.file(), source.offset());
  }

  int write(int database, AofFile file, long offset) throws ToolException {
    if (database != lastFilled) {
      filled.add(database);
      lastFilled = database;
    }
    return renumber(database, file, offset);
  }

  private int renumber(int database, AofFile file, long offset) throws ToolException {
    int destination = selection.destinationOf(database);
    if (destination > highest) {
      if (selection.isForCluster()) {
        throw new ToolException(
            ToolException.Reason.CLUSTER_DATABASE,
            "%s:%s uses database %s, but a cluster has only database 0"
                .formatted(file.name(), offset, destination),
            Integer.toString(database),
            List.of());
      }
      highest = destination;
      output.usesDatabase(highest);
    }
    return destination;
  }

  /** Throws if a command on all of {@code database} would hit data that was merged with it. */
  private void requireUnshared(int database, AofCommand source) throws ToolException {
    for (int other : filled) {
      if (other != database
          && selection.destinationOf(other) == selection.destinationOf(database)) {
        throw noEquivalent(
            "%s: %s acts on all of database %s, which is merged with database %s"
                .formatted(source, source.name(), database, other));
      }
    }
  }

  private static ToolException noEquivalent(String cause) {
    return new ToolException(
        ToolException.Reason.NO_EQUIVALENT,
        cause
            + ". Run BGREWRITEAOF on the source server first, which replaces the logged commands"
            + " with the keys that they produced");
  }

  /** Returns the command with {@code number} in place of the {@code old} one at {@code index}. */
  private static Command with(Command command, int index, int old, int number) {
    return number == old ? command : Edits.with(command, index, number);
  }

  /** Returns commands for the selected keys alone. For a cluster there is one for each slot. */
  private List<Command> split(AofCommand source) {
    Command command = source.command();
    int[] keys = CommandKeys.indexes(command);
    int width = source.name().startsWith("MSET") ? 2 : 1;
    Map<Integer, List<byte[]>> groups = new LinkedHashMap<>();
    int kept = 0;
    for (int index : keys) {
      if (selection.hasKey(command.bytes(index))) {
        kept++;
        groups
            .computeIfAbsent(
                selection.isForCluster() ? HashSlot.of(command, index) : 0,
                slot -> new ArrayList<>())
            .addAll(Edits.range(command, index, index + width));
      }
    }
    if (kept == keys.length && groups.size() == 1) {
      return List.of(command);
    }
    List<byte[]> options = Edits.rest(command, keys[keys.length - 1] + width);
    boolean counted = source.name().equals("MSETEX");
    return groups.values().stream()
        .map(
            group ->
                Command.of(
                    command.bytes(0),
                    counted ? List.of(group.size() / width) : List.of(),
                    group,
                    options))
        .toList();
  }

  private void requireOneSlot(AofCommand source) throws ToolException {
    if (selection.isForCluster()
        && (slotsOf(source).distinct().count() > 1
            || !KeyspaceFilter.sortPrefixes(source.command()).isEmpty()
            // Redis 7.0 refuses every GET option in a cluster, even GET #.
            || (source.name().equals("SORT") && Edits.indexOf(source.command(), 2, "GET") >= 0))) {
      throw noEquivalent(
          "%s: a cluster cannot run this %s, because it uses keys of several hash slots"
              .formatted(source, source.name()));
    }
  }

  /** Returns whether a transaction is for a cluster, and uses more than one hash slot. */
  boolean crossesSlots(List<AofEntry> transaction) {
    return selection.isForCluster()
        && transaction.stream()
                .filter(AofCommand.class::isInstance)
                .map(AofCommand.class::cast)
                // A replay turns a flush into a DEL of keys from any slot.
                .flatMapToInt(
                    entry ->
                        entry.name().startsWith("FLUSH")
                            ? selection.slots.stream()
                            : slotsOf(entry))
                .filter(selection.slots::get)
                .distinct()
                .count()
            > 1;
  }

  private static IntStream slotsOf(AofCommand source) {
    Command command = source.command();
    return Arrays.stream(CommandKeys.indexes(command)).map(index -> HashSlot.of(command, index));
  }
}
