package io.respcodec.decode;

import static java.util.Objects.requireNonNullElse;

import io.respcodec.RespValue;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The base class for adapters that read replies from blocking I/O. A subclass refills a buffer, and
 * this class reads replies from the buffer into Java types. Applications should use {@code
 * RespInput} or {@link ReplyParser} instead.
 */
@SuppressWarnings("this-escape") // The cursor only stores the reference.
public abstract class ReplySource {
  /**
   * Holds the unread bytes. The array must have at least eight spare bytes after {@link #limit},
   * whose content does not matter.
   */
  protected byte[] array = {};

  /** The index of the first unread byte. */
  protected int position;

  /** The index after the last unread byte. */
  protected int limit;

  final ReplyCursor cursor = new ReplyCursor(this);
  private final RespReader unbounded = new RespReader(cursor);
  private final RespReader forMappers = new RespReader(cursor);

  /** Creates a source with no bytes yet. */
  protected ReplySource() {
    unbounded.lastStart = RespReader.UNBOUNDED;
  }

  /** Returns a view of the unread bytes, with the same indexes as {@link #array}. */
  protected abstract ByteBuffer lend();

  /**
   * Refills the buffer. This method is called when all the buffered bytes have been read.
   *
   * @param earlierFills how many times the buffer has already been refilled for the current value
   * @return the number of new bytes, 0 if a non-blocking source has none yet, or -1 at the end of
   *     the input
   */
  protected abstract int fill(int earlierFills) throws IOException;

  /**
   * Tries to append more input to the unread bytes, and returns whether any was appended. The
   * unread bytes are the start of a token that is {@code size} bytes long. Appending avoids a copy
   * of the token.
   */
  protected boolean extend(int size) throws IOException {
    return false;
  }

  /**
   * Lets a subclass release a large array. This method is called after a value that needed several
   * calls to {@link #fill}.
   */
  protected void shrink() {}

  /**
   * Returns a reader that can read one reply after another. Unlike {@link #read}, this reader does
   * not skip the parts of a reply that you leave unread.
   */
  public final RespReader reader() {
    return unbounded;
  }

  /**
   * Returns the underlying parser. Use the parser to set the limits or the version, or to get the
   * offset.
   */
  public final RespParser parser() {
    return cursor.parser;
  }

  /** Returns the next value if the buffered bytes complete it, or null if more input is needed. */
  public final @Nullable RespValue poll() {
    requireNoMapper();
    return cursor.bufferedValue();
  }

  /** Returns whether a reply is partly read. */
  public final boolean isInsideReply() {
    return cursor.stream.isInsideFrame()
        || cursor.hasParsedValue()
        || forMappers.lastStart != RespReader.CLOSED;
  }

  /**
   * Returns whether a value has been parsed but not yet returned. This can happen after {@link
   * RespReader#peek()}.
   */
  public final boolean hasParsedValue() {
    return cursor.hasParsedValue();
  }

  /**
   * Gives the next reply to {@code mapper}, and skips whatever the mapper leaves unread. If the
   * source throws in the middle of a reply, every later read throws too, because a mapper cannot be
   * resumed.
   *
   * @throws IllegalStateException if the reader has entered an aggregate and not finished it
   */
  public final <T extends @Nullable Object> T read(ReplyMapper<T> mapper) throws IOException {
    requireNoMapper();
    cursor.stream.throwIfFailed();
    if (cursor.isInsideAggregate()) {
      throw new IllegalStateException("a reply is partly read; read or skip the rest of it first");
    }
    if (!cursor.isReady()) {
      cursor.refill(); // A timeout here loses nothing.
    }
    cursor.interruption = null;
    long start = cursor.stream.frameStart - (cursor.hasParsedValue() ? 1 : 0);
    T result;
    try {
      unbounded.lastStart = RespReader.CLOSED;
      result = map(mapper, start);
    } catch (Throwable e) {
      if (cursor.interruption == null && !cursor.stream.hasFailed()) {
        skipReply(start, e);
      } else {
        // After a timeout the caller may well call again, and would get the next command's reply.
        cursor.fail(requireNonNullElse(cursor.interruption, e));
      }
      throw e;
    } finally {
      unbounded.lastStart = RespReader.UNBOUNDED;
    }
    skipReply(start, null);
    return result;
  }

  /** Runs a mapper on the reply that holds the offset {@code start}. */
  final <T extends @Nullable Object> T map(ReplyMapper<T> mapper, long start) throws IOException {
    forMappers.lastStart = start;
    try {
      return mapper.map(forMappers);
    } finally {
      forMappers.lastStart = RespReader.CLOSED;
    }
  }

  private void skipReply(long start, @Nullable Throwable mappersException) throws IOException {
    try {
      cursor.skipReply(start);
    } catch (Throwable e) {
      cursor.fail(e);
      if (mappersException != null) {
        e.addSuppressed(mappersException);
      }
      throw e;
    }
  }

  final void requireNoMapper() {
    if (forMappers.lastStart != RespReader.CLOSED) {
      throw new IllegalStateException("a mapper may use only the reader that it is given");
    }
  }
}
