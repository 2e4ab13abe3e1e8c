package io.respcodec.nio.damage;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.rdb.FaultReason;

/**
 * What a reader had read when it stopped among a file's commands.
 *
 * @param lastEnd the end of the last whole record, in a transaction or not
 * @param databaseBeforeMulti the database that was selected when the latest transaction began
 * @param beforeCommands whether no command of the file was read
 * @param inBase whether the file is a base or a single file
 * @param afterSnapshot whether the file starts with a snapshot
 */
public record Fault(
    AofException thrown,
    FaultReason reason,
    long lastEnd,
    int databaseBeforeMulti,
    boolean beforeCommands,
    boolean inBase,
    boolean afterSnapshot) {

  long offset() {
    return thrown.offset();
  }

  /** Returns the bytes at the offset, as Latin-1. */
  String found() {
    return new String(thrown.excerpt(), ISO_8859_1);
  }

  boolean is(AofException.Kind kind) {
    return thrown.kind() == kind;
  }

  /** Returns whether the file goes wrong where a snapshot's header would be. */
  boolean isAtForeignStart() {
    return is(AofException.Kind.MALFORMED)
        && inBase
        && !afterSnapshot
        && beforeCommands
        && offset() <= lastEnd + 1;
  }
}
