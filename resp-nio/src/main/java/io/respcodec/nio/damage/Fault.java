package io.respcodec.nio.damage;

import io.respcodec.nio.rdb.FaultReason;

/**
 * Where a reader stopped among a file's commands, and what it had read by then.
 *
 * @param offset the first byte that cannot be right, or the start of what is unfinished
 * @param validUpTo the end of the last whole record outside a transaction
 * @param lastEnd the end of the last whole record, in a transaction or not
 * @param databaseBeforeMulti the database that was selected when the latest transaction began
 * @param beforeCommands whether no command of the file was read
 * @param inBase whether the file is a base or a single file
 * @param afterSnapshot whether the file starts with a snapshot
 * @param found the bytes at the offset, as Latin-1
 * @param reason the finer cause, if the reader knows one
 */
public record Fault(
    Shape shape,
    long offset,
    long validUpTo,
    long lastEnd,
    int databaseBeforeMulti,
    boolean beforeCommands,
    boolean inBase,
    boolean afterSnapshot,
    String found,
    FaultReason reason) {

  /** How the commands end. */
  public enum Shape {
    TRUNCATED,
    OPEN_TRANSACTION,
    MALFORMED
  }

  boolean isMalformed() {
    return shape == Shape.MALFORMED;
  }

  /** Returns whether the file goes wrong where a snapshot's header would be. */
  boolean isAtForeignStart() {
    return isMalformed() && inBase && !afterSnapshot && beforeCommands && offset <= lastEnd + 1;
  }
}
