package io.respcodec.nio.aof;

import io.respcodec.command.Command;
import io.respcodec.command.CommandException;
import io.respcodec.command.HashSlot;
import io.respcodec.nio.keys.KeyTable;
import java.util.OptionalInt;
import java.util.stream.IntStream;

/**
 * Finds the arguments of a command that are keys, without asking a server. It knows the commands of
 * Redis and Valkey, and those of the modules that Redis 8 bundles: JSON, search, time series,
 * vector sets and the probabilistic types such as Bloom filters.
 */
public final class CommandKeys {
  private CommandKeys() {}

  /** Returns whether Redis, Valkey or a bundled module has a command of this name. */
  public static boolean isKnown(Command command) {
    return KeyTable.isKnown(command);
  }

  /**
   * Returns the indexes of the arguments that are keys, or none if the command is not known. The
   * result leaves out keys that a script, a {@code SORT} pattern or a search index reaches by
   * itself.
   */
  public static int[] indexes(Command command) {
    return KeyTable.keys(KeyTable.find(command), command);
  }

  /**
   * Returns the {@link HashSlot} that a cluster routes a command by: that of its keys, or of the
   * channels of {@code SPUBLISH}, {@code SSUBSCRIBE} and {@code SUNSUBSCRIBE}. It is empty if there
   * are none, or the command is not known.
   *
   * @throws CommandException with the server's {@code CROSSSLOT} reply if their slots differ
   */
  public static OptionalInt slot(Command command) {
    int[] indexes = routingIndexes(command);
    if (indexes.length == 0) {
      return OptionalInt.empty();
    }
    int slot = HashSlot.of(command, indexes[0]);
    for (int i = 1; i < indexes.length; i++) {
      if (HashSlot.of(command, indexes[i]) != slot) {
        throw new CommandException("CROSSSLOT Keys in request don't hash to the same slot");
      }
    }
    return OptionalInt.of(slot);
  }

  private static int[] routingIndexes(Command command) {
    if (command.is(0, "SSUBSCRIBE") || command.is(0, "SUNSUBSCRIBE")) {
      return IntStream.range(1, command.size()).toArray();
    }
    return command.is(0, "SPUBLISH") && command.size() > 1 ? new int[] {1} : indexes(command);
  }
}
