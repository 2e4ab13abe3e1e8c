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
 * A key of the RDB snapshot that a file may start with. Its bytes in the file include its expiry
 * and the other records that describe it. It is immutable once {@link AofReader#next()} has
 * returned it.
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

  /** Returns the key's name, or its start if the reader truncates arguments. */
  public RespBulkString key() {
    return RespBulkString.wrap(name);
  }

  /** Returns the length of the whole name. */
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
   * Decodes the whole value, anew for each call. For keys too large for that, use {@link
   * AofReader#visitValues}.
   *
   * <ul>
   *   <li>A string is a bulk string, a list an array, and a set a set.
   *   <li>A sorted set is a map from members to doubles, in the stored order.
   *   <li>A hash is a map. The value of a field that expires has the attribute {@code
   *       expiresAtMillis}.
   *   <li>A stream is a map with the names of {@code XINFO STREAM FULL}: {@code entries}, {@code
   *       length}, {@code last-generated-id}, {@code max-deleted-entry-id}, {@code entries-added}
   *       and {@code groups}. A pending entry, which is an id, a time and a count, is listed under
   *       its consumer or, if it has none, under its group's {@code released}. From Redis 8.6 there
   *       are also {@code idmp-duration}, {@code idmp-maxsize} and {@code idmp-entries}.
   *   <li>An array is a map with {@code elements}, a map from indexes to values, and {@code
   *       insert-index} if anything was inserted. Indexes are text, as they have 64 unsigned bits.
   * </ul>
   *
   * <p>The value is checked as a server checks it under {@code sanitize-dump-payload yes}. If a
   * stream declares more messages than it holds, the result has those that are there, as in Redis.
   *
   * @throws AofException if the value is damaged; of kind {@code UNSUPPORTED} if it is a module's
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
   * if one is stored. A server takes it if it can load the snapshot's version.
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
