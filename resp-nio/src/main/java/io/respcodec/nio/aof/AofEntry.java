package io.respcodec.nio.aof;

import java.time.Instant;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * One record of an AOF. Unless the reader {@linkplain AofReader#selectKeys selects keys}, a file's
 * entries cover every byte of the file, with no gaps.
 */
public abstract sealed class AofEntry
    permits AofCommand, AofAnnotation, SnapshotKey, SnapshotRecord {
  static final long NONE = -1;

  private final AofFile file;
  long offset;
  long size;
  int database;
  long timestamp = NONE;
  long transaction = NONE;

  AofEntry(AofFile file) {
    this.file = file;
  }

  /** Starts as a copy of {@code place}. */
  AofEntry(AofEntry place) {
    file = place.file;
    offset = place.offset;
    size = place.size;
    database = place.database;
    timestamp = place.timestamp;
    transaction = place.transaction;
  }

  /** Returns the file that holds this entry. */
  public final AofFile file() {
    return file;
  }

  /** Returns the offset in {@link #file()} at which this entry starts. */
  public final long offset() {
    return offset;
  }

  /** Returns how many bytes this entry takes in the file. */
  public final long size() {
    return size;
  }

  /** Returns the database that this entry applies to. A {@code SELECT} gives the new database. */
  public final int database() {
    return database;
  }

  /** Returns the time of the latest {@code #TS} annotation, in this file or an earlier one. */
  public final Optional<Instant> timestamp() {
    return timestamp == NONE ? Optional.empty() : Optional.of(Instant.ofEpochSecond(timestamp));
  }

  /**
   * Returns the offset of the {@code MULTI} that starts this entry's transaction, if it is in one.
   * The {@code MULTI} and the {@code EXEC} count as part of their transaction.
   */
  public final OptionalLong transaction() {
    return transaction == NONE ? OptionalLong.empty() : OptionalLong.of(transaction);
  }

  /**
   * Returns a copy that stays valid after the next read. You need a copy only with {@link
   * AofReader#reuseCommands()}.
   */
  public AofEntry copy() {
    return this;
  }

  /** Returns this entry's position, as {@code FILE:OFFSET}. */
  @Override
  public final String toString() {
    return file.name() + ":" + offset;
  }
}
