package io.respcodec.nio.aof;

import java.util.Arrays;

/** A part of an RDB snapshot other than a key. Immutable. */
public final class SnapshotRecord extends AofEntry {
  /** What a record is. */
  public enum Kind {
    /** The first record. Its name is the magic and version, such as {@code REDIS0011}. */
    HEADER,
    /** A name and a value, such as {@code ctime} and the Unix time of the snapshot. */
    FIELD,
    /** A function library. Its value is the source. */
    FUNCTION,
    /** A module's data outside any key. Its name is the module's type. No command restores it. */
    MODULE_DATA,
    /** The start of a database's keys. */
    DATABASE,
    /** How many keys the database has, for the server to size its tables. */
    DATABASE_SIZE,
    /** How many keys a cluster slot has. */
    SLOT_SIZE,
    /** A slot migration that was under way. Its name is the job's. No command restores it. */
    SLOT_IMPORT,
    /**
     * The last record. Its value is the stored checksum, which is empty or all zeros if there is
     * none. Its bytes include the delimiter that {@code redis-cli --rdb -} leaves at the end of a
     * backup.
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

  /** Returns the name that the {@link Kind} describes, or an empty string. */
  public String name() {
    return name;
  }

  /**
   * Returns a copy of the value that the {@link Kind} describes, or no bytes. It is only the start
   * if the reader truncates arguments.
   */
  public byte[] value() {
    return value.clone();
  }
}
