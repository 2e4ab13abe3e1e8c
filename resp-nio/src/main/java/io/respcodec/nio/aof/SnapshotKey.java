package io.respcodec.nio.aof;

import io.respcodec.RespBulkString;
import io.respcodec.RespValue;
import io.respcodec.command.Command;
import io.respcodec.nio.rdb.Payload;
import io.respcodec.nio.rdb.RdbException;
import io.respcodec.nio.rdb.RdbType;
import io.respcodec.nio.rdb.StoredKey;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/**
 * A key in an RDB snapshot. The entry's size includes the key's expiry and other metadata records.
 * The entry is immutable once {@link AofReader#next()} has returned it.
 */
public final class SnapshotKey extends AofEntry {
  private final byte[] name;
  private final long nameLength;
  private final String type;
  private final int rdbType;
  private final boolean expires;
  private final long expiryMillis;
  private final long idleSeconds;
  private final int frequency;

  /** The key with its payload, if the reader kept the value. */
  private @Nullable StoredKey stored;

  /** Copies what is known before the value is read. */
  SnapshotKey(AofFile file, StoredKey view) {
    super(file);
    name = view.name().bytes();
    nameLength = view.name().fullLength();
    type = view.type();
    rdbType = view.rdbType();
    expires = view.expires();
    expiryMillis = view.expiryMillis();
    idleSeconds = view.idleSeconds();
    frequency = view.frequency();
    offset = view.offset();
    database = view.database();
  }

  /** Copies what is known only after the value. */
  SnapshotKey complete(StoredKey view) {
    size = view.size();
    if (view.payload() != null) {
      stored = view.copy(name);
    }
    return this;
  }

  /** Returns the key's name, which may be cut short if the reader truncates arguments. */
  public RespBulkString key() {
    return RespBulkString.wrap(name);
  }

  /** Returns the length of the key's name before any truncation. */
  public long keyLength() {
    return nameLength;
  }

  /**
   * Returns {@code string}, {@code list}, {@code set}, {@code zset}, {@code hash}, {@code stream},
   * {@code array} or, for a module's value, the nine-character name of its type.
   */
  public String type() {
    return type;
  }

  /** Returns whether the value belongs to a module, so that only that module can decode it. */
  public boolean isModule() {
    return rdbType == RdbType.MODULE_2.code();
  }

  /** Returns the RDB type byte, which also tells the encoding. */
  public int rdbType() {
    return rdbType;
  }

  /** Returns when the key expires, which may be in the past. */
  public Optional<Instant> expiry() {
    return expires ? Optional.of(Instant.ofEpochMilli(expiryMillis)) : Optional.empty();
  }

  /**
   * Returns how long the key had gone unused when the snapshot was taken. A server stores this only
   * under an LRU {@code maxmemory-policy}.
   */
  public Optional<Duration> idleTime() {
    return idleSeconds < 0 ? Optional.empty() : Optional.of(Duration.ofSeconds(idleSeconds));
  }

  /**
   * Returns the logarithmic access counter from 0 to 255 that {@code OBJECT FREQ} reports. A server
   * stores this only under an LFU {@code maxmemory-policy}.
   */
  public OptionalInt frequency() {
    return frequency < 0 ? OptionalInt.empty() : OptionalInt.of(frequency);
  }

  /**
   * Decodes the whole value. The result is not cached. If a value may not fit in the heap, use
   * {@link AofReader#visitValues}.
   *
   * <ul>
   *   <li>A string is a bulk string. A list is a RESP array, and a set is a RESP set.
   *   <li>A sorted set is a map from members to doubles, in the stored order.
   *   <li>A hash is a map. The value of a field that expires has the attribute {@code
   *       expiresAtMillis}.
   *   <li>A stream is a map with the same field names as {@code XINFO STREAM FULL}: {@code
   *       entries}, {@code length}, {@code last-generated-id}, {@code max-deleted-entry-id}, {@code
   *       entries-added} and {@code groups}. A pending entry has an id, a time and a count. It is
   *       listed under its consumer, or under its group's {@code released} if it has no consumer.
   *       From Redis 8.6 there are also {@code idmp-duration}, {@code idmp-maxsize} and {@code
   *       idmp-entries}.
   *   <li>A Redis array is a map whose {@code elements} field maps indexes to values. It also has
   *       {@code insert-index} if anything was inserted. The unsigned 64-bit indexes are given as
   *       text.
   * </ul>
   *
   * <p>The value is checked as a server checks it under {@code sanitize-dump-payload yes}. If a
   * stream declares more messages than it holds, only the real messages are returned, as in Redis.
   *
   * @throws AofException if the value is damaged, or is a module's value ({@code UNSUPPORTED})
   * @throws IllegalStateException if the reader did not keep the value, or has not read it yet
   */
  public RespValue value() throws AofException {
    StoredKey key = withValue();
    try {
      return ValueTree.of(key);
    } catch (RdbException e) {
      long start = key.isModule() ? offset : Payload.offsetInFile(key);
      throw new AofException(file(), e.movedBy(start).inKey(key.name()));
    }
  }

  /**
   * Returns {@code RESTORE key expiry value REPLACE ABSTTL}, with the idle time or access frequency
   * if one is stored. Any server that can load the snapshot's RDB version accepts the command.
   *
   * @throws IllegalStateException if the reader did not keep the value, or has not read it yet
   */
  public Command toRestore() {
    return Payload.toRestore(withValue());
  }

  private StoredKey withValue() {
    if (stored == null) {
      throw new IllegalStateException(
          size == 0
              ? "the reader has not yet read the value at " + this
              : "the reader skipped the value at " + this);
    }
    return stored;
  }
}
