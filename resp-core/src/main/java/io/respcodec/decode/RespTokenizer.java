package io.respcodec.decode;

import io.respcodec.RespLimits;
import io.respcodec.RespNull;
import io.respcodec.RespProtocolException;
import io.respcodec.RespVersion;
import io.respcodec.internal.Headers;
import io.respcodec.internal.Words;
import java.nio.ByteBuffer;

/**
 * Reads RESP as tokens that stay in the caller's buffer. The tokenizer fully validates the input,
 * but copies no strings and allocates nothing. A 512 MiB string can therefore pass through a 16 KiB
 * buffer.
 *
 * <pre>{@code
 * for (RespToken token; (token = tokens.next(buffer)) != RespToken.INCOMPLETE; ) {
 *   payloadBytes += tokens.length();
 *   frames += tokens.frameEnded() ? 1 : 0;
 * }
 * }</pre>
 *
 * <p>A string that is completely in the buffer is one token. Any other string is delivered in
 * pieces, as several tokens of the same type. The last piece may be empty. The accessors describe
 * the most recent token. The {@linkplain io.respcodec.decode package documentation} has the rules
 * for buffers, errors and threads.
 */
public final class RespTokenizer {
  final ReplyStream stream;
  private final TokenScanner scanner;
  private final Token token;
  private final WholeLines lines;

  /** How many values follow the header that was last matched, or -1 after any other token. */
  private int values;

  // Whether the frame that is being skipped is a push, and whether it has one inside it.
  private boolean push;
  boolean nestedPush;

  /** How many levels of attributes lie around that frame's own value. */
  private int attributeLevels;

  // An unfinished skip: the depth that it returns to, and the offset where it stopped.
  private int skipDepth;
  private long skipOffset = -1;

  /** Creates a tokenizer with the default limits. */
  public RespTokenizer() {
    this(RespLimits.DEFAULT);
  }

  /** Creates a tokenizer with {@code limits}. */
  public RespTokenizer(RespLimits limits) {
    this(new TokenScanner(new ReplyStream(limits)));
  }

  /** Shares a stream with a parser, so that either can go on where the other stopped. */
  RespTokenizer(TokenScanner scanner) {
    this.scanner = scanner;
    stream = scanner.stream;
    token = scanner.token;
    lines = new WholeLines(stream);
  }

  /**
   * Reads the next token, and leaves the position just after it.
   *
   * @throws RespProtocolException if the input is malformed or over a limit
   */
  public RespToken next(ByteBuffer buffer) {
    try {
      int at = buffer.position();
      long word = Words.word(buffer, at, buffer.limit());
      int next = stream.ready ? match(buffer, word, at, buffer.limit()) : at;
      if (next == at) {
        return scanner.next(buffer, buffer.limit());
      }
      advance(buffer, next);
      if (values > 0) {
        stream.nesting.open(values);
      }
      token.flags =
          values <= 0 && stream.endValue() ? Token.WHOLE | Token.FRAME_ENDED : Token.WHOLE;
      return describe(buffer, word, at, next);
    } catch (Throwable e) {
      stream.fail(e);
      throw e;
    }
  }

  /** Returns the index after a common token that lies whole at {@code at}, and else {@code at}. */
  private int match(ByteBuffer buffer, long word, int at, int end) {
    // The JIT does not inline all of scalar, so the most common kind is matched here.
    int next =
        (byte) word == '$'
            ? lines.bulk(buffer, word, at, end)
            : lines.scalar(buffer, word, at, end);
    if (next != WholeLines.NO_MATCH) {
      values = -1;
      return next;
    }
    values = stream.aggregateValues(word, depth());
    return at + (values < 0 ? stream.nullSize(word) : Headers.size(word));
  }

  /** Sets up the accessors for the token that was just matched. */
  private RespToken describe(ByteBuffer buffer, long word, int at, int next) {
    byte type = (byte) word;
    token.length = 0;
    token.number = Token.UNKNOWN;
    if (values >= 0) {
      token.number = type == '%' ? values / 2 : values;
      return TypeBytes.aggregate(type);
    }
    if (type == '+' || (type == '$' && next - at > 5)) { // $ - 1 \r \n is shorter than any string.
      token.start = at + (type == '$' ? Headers.size(word) : 1);
      token.length = next - 2 - token.start;
      token.number = type == '$' ? token.length : Token.UNKNOWN;
      return type == '$' ? RespToken.BULK_STRING : RespToken.SIMPLE_STRING;
    }
    if (type == ',') {
      token.real = lines.real(buffer, at + 1, next);
      return RespToken.DOUBLE;
    }
    token.number = type == ':' ? lines.integer : type == '_' ? Token.UNKNOWN : type;
    return type == ':' ? RespToken.INTEGER : RespToken.NULL;
  }

  private void advance(ByteBuffer buffer, int next) {
    stream.consumed += next - buffer.position();
    buffer.position(next);
  }

  /**
   * Skips the next value, including its attributes and any nested values. The skipped bytes are
   * validated as in {@link #next}. If a string is partly read, this method skips only the rest of
   * that string. At the end of a streamed aggregate, this method skips only the end token.
   *
   * @return true when the value has ended; false if you must call again with more input
   * @throws RespProtocolException if the input is malformed or over a limit
   */
  public boolean skip(ByteBuffer buffer) {
    if (skipOffset != stream.consumed) {
      skipDepth = depth();
    }
    if (skip(buffer, buffer.limit(), skipDepth)) {
      return true;
    }
    skipOffset = depth() > skipDepth ? stream.consumed : -1;
    return false;
  }

