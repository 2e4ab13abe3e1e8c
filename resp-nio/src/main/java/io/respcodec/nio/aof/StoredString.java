package io.respcodec.nio.aof;

import io.respcodec.RespBulkString;
import io.respcodec.nio.rdb.LongString;
import io.respcodec.nio.rdb.Slice;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/**
 * A view of one string in a snapshot's value. It is valid only during the {@link ValueVisitor} call
 * that receives it. A string key's value of over 1 MiB is read from the file on demand, and can be
 * read only once.
 */
public final class StoredString {
  private Slice held = Slice.of(new byte[0]);
  private final @Nullable LongString unread;
  private final boolean hasContent;

  StoredString(boolean hasContent) {
    this.hasContent = hasContent;
    unread = null;
  }

  StoredString(LongString unread) {
    this.unread = unread;
    hasContent = true;
  }

  @SuppressWarnings("ReferenceEquality") // Storing a reference costs a GC barrier.
  StoredString view(Slice slice) {
    if (held != slice) {
      held = slice;
    }
    return this;
  }

  /** Returns the length in bytes, uncompressed. For an integer, this is its length as text. */
  public long length() {
    return unread != null ? unread.length() : held.fullLength();
  }

  /**
   * Returns a copy of the content, which the caller may keep.
   *
   * @throws IllegalStateException if the visitor is {@code lengthsOnly}, or on a second read of a
   *     value over 1 MiB
   */
  public RespBulkString copy() throws IOException {
    requireContent();
    return RespBulkString.wrap(unread != null ? unread.readAllBytes() : held.bytes());
  }

  /**
   * Returns the content as a stream, which need not be closed or read to its end. Use this for
   * string keys that may not fit in the heap.
   *
   * @throws IllegalStateException if the visitor is {@code lengthsOnly}, or on a second read of a
   *     value over 1 MiB
   */
  public InputStream stream() {
    requireContent();
    return unread != null
        ? unread
        : new ByteArrayInputStream(held.array(), held.offset(), held.length());
  }

  private void requireContent() {
    if (unread != null && !unread.isUnread()) {
      throw new IllegalStateException("a long string can be read only once");
    }
    if (!hasContent) {
      throw new IllegalStateException("the visitor asked for lengths only");
    }
  }
}
