package io.respcodec.nio.aof;

import io.respcodec.RespBulkString;
import io.respcodec.RespValue;
import io.respcodec.command.Command;
import io.respcodec.nio.rdb.Payload;
import io.respcodec.nio.rdb.RdbException;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueForm;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.Optional;

/**
 * A key of the RDB snapshot that a file may start with. Its bytes include its expiry and the other
 * records that describe it. Immutable.
 */
public final class SnapshotKey extends AofEntry {
  private final StoredKey stored;

  SnapshotKey(AofFile file, StoredKey view) {
    super(file);
    stored = view.copy();
    offset = view.offset();
    size = view.size();
    database = view.database();
  }

  /** Returns the key's name, or its start if the reader truncates arguments. */
  public RespBulkString key() {
    return RespBulkString.wrap(stored.name().array());
  }

  /** Returns the length of the whole name. */
  public long keyLength() {
    return stored.name().fullLength();
  }

  /**
   * Returns {@code string}, {@code list}, {@code set}, {@code zset}, {@code hash}, {@code stream},
   * {@code array} or, for a module's value, the nine-character name of its type.
   */
  public String type() {
    return stored.type();
  }

  /** Returns the RDB type byte, which also tells the encoding. */
  public int rdbType() {
    return stored.rdbType();
  }

  /** Returns when the key expires, which may be in the past. */
  public Optional<Instant> expiry() {
    return stored.expires()
        ? Optional.of(Instant.ofEpochMilli(stored.expiryMillis()))
        : Optional.empty();
  }

  /**
   * Decodes the whole value, anew for each call. For keys too large for that, use {@link
   * AofReader#plainCommands()}.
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
   * @throws AofException if the value is damaged; of kind {@code UNSUPPORTED} if it is a module's
   * @throws IllegalStateException if the reader skips values or truncates arguments
   */
  public RespValue value() throws AofException {
    requireValue();
    if (stored.isModule()) {
      String detail =
          "key " + stored.name() + ": only the module of type " + type() + " can read its value";
      throw new AofException(AofException.Kind.UNSUPPORTED, file().name(), offset, detail);
    }
    var tree = new ValueTree();
    try {
      ValueForm form = ValueForm.begin(stored, tree);
      Payload.read(stored, form);
      form.end();
    } catch (RdbException e) {
      throw new AofException(file(), e);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return tree.root;
  }

  /**
   * Returns {@code RESTORE key expiry value REPLACE ABSTTL}, with the idle time or access frequency
   * if one is stored. A server takes it if it can load the snapshot's version.
   *
   * @throws IllegalStateException if the reader skips values or truncates arguments
   */
  public Command toRestore() {
    requireValue();
    return Payload.toRestore(stored);
  }

  private void requireValue() {
    if (stored.payload() == null) {
      throw new IllegalStateException("the reader skipped the value at " + this);
    }
  }
}
