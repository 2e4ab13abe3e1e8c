package io.respcodec.nio.rdb;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Hears of a snapshot's keys, and chooses for each how deep its value is read. */
public interface KeyListener {
  /** Returns a listener that only has every value read by {@code values}. */
  static KeyListener ofDepth(ValueListener values) {
    return new KeyListener() {
      @Override
      public ValueListener begin(StoredKey key) {
        return values;
      }

      @Override
      public void end(StoredKey key) {}
    };
  }

  /**
   * Takes a key whose name and type have been read, and returns the listener for its value. If this
   * throws an {@link RdbException}, the walker skips the value and can go on with the next record.
   */
  ValueListener begin(StoredKey key) throws IOException;

  /** Takes the key again, after its value. */
  void end(StoredKey key) throws IOException;

  /** Hears that the snapshot has no more keys. */
  default void endOfKeys() throws IOException {}

  /** Returns the longest payload that it wants copied; 0 if it never asks for one. */
  default long maxPayload() {
    return 0;
  }

  /** Returns who is to hear of a value that was too long to copy, or null to fail. */
  default @Nullable ValueListener tooLong(StoredKey key) throws IOException {
    return null;
  }
}
