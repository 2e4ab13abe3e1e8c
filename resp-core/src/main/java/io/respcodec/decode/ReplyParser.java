package io.respcodec.decode;

import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.RespType;
import io.respcodec.RespVersion;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Reads replies into Java types, for non-blocking I/O. The parser collects a reply from the buffers
 * that you give it, and validates the reply exactly as {@link RespParser} does. A {@link
 * ReplyMapper} can then read the complete reply.
 *
 * <pre>{@code
 * while (parser.parse(buffer)) {
 *   names.add(parser.read(RespReader::nextString));
 * }
 * buffer.clear(); // all of it was consumed; refill it and go on
 * }</pre>
 *
 * <p>The parser holds a copy of the reply until the next call to {@link #parse}, so the buffer may
 * be changed at any time. The {@linkplain io.respcodec.decode package documentation} has the rules
 * for buffers, errors and threads.
 */
public final class ReplyParser {
  private final RespTokenizer tokens;
  private final ReplyCopy copy = new ReplyCopy();
  private boolean whole;

  /** Creates a parser with the default limits. */
  public ReplyParser() {
    this(RespLimits.DEFAULT);
  }

  /** Creates a parser with {@code limits}. */
  public ReplyParser(RespLimits limits) {
    tokens = new RespTokenizer(limits);
  }

  /**
   * Discards the previous reply, and reads from {@code buffer} until the next reply is complete.
   *
   * @return true if a reply is complete, in which case the buffer's position is just after the
   *     reply; false if the whole buffer was consumed and more input is needed
   * @throws RespProtocolException if the input is malformed or over a limit
   */
  public boolean parse(ByteBuffer buffer) {
    if (whole) {
      drop();
    }
    int start = buffer.position();
    if (start == buffer.limit() && tokens.stream.ready) {
      return false;
    }
    try {
      boolean ends = tokens.skipScalar(buffer) || tokens.skipWithinFrame(buffer, 0);
      copy.append(buffer, start, buffer.position());
      whole = ends;
      return ends;
    } catch (Throwable e) {
      tokens.stream.fail(e);
      drop();
      throw e;
    }
  }

  /**
   * Gives the reply that {@link #parse} found to {@code mapper}. A reply can be read any number of
   * times, and each mapper starts at its beginning.
   *
   * @throws IOException only if the mapper's own code throws it
   * @throws IllegalStateException if the last call to {@link #parse} found no reply
   */
  public <T extends @Nullable Object> T read(ReplyMapper<T> mapper) throws IOException {
    requireReply();
    copy.rewind();
    return copy.map(mapper, 0);
  }

  /** Returns the type of the reply, ignoring any attributes. */
  public RespType type() {
    try {
      return read(RespReader::peek);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns the reply exactly as it was sent, in a new array, for a proxy to pass on. */
  public byte[] toBytes() {
    requireReply();
    return copy.toArray();
  }

  /**
   * Returns whether a push is nested inside the reply. Redis 7.0 can write a push into the middle
   * of an aggregate without counting the push as an element. The aggregate's real last element then
   * arrives after the reply seems complete. A client must not mistake that element for the next
   * reply.
   */
  public boolean hasNestedPush() {
    requireReply();
    return tokens.nestedPush;
  }

  /** Returns the stream offset after the last whole reply. */
  public long offset() {
    return tokens.offset();
  }

  /**
   * Declares that no more input will come, and drops the last reply.
   *
   * @throws RespProtocolException if the input stopped inside a reply
   */
  public void endOfInput() {
    drop();
    tokens.endOfInput();
  }

  /**
   * Discards any partly read input and any failure, and sets the offset to 0. The limits and the
   * version are kept.
   */
  public void reset() {
    drop();
    tokens.reset();
  }

  /** Sets the limits for all further input, including the rest of a partly read reply. */
  public ReplyParser limits(RespLimits limits) {
    tokens.limits(limits);
    return this;
  }

  /**
   * Sets the highest protocol version to accept. The default is RESP3, which also accepts RESP2
   * input.
   *
   * @throws IllegalStateException if a reply is partly read
   */
  public ReplyParser version(RespVersion version) {
    tokens.version(version);
    return this;
  }

  private void requireReply() {
    if (!whole) {
      throw new IllegalStateException("there is no reply until parse returns true");
    }
  }

  private void drop() {
    copy.clear();
    whole = false;
  }
}
