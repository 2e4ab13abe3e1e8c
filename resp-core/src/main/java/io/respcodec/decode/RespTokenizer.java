package io.respcodec.decode;

import io.respcodec.RespLimits;
import io.respcodec.RespNull;
import io.respcodec.RespProtocolException;
import io.respcodec.RespVersion;
import io.respcodec.internal.Headers;
import io.respcodec.internal.Words;
import java.nio.ByteBuffer;

/**
 * Reads RESP as tokens that stay in the caller's buffer. It checks the whole grammar, holds no
 * payload and allocates nothing, so a 512 MiB string passes through a 16 KiB buffer.
 *
 * <pre>{@code
 * for (RespToken token; (token = tokens.next(buffer)) != RespToken.INCOMPLETE; ) {
 *   payloadBytes += tokens.length();
 *   frames += tokens.frameEnded() ? 1 : 0;
 * }
 * }</pre>
 *
 * <p>A string that lies whole in the buffer is one token. Any other comes as several tokens of the
 * same kind, each a piece; the last may be empty. The accessors describe the latest token, until
 * the next call. The {@linkplain io.respcodec.decode package} states the contract of all readers.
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
   * Passes over the next value, with its attributes and all that it holds, checking it as {@link
   * #next} does. Inside a string, it skips the rest of that string. At the end of a streamed
   * aggregate, it skips only the end token.
   *
   * @return true when the value has ended; false when the input ran out, so call again with more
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

  /** Returns whether the frame that {@link #skip} just passed is a push, after any attributes. */
  public boolean skippedPush() {
    return push;
  }

  /** Returns the index, in the buffer last given, where the current piece starts. */
  public int start() {
    return token.start;
  }

  /** Returns the length of the current piece, or 0 if the token is not a string. */
  public int length() {
    return token.length;
  }

  /** Returns whether this piece starts its string. True for a token that is no string. */
  public boolean firstPiece() {
    return token.has(Token.FIRST_PIECE);
  }

  /** Returns whether this piece ends its string. True for a token that is no string. */
  public boolean lastPiece() {
    return token.has(Token.LAST_PIECE);
  }

  /**
   * Returns what the header declared: the values of an array, set or push, the pairs of a map or of
   * attributes, or the bytes of a whole string. It is -1 for a streamed value and for a line.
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
   * Returns how many aggregates are open after this token. Attributes count until their value ends.
   */
  public int depth() {
    return stream.nesting.depth();
  }

  /** Returns whether this token finished a top-level value. */
  public boolean frameEnded() {
    return token.has(Token.FRAME_ENDED);
  }

  /** Returns the stream offset after the last whole frame. */
  public long offset() {
    return stream.frameStart;
  }

  /**
   * Declares that no more input will come.
   *
   * @throws RespProtocolException if the input stopped inside a frame
   */
  public void endOfInput() {
    stream.endOfInput();
  }

  /** Starts afresh at offset 0, with the same limits and version. */
  public void reset() {
    stream.reset();
    scanner.reset();
    skipOffset = -1;
  }

  /** Sets the limits for all that is read from now on, the rest of an unfinished frame too. */
  public RespTokenizer limits(RespLimits limits) {
    scanner.limits(limits);
    return this;
  }

  /**
   * Sets the newest version that is accepted. The default, RESP3, includes RESP2.
   *
   * @throws IllegalStateException inside a frame
   */
  public RespTokenizer version(RespVersion version) {
    stream.version(version);
    return this;
  }
}
