package io.respcodec.nio.rdb;

import io.respcodec.nio.aof.SnapshotRecord.Kind;
import java.io.IOException;

/** Takes all the records of a snapshot, in order. */
public interface SnapshotListener extends KeyListener {
  /**
   * Takes a record other than a key. The walker knows its place and its database.
   *
   * @param value a field's value, a function's source, a database's number of keys as text, or the
   *     stored checksum
   */
  void record(Kind kind, String name, Slice value) throws IOException;

  /** Takes a sentence about something that can be read here, but that some servers refuse. */
  default void warn(String sentence) {}
}
