package io.respcodec.tools.select;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.rdb.KeyListener;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueDepth;
import io.respcodec.nio.rdb.ValueListener;
import java.io.IOException;

/**
 * Receives what a {@link Selector} keeps. The snapshot's keys arrive through {@link KeyListener},
 * with the database that they have in the input. Most {@code SELECT} commands may have been
 * dropped, so an output must add one wherever the database changes.
 */
public interface SelectionOutput extends KeyListener {
  /** The database of a command that does the same in every database, such as {@code EXEC}. */
  int ANY_DATABASE = -1;

  /** Starts a file, before any of its entries or keys. Empty files are not announced. */
  default void enter(AofFile file) throws IOException {}

  /** Receives an annotation, or a snapshot's record other than a key. */
  default void entry(AofEntry entry) throws IOException {}

  @Override
  default ValueListener begin(StoredKey key) throws IOException {
    return ValueDepth.SKIP;
  }

  /**
   * Receives a command to run in {@code database}. It is the very command of {@code source} unless
   * it had to be split or renumbered.
   */
  void command(AofCommand source, Command command, int database) throws IOException;

  /** Follows each whole transaction, and each entry outside a transaction. */
  default void endUnit() throws IOException {}

  /** Receives an entry of the transaction that damage cuts short. */
  default void unfinished(AofEntry entry) throws IOException {}

  /** Announces each new highest database number, before the output uses it. */
  default void usesDatabase(int database) {}

  /** Announces a command that may change data outside the selection, before its unit starts. */
  default void changesOutside(AofCommand command) throws IOException {}

  /**
   * Replaces what was received of the current file with its first {@code length} bytes, which are
   * an intact snapshot that this library cannot read. Returns false if the output cannot do that.
   */
  default boolean copySnapshotUnread(long length) throws IOException {
    return false;
  }
}
