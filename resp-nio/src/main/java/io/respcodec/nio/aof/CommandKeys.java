package io.respcodec.nio.aof;

import io.respcodec.command.Command;
import io.respcodec.nio.keys.KeyTable;

/**
 * Which arguments of a command are keys. It answers from a table of the commands of Redis and
 * Valkey, and needs no server.
 */
public final class CommandKeys {
  private CommandKeys() {}

  /** Returns whether Redis or Valkey has a command of this name. A module may define others. */
  public static boolean isKnown(Command command) {
    return KeyTable.isKnown(command);
  }

  /**
   * Returns the indexes of the arguments that are keys; none if the command is not known. Keys that
   * a script or a {@code SORT} pattern reaches by itself cannot be told.
   */
  public static int[] indexes(Command command) {
    return KeyTable.keys(KeyTable.find(command), command);
  }
}