  /** Skips until a value ends inside {@code depth} aggregates, and enforces the frame limit too. */
  boolean skipWithinFrame(ByteBuffer buffer, int depth) {
    if (skip(buffer, stream.frameEnd(buffer.position(), buffer.limit()), depth)) {
      return true;
    }
    stream.requireConsumed(buffer);
    return false;
  }

  /** Passes over a frame that is one whole string or number, as most replies are. */
  boolean skipScalar(ByteBuffer buffer) {
    if (!stream.ready || depth() > 0) {
      return false;
    }
    int at = buffer.position();
    int end = stream.frameEnd(at, buffer.limit());
    int next = lines.scalar(buffer, Words.word(buffer, at, end), at, end);
    if (next == WholeLines.NO_MATCH) {
      return false;
    }
    advance(buffer, next);
    stream.frameStart = stream.consumed;
    nestedPush = false;
    return true;
  }

  private boolean skip(ByteBuffer buffer, int end, int depth) {
    if (stream.consumed == stream.frameStart) {
      push = false;
      nestedPush = false;
      attributeLevels = 0;
    }
    try {
      while (!(stream.ready && skipWholeTokens(buffer, end, depth))) {
        boolean own = isAtOwnValue();
        RespToken kind = scanner.next(buffer, end);
        push |= own && kind == RespToken.PUSH;
        nestedPush |= !own && kind == RespToken.PUSH;
        attributeLevels += own && kind == RespToken.ATTRIBUTES ? 1 : 0;
        if (kind == RespToken.INCOMPLETE || (depth() <= depth && lastPiece())) {
          return kind != RespToken.INCOMPLETE;
        }
      }
      return true;
    } catch (Throwable e) {
      stream.fail(e);
      throw e;
    }
  }

  /** Passes over whole tokens without describing them, and returns whether the value ended. */
  private boolean skipWholeTokens(ByteBuffer buffer, int end, int depth) {
    Nesting nesting = stream.nesting;
    int at = buffer.position();
    while (true) {
      long word = Words.word(buffer, at, end);
      int next = match(buffer, word, at, end);
      if (next == at) {
        advance(buffer, at);
        return false;
      }
      if ((byte) word == '>') {
        push |= isAtOwnValue();
        nestedPush |= !isAtOwnValue();
      }
      if (values > 0) {
        nesting.open(values);
      } else {
        boolean frameEnded = nesting.endValue();
        if (nesting.depth() <= depth) {
          advance(buffer, next);
          stream.frameStart = frameEnded ? stream.consumed : stream.frameStart;
          token.flags = frameEnded ? Token.WHOLE | Token.FRAME_ENDED : Token.WHOLE;
          describe(buffer, word, at, next);
          return true;
        }
      }
      at = ShortStrings.skip(buffer, next, end, stream);
    }
  }

  /** Returns whether the next token starts the frame's own value, after any attributes. */
  private boolean isAtOwnValue() {
    return depth() == attributeLevels && (depth() == 0 || stream.nesting.beforeLast() == 0);
  }

  /**
   * Returns whether the top-level value that {@link #skip} just skipped is a push. Attributes are
   * ignored.
   */
  public boolean skippedPush() {
    return push;
  }

  /**
   * Returns the index at which the current piece of a string starts. The index refers to the buffer
   * that was most recently passed to the tokenizer.
   */
  public int start() {
    return token.start;
  }

  /** Returns the length of the current piece, or 0 if the token is not a string. */
  public int length() {
    return token.length;
  }

  /**
   * Returns whether the current token is the first piece of a string. Also returns true if the
   * token is not a string.
   */
  public boolean firstPiece() {
    return token.has(Token.FIRST_PIECE);
  }

  /**
   * Returns whether the current token is the last piece of a string. Also returns true if the token
   * is not a string.
   */
  public boolean lastPiece() {
    return token.has(Token.LAST_PIECE);
  }

  /**
   * Returns the count or length in the current value's header. For an array, set or push, this is
   * the number of elements. For a map or attributes, it is the number of pairs. For a string, it is
   * the length of the whole string in bytes. The result is -1 for a streamed value, and for a
   * one-line value such as a simple string.
   */
  public int count() {
    return (int) token.number;
  }

  /** Returns the value of an {@link RespToken#INTEGER}. */
  public long longValue() {
    return token.number;
  }

  /** Returns the value of a {@link RespToken#DOUBLE}. */
  public double doubleValue() {
    return token.real;
  }

  /** Returns the value of a {@link RespToken#BOOLEAN}. */
  public boolean booleanValue() {
    return token.number == 1;
  }

  /** Returns which of the three nulls a {@link RespToken#NULL} is. */
  public RespNull nullValue() {
    return TypeBytes.nullValue(token.number);
  }

  /**
   * Returns how many aggregates are open after this token. Attributes count as an open aggregate
   * until the value that they describe has ended.
   */
  public int depth() {
    return stream.nesting.depth();
  }

  /** Returns whether this token finished a top-level value. */
  public boolean frameEnded() {
    return token.has(Token.FRAME_ENDED);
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
    stream.endOfInput();
  }

  /**
   * Discards any partly read input and any failure, and sets the offset to 0. The limits and the
   * version are kept.
   */
  public void reset() {
    stream.reset();
    scanner.reset();
    skipOffset = -1;
  }

  /** Sets the limits for all further input, including the rest of a partly read value. */
  public RespTokenizer limits(RespLimits limits) {
    scanner.limits(limits);
    return this;
  }

  /**
   * Sets the highest protocol version to accept. The default is RESP3, which also accepts RESP2
   * input.
   *
   * @throws IllegalStateException if a value is partly read
   */
  public RespTokenizer version(RespVersion version) {
    stream.version(version);
    return this;
  }
}
