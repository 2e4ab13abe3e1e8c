package io.respcodec.nio.rdb;

import java.io.IOException;

/** Takes all the records of a snapshot, in order. */
public interface SnapshotListener extends KeyListener {
  /** What a record other than a key is. */
  enum Part {
    HEADER,
    FIELD,
    FUNCTION,
    MODULE_DATA,
    DATABASE,
    DATABASE_SIZE,
    SLOT_SIZE,
    SLOT_IMPORT,
    END
  }

  /**
   * Takes a record other than a key. The walker knows its place and its database.
   *
   * @param value a field's value, a function's source, a database's number of keys as text, or the
   *     stored checksum
   */
  void record(Part part, String name, Slice value) throws IOException;

  /** Takes a sentence about something that can be read here, but that some servers refuse. */
  default void warn(String sentence) {}
}
