package io.respcodec.nio.aof;

import io.respcodec.RespAttributed;
import io.respcodec.RespBulkString;
import io.respcodec.RespDouble;
import io.respcodec.RespInteger;
import io.respcodec.RespMap;
import io.respcodec.RespType;
import io.respcodec.RespValue;
import io.respcodec.nio.rdb.StreamId;
import java.io.IOException;

/**
 * Takes the values of a snapshot one item at a time, so that a key may be far larger than the heap.
 * Give it to {@link AofReader#visitValues}. Every method has a default, and there are two ways to
 * use them:
 *
 * <ul>
 *   <li>To get the data, override {@link #element}, {@link #field}, {@link #member} or {@link
 *       #message}.
 *   <li>To print or convert any value, override {@link #begin}, {@link #add} and {@link #end}. The
 *       other methods call {@code add} by default, so you get the whole structure that {@link
 *       SnapshotKey#value()} describes, including a stream's consumer groups.
 * </ul>
 *
 * <p>Items are checked as they are read. If a value is damaged, the visitor gets the items before
 * the damage, and then {@link AofReader#next()} throws. To limit memory use, duplicates are
 * detected only for the first 190,000 members of a value. A visitor must not call its reader.
 */
public interface ValueVisitor {
  /** The expiry time of a field that does not expire. */
  long NO_EXPIRY = -1;

  /**
   * Starts a key, and returns whether to visit its value. A module's value is never visited. After
   * the value, {@link AofReader#next()} returns this same key. Until then the key's {@link
   * SnapshotKey#size() size} is 0.
   */
  default boolean beginKey(SnapshotKey key) throws IOException {
    return true;
  }

  /**
   * Returns whether this visitor only counts and measures items, which is faster. If so, strings
   * have only their {@link StoredString#length() length}, and scores are 0. The reader also does
   * not detect duplicate members, and does not call {@link #begin}, {@link #add} or {@link #end}.
   */
  default boolean lengthsOnly() {
    return false;
  }

  /** Takes the content of a string key, or an element of a list, a set or an array. */
  default void element(StoredString element) throws IOException {
    if (!lengthsOnly()) {
      add(element.copy());
    }
  }

  /**
   * Takes a field of a hash, or of the latest stream message.
   *
   * @param expiresAtMillis the Unix time at which the field expires, or {@link #NO_EXPIRY}
   */
  default void field(StoredString name, StoredString value, long expiresAtMillis)
      throws IOException {
    if (lengthsOnly()) {
      return;
    }
    add(name.copy());
    if (expiresAtMillis == NO_EXPIRY) {
      add(value.copy());
    } else {
      var expiry =
          RespMap.of(RespBulkString.of("expiresAtMillis"), RespInteger.of(expiresAtMillis));
      add(RespAttributed.of(expiry, value.copy()));
    }
  }

  /** Takes a member of a sorted set. */
  default void member(StoredString member, double score) throws IOException {
    if (!lengthsOnly()) {
      add(member.copy());
      add(RespDouble.of(score));
    }
  }

  /** Takes the ID of a stream message as two unsigned numbers. The message's fields follow. */
  default void message(long millis, long sequence) throws IOException {
    if (!lengthsOnly()) {
      add(RespBulkString.of(new StreamId(millis, sequence).toString()));
    }
  }

  /** Starts an array, a set or a map. A map's keys and values then alternate. */
  default void begin(RespType aggregate) throws IOException {}

  /** Takes a value that is not an aggregate. The visitor may keep it. */
  default void add(RespValue value) throws IOException {}

  /** Ends the aggregate that was started last. */
  default void end() throws IOException {}
}
