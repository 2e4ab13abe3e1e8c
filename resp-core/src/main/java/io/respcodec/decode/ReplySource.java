package io.respcodec.decode;

import static java.util.Objects.requireNonNullElse;

import io.respcodec.RespValue;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A buffer that can wait for more bytes, with typed reads over it. This is the base for adapters to
 * blocking I/O. Applications use {@code RespInput}, which is built on it, or {@link ReplyParser}.
 */
@SuppressWarnings("this-escape") // The cursor only stores the reference.
public abstract class ReplySource {
  /** Holds the unread bytes, and at least eight bytes of any content after {@link #limit}. */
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
   * Replaces the bytes, which have all been read, with new ones.
   *
   * @param earlierFills how often the caller has already done so for the current value
   * @return how many bytes came, which is 0 if the source does not block, or -1 at its end
   */
  protected abstract int fill(int earlierFills) throws IOException;

  /**
   * Tries to add bytes after the unread ones, which start a token of {@code size} bytes, and
   * returns whether it did. This saves a copy of the token.
   */
  protected boolean extend(int size) throws IOException {
    return false;
  }

  /** Is called after a value that took several fills, so that a large array can be given back. */
  protected void shrink() {}

  /** Returns a reader that goes on from one reply to the next, and skips nothing by itself. */
  public final RespReader reader() {
    return unbounded;
  }

  /** Returns the parser behind the reads, for its limits, version and offset. */
  public final RespParser parser() {
    return cursor.parser;
  }

  /** Returns the next value if it ends among the unread bytes, and otherwise null. */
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

  /** Returns whether a value has left the buffer but was not yet returned, as after a peek. */
  public final boolean hasParsedValue() {
    return cursor.hasParsedValue();
  }

  /**
   * Gives the next reply to {@code mapper}, and skips what it leaves unread. If the source throws
   * after the reply's first byte, the mapper cannot be resumed, so every later read throws.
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
