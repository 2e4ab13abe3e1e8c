package io.respcodec.decode;

import io.respcodec.Incomplete;
import io.respcodec.ParseResult;
import io.respcodec.RespBoolean;
import io.respcodec.RespDouble;
import io.respcodec.RespInteger;
import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/**
 * Reads RESP2 and RESP3 into values that own their bytes. Streamed strings and aggregates become
 * ordinary values.
 *
 * <pre>{@code
 * while (parser.parse(buffer) instanceof RespValue value) {
 *   values.add(value);
 * }
 * buffer.clear(); // all of it was consumed; refill it and go on
 * }</pre>
 *
 * <p>The {@linkplain io.respcodec.decode package documentation} has the rules for buffers, errors
 * and threads.
 */
public final class RespParser {
  final ReplyStream stream;
  final TokenScanner scanner;
  private final Token token;
  private final StringAssembler string = new StringAssembler();
  private final WholeValues whole;

  /** The unfinished aggregates, innermost on top. */
  private Deque<OpenAggregate> open = new ArrayDeque<>();

  private boolean wentDeep;

  /** Creates a parser with the default limits. */
  public RespParser() {
    this(RespLimits.DEFAULT);
  }

  /** Creates a parser with {@code limits}. */
  public RespParser(RespLimits limits) {
    stream = new ReplyStream(limits);
    scanner = new TokenScanner(stream);
    token = scanner.token;
    whole = new WholeValues(stream);
  }

  /**
   * Returns the next value, and leaves the buffer's position just after the value. If the value is
   * not complete yet, this method consumes the whole buffer and returns {@link Incomplete}.
   *
   * @throws RespProtocolException if the input is malformed or over a limit
   */
  public ParseResult parse(ByteBuffer buffer) {
    return parse(buffer, false);
  }

  /** With {@code toHeader}, this also stops, as incomplete, once there is an open header. */
  ParseResult parse(ByteBuffer buffer, boolean toHeader) {
    try {
      int at = buffer.position();
      // Reading stops at the frame limit, so that no later error can be reported before that one.
      int end = stream.frameEnd(at, buffer.limit());
      if (stream.ready && open.isEmpty() && !toHeader) {
        RespValue value = whole.value(buffer, at, end, stream.nesting.depth());
        advance(buffer, at);
        if (value != null) {
          stream.endValue();
          return value;
        }
      }
      return resume(buffer, end, toHeader);
    } catch (Throwable e) {
      stream.fail(e);
      release();
      throw e;
    }
  }

  /**
   * Alternates between one token of the state machine and as many elements as the fast path takes.
   * It is one long method so that the JIT never inlines it into a caller's loop, where it would use
   * up the budget for inlining the fast path.
   */
  private ParseResult resume(ByteBuffer buffer, int end, boolean toHeader) {
    while (true) {
      adoptBegun();
      RespToken kind = scanner.next(buffer, end);
      if (kind == RespToken.INCOMPLETE) {
        stream.requireConsumed(buffer);
        return Incomplete.INSTANCE;
      }
      RespValue finished =
          switch (kind) {
            case INTEGER -> new RespInteger(token.number);
            case DOUBLE -> new RespDouble(token.real);
            case BOOLEAN -> RespBoolean.of(token.number == 1);
            case NULL -> TypeBytes.nullValue(token.number);
            case END -> open.pop().build();
            case ARRAY, MAP, SET, PUSH, ATTRIBUTES -> {
              var aggregate = OpenAggregate.start(kind, token.number);
              if (aggregate.isFull()) {
                yield aggregate.build();
              }
              wentDeep |= open.size() > OpenAggregate.RESERVING_LEVELS;
              open.push(aggregate);
              yield null;
            }
            default -> string.add(kind, token, buffer);
          };
      RespValue frame = attach(finished);
      if (toHeader && openHeader() != null) {
        return Incomplete.INSTANCE;
      }
      while (frame == null && stream.ready && !toHeader && fillInnermost(buffer, end)) {
        frame = attach(open.pop().build());
      }
      if (frame != null) {
        if (wentDeep) {
          release();
        }
        return frame;
      }
    }
  }

  /** Adds a finished value to its parents, and returns the frame if that completes them all. */
  private @Nullable RespValue attach(@Nullable RespValue finished) {
    RespValue value = finished;
    while (value != null && !open.isEmpty()) {
      OpenAggregate parent = open.element();
      parent.add(value);
      value = parent.isFull() ? open.pop().build() : null;
    }
    return value;
  }

  /** Runs the fast path over the innermost aggregate, and returns whether that completed it. */
  private boolean fillInnermost(ByteBuffer buffer, int end) {
    OpenAggregate innermost = open.element();
    int at = buffer.position();
    int before = innermost.size;
    whole.fill(buffer, at, end, innermost, stream.nesting.depth());
    advance(buffer, at);
    if (innermost.size > before) {
      stream.nesting.skip(innermost.size - before - 1);
      stream.endValue();
    }
    return innermost.isFull();
  }

  private void advance(ByteBuffer buffer, int from) {
    stream.consumed += whole.cursor - from;
    buffer.position(whole.cursor);
  }

  private void adoptBegun() {
    while (!whole.begun.isEmpty()) {
      OpenAggregate aggregate = whole.begun.remove(whole.begun.size() - 1);
      open.push(aggregate);
      stream.nesting.open(aggregate.expected - aggregate.size);
    }
  }

  /** Returns the aggregate whose header is all that was read of a value, apart from attributes. */
  @Nullable OpenAggregate openHeader() {
    Iterator<OpenAggregate> outwards = open.iterator();
    if (!stream.ready || !outwards.hasNext()) {
      return null;
    }
    OpenAggregate innermost = outwards.next();
    boolean found = innermost.kind != RespToken.ATTRIBUTES && innermost.size == 0;
    while (found && outwards.hasNext()) {
      found = outwards.next().awaitsAttributedValue();
    }
    return found ? innermost : null;
  }

  /** Forgets what was built. The elements that follow are then returned as values of their own. */
  void release() {
    string.reset();
    whole.begun.clear();
    open.clear();
    if (wentDeep) {
      open = new ArrayDeque<>();
      wentDeep = false;
    }
  }

  /** Returns the stream offset just after the last complete top-level value. */
  public long offset() {
    return stream.frameStart;
  }

  /**
   * Declares that no more input will come.
   *
   * @throws RespProtocolException if the input ended in the middle of a value
   */
  public void endOfInput() {
    release();
    stream.endOfInput();
  }

  /**
   * Discards any partly read input and any failure, and sets the offset to 0. The limits and the
   * version are kept.
   */
  public void reset() {
    release();
    stream.reset();
    scanner.reset();
  }

  /** Sets the limits for all further input, including the rest of a partly read value. */
  public RespParser limits(RespLimits limits) {
    scanner.limits(limits);
    return this;
  }

  /**
   * Sets the highest protocol version to accept. The default is RESP3, which also accepts RESP2
   * input.
   *
   * @throws IllegalStateException if a value is partly read
   */
  public RespParser version(RespVersion version) {
    stream.version(version);
    return this;
  }
}
