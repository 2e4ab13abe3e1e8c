package io.respcodec.tools.select;

import static io.respcodec.tools.select.SelectionOutput.ANY_DATABASE;

import io.respcodec.command.Command;
import io.respcodec.command.HashSlot;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.CommandKeys;
import io.respcodec.tools.report.ToolException;
import io.respcodec.tools.servers.Edits;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Fits kept commands to the selection. It splits commands that have several independent keys,
 * renumbers databases, and refuses what a cluster cannot run.
 */
final class CommandEditor {
  static final String REWRITE_ADVICE =
      ". Run BGREWRITEAOF on the source server first, which replaces the logged commands with the"
          + " keys that they produced";

  private final Selection selection;
  private final DatabaseMap databases;

  CommandEditor(Selection selection, DatabaseMap databases) {
    this.selection = selection;
    this.databases = databases;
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

  void pass(AofCommand source, SelectionOutput output) throws IOException {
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
        databases.flushAll();
        output.command(source, command, ANY_DATABASE);
      }
      case "FLUSHDB" -> {
        databases.requireUnshared(source.database(), source);
        databases.flush(source.database());
        output.command(source, command, refer(source.database(), source));
      }
      case "SWAPDB" -> swap(source, output);
      case "MOVE", "COPY" -> transfer(source, output);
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

  private void swap(AofCommand source, SelectionOutput output) throws IOException {
    Command command = source.command();
    int first = DatabaseArgument.at(command, 1);
    int second = DatabaseArgument.at(command, 2);
    int newFirst = write(first, source);
    int newSecond = write(second, source);
    if (newFirst != newSecond) {
      databases.requireUnshared(first, source);
      databases.requireUnshared(second, source);
    } else if (first != second || selection.isForCluster()) {
      return; // Both databases were merged into one, which the swap does not change.
    }
    output.command(
        source, with(with(command, 1, first, newFirst), 2, second, newSecond), ANY_DATABASE);
  }

  private void transfer(AofCommand source, SelectionOutput output) throws IOException {
    Command command = source.command();
    int index = DatabaseArgument.indexIn(source.name(), command);
    int from = write(source.database(), source);
    requireOneSlot(source);
    if (index >= 0 && index < command.size()) {
      int named = DatabaseArgument.at(command, index);
      int to = write(named, source);
      boolean sameKey = command.is(0, "MOVE") || Arrays.equals(command.bytes(1), command.bytes(2));
      if (to == from && named != source.database() && sameKey) {
        return; // The databases were merged, so the key is already there.
      }
      command = with(command, index, named, to);
    }
    output.command(source, command, from);
  }

  private int refer(int database, AofCommand source) throws ToolException {
    return databases.refer(database, source.file(), source.offset());
  }

  private int write(int database, AofCommand source) throws ToolException {
    return databases.write(database, source.file(), source.offset());
  }

  /** Returns the command with {@code number} in place of the {@code old} one at {@code index}. */
  private static Command with(Command command, int index, int old, int number) {
    return number == old
        ? command
        : Command.of(Edits.range(command, 0, index), number, Edits.rest(command, index + 1));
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
      throw new ToolException(
          ToolException.Reason.NO_EQUIVALENT,
          source
              + ": a cluster cannot run this "
              + source.name()
              + ", because it uses keys of several hash slots"
              + REWRITE_ADVICE);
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
