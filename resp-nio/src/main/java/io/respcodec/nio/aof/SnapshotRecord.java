package io.respcodec.nio.aof;

import java.util.Arrays;

/** A part of an RDB snapshot other than a key. Immutable. */
public final class SnapshotRecord extends AofEntry {
  /** What a record is. */
  public enum Kind {
    /** The first record. Its name is the magic and version, such as {@code REDIS0011}. */
    HEADER,
    /** An auxiliary field with a name and a value, such as {@code ctime} for the creation time. */
    FIELD,
    /** A function library. Its value is the source. */
    FUNCTION,
    /** Module data outside any key, which no command restores. The name is the module's type. */
    MODULE_DATA,
    /** The start of a database's keys. */
    DATABASE,
    /** The number of keys in a database, which the server uses to size its hash tables. */
    DATABASE_SIZE,
    /** How many keys a cluster slot has. */
    SLOT_SIZE,
    /** An unfinished slot migration, which no command restores. The name is the job's name. */
    SLOT_IMPORT,
    /**
     * The last record. Its value is the stored checksum, which is empty or all zeros if there is
     * none. The record includes any delimiter that {@code redis-cli --rdb -} appends to a backup.
     */
    END
  }

  private final Kind kind;
  private final String name;
  private final byte[] value;

  /** Whether the value is whole, and was not truncated by the reader. */
  final boolean whole;

  SnapshotRecord(AofFile file, Kind kind, String name, byte[] value, boolean whole) {
    super(file);
    this.kind = kind;
    this.name = name;
    this.value = value;
    this.whole = whole;
  }

  /** Returns whether this ends a snapshot that has no checksum. */
  boolean lacksChecksum() {
    return kind == Kind.END && Arrays.equals(value, new byte[value.length]);
  }

  /** Returns what this record is. */
  public Kind kind() {
    return kind;
  }

  /** Returns the record's name, or an empty string. Its meaning depends on the {@link Kind}. */
  public String name() {
    return name;
  }

  /**
   * Returns a copy of the record's value, or an empty array. Its meaning depends on the {@link
   * Kind}. The value may be cut short if the reader truncates arguments.
   */
  public byte[] value() {
    return value.clone();
  }
}
