package io.respcodec.nio.rdb;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Takes the keys of a snapshot, and chooses for each whether its value is skipped, copied or
 * decoded.
 */
public interface KeyListener {
  /**
   * Takes a key whose name and type have been read, and returns the listener for its value. If this
   * throws an {@link RdbException}, the walker skips the value and can go on with the next record.
   */
  ValueListener begin(StoredKey key) throws IOException;

  /** Takes the key again, after its value. */
  default void end(StoredKey key) throws IOException {}

  /** Is called after the last key of the snapshot. */
  default void endOfKeys() throws IOException {}

  /** Returns the longest payload that this listener wants copied, or 0 if it never asks for one. */
  default long maxPayload() {
    return 0;
  }

  /** Returns the listener for a value that was too long to copy, or null to make that a fault. */
  default @Nullable ValueListener tooLong(StoredKey key) throws IOException {
    return null;
  }
}
