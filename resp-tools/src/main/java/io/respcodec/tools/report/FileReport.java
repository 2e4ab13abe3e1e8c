package io.respcodec.tools.report;

import java.util.Collections;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.TreeMap;

/**
 * What a check found in one file of an AOF.
 *
 * @param name the file's name, without a directory
 * @param status the verdict on this file alone
 * @param size the size in bytes, after unpacking gzip
 * @param validUpTo the offset after the last complete record that is outside a transaction
 * @param commands how many whole commands could be read
 * @param snapshot the snapshot that the file starts with, if its header can be read
 */
public record FileReport(
    String name,
    Status status,
    long size,
    long validUpTo,
    long commands,
    Optional<Snapshot> snapshot) {

  /** The state of a snapshot's checksum. */
  public enum Checksum {
    /** The checksum matches, so the bytes are those that were saved. */
    OK,
    /** The snapshot stores no checksum, or its end was not reached. */
    NONE,
    /** The checksum does not match. */
    MISMATCH
  }

  /**
   * An RDB snapshot, as far as it could be read.
   *
   * @param header the magic string and the RDB version, such as {@code REDIS0011}
   * @param length the size in bytes, if the snapshot's end was reached
   * @param checksum the state of the checksum
   * @param keysByDatabase the number of keys in each database, in ascending order
   * @param keysByType the number of keys for each RDB type number, in ascending order
   */
  public record Snapshot(
      String header,
      OptionalLong length,
      Checksum checksum,
      Map<Integer, Long> keysByDatabase,
      Map<Integer, Long> keysByType) {
    /** Copies the maps. */
    public Snapshot {
      keysByDatabase = Collections.unmodifiableMap(new TreeMap<>(keysByDatabase));
      keysByType = Collections.unmodifiableMap(new TreeMap<>(keysByType));
    }

    /** Returns the number of keys in all databases. */
    public long keys() {
      return keysByDatabase.values().stream().mapToLong(Long::longValue).sum();
    }
  }
}
