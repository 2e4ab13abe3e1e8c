package io.respcodec.nio.rdb;

import java.io.IOException;
import java.util.OptionalLong;

/**
 * Takes one value, an item at a time. Each item has passed the checks that a server makes, but
 * damage later in the value is thrown only when it is reached.
 */
public interface ValueListener {
  /** The number of members whose fingerprints fit in 2 MiB. */
  int USUAL_MEMBERS = 190_000;

  /** The expiry of a field that has none. */
  long NO_EXPIRY = -1;

  /**
   * Returns how many bytes of each item this listener needs. With 0, only the lengths are valid.
   */
  default int kept() {
    return Integer.MAX_VALUE;
  }

  /** Returns how many of the first members are remembered, to notice one that comes again. */
  default int remembered() {
    return USUAL_MEMBERS;
  }

  /** Returns whether a string value of over 1 MiB should go to {@link #longString}. */
  default boolean streamsLongStrings() {
    return false;
  }

  /** Takes a long string value that has not been read yet. What it leaves unread is skipped. */
  default void longString(LongString content) throws IOException {}

  /** Takes a string's content, a list's element or a set's member. */
  default void item(Slice item) throws IOException {}

  /** Takes a field of a hash, or of the last stream message. */
  default void field(Slice field, Slice value, long expiryMillis) throws IOException {}

  /**
   * Takes a sorted set's member whose score is stored as text, such as {@code 1.5} or {@code inf}.
   */
  default void member(Slice member, Slice score) throws IOException {}

  default void member(Slice member, double score) throws IOException {}

  /** Starts an array. The index is unsigned, and is that of the last insertion if there was one. */
  default void array(OptionalLong insertIndex) throws IOException {}

  /** Takes an array's element, at an unsigned index. */
  default void element(long index, Slice value) throws IOException {}

  /** Starts a stream's message, whose fields follow. */
  default void message(StreamId id, long fields) throws IOException {}

  /** Follows a stream's last message. */
  default void stream(long length, StreamId last, StreamId highestDeleted, long added)
      throws IOException {}

  /**
   * Starts a consumer group. {@code read} is its entries-read counter, or -1 if that is not known.
   */
  default void group(Slice name, StreamId lastDelivered, long read) throws IOException {}

  default void consumer(Slice name, long seenMillis, long activeMillis) throws IOException {}

  /** Takes a pending entry of the last consumer. Its message may be gone. */
  default void pending(StreamId id, long deliveredMillis, long deliveries) throws IOException {}

  /** Takes a pending entry of the last group that has no owner. */
  default void released(StreamId id, long deliveries) throws IOException {}

  /** Takes a stream's IDMP settings, which follow its groups from Redis 8.6 on. */
  default void idempotence(long seconds, long maxSize) throws IOException {}

  default void produced(Slice producer, Slice idempotentId, StreamId id) throws IOException {}
}
