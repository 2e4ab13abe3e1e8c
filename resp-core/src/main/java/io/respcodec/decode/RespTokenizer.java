package io.respcodec.decode;

import io.respcodec.RespLimits;
import io.respcodec.RespNull;
import io.respcodec.RespProtocolException;
import io.respcodec.RespVersion;
import io.respcodec.internal.Headers;
import io.respcodec.internal.Words;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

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
  private final WholeLines lines = new WholeLines();

  /** How many pushes were skipped, at any depth, since its owner last cleared this. */
  int pushes;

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
  }

  /**
   * Reads the next token, and leaves the position just after it.
   *
   * @throws RespProtocolException if the input is malformed or over a limit
   */
  public RespToken next(ByteBuffer buffer) {
    return next(buffer, buffer.limit());
  }

  private RespToken next(ByteBuffer buffer, int end) {
    int at = buffer.position();
    try {
      if (stream.ready) {
        long word = Words.word(buffer, at, end);
        RespToken whole =
            (byte) word == '$'
                ? wholeString(buffer, word, at, end)
                : wholeOther(buffer, word, at, end);
        if (whole != null) {
          return whole;
        }
      }
      return scanner.next(buffer, end);
    } catch (Throwable e) {
      stream.fail(e);
      throw e;
    }
  }

  /**
   * Matches {@code $ length \r \n payload \r \n}, or the null string. With one string to a call,
   * the table of {@link ShortStrings} would gain nothing here.
   */
  private @Nullable RespToken wholeString(ByteBuffer buffer, long word, int at, int end) {
    int length = Headers.number(word);
    int start = at + Headers.size(word);
    if (length <= stream.limits.maxBulkLength()
        && Headers.isWholePayload(buffer, start, length, end)) {
      token.start = start;
      endValue(buffer, at, start + length + 2, length, length);
      return RespToken.BULK_STRING;
    }
    return wholeNull(buffer, word, at);
  }

  private @Nullable RespToken wholeNull(ByteBuffer buffer, long word, int at) {
    int size = stream.nullSize(word);
    if (size == 0) {
      return null;
    }
    endValue(buffer, at, at + size, 0, size == 3 ? Token.UNKNOWN : (byte) word);
    return RespToken.NULL;
  }

  private @Nullable RespToken wholeOther(ByteBuffer buffer, long word, int at, int end) {
    byte type = (byte) word;
    if (type == '+') {
      int max = stream.limits.maxLineLength();
      int next =
          WholeLines.isOk(word) && max >= 2 ? at + 5 : WholeLines.text(buffer, at + 1, end, max);
      if (next == WholeLines.NO_MATCH) {
        return null;
      }
      token.start = at + 1;
      endValue(buffer, at, next, next - at - 3, Token.UNKNOWN);
      return RespToken.SIMPLE_STRING;
    }
    if (type == ':') {
      int next = lines.integer(buffer, at + 1, end);
      if (next == WholeLines.NO_MATCH) {
        return null;
      }
      endValue(buffer, at, next, 0, lines.integer);
      return RespToken.INTEGER;
    }
    if (type == ',' && stream.acceptsResp3()) {
      int next = lines.real(buffer, at + 1, end);
      if (next == WholeLines.NO_MATCH) {
        return null;
      }
      token.real = lines.real;
      endValue(buffer, at, next, 0, Token.UNKNOWN);
      return RespToken.DOUBLE;
    }
    return wholeHeader(buffer, word, at);
  }

  private @Nullable RespToken wholeHeader(ByteBuffer buffer, long word, int at) {
    int values = stream.aggregateValues(word, depth());
    if (values < 0) {
      return wholeNull(buffer, word, at);
    }
    if (values == 0) {
      endValue(buffer, at, at + Headers.size(word), 0, 0);
    } else {
      advance(buffer, at, at + Headers.size(word), 0, (byte) word == '%' ? values / 2 : values);
      stream.nesting.open(values);
      token.flags = Token.WHOLE;
    }
    return TypeBytes.aggregate((byte) word);
  }

  private void endValue(ByteBuffer buffer, int at, int next, int length, long number) {
    advance(buffer, at, next, length, number);
    token.flags = stream.endValue() ? Token.WHOLE | Token.FRAME_ENDED : Token.WHOLE;
  }

  private void advance(ByteBuffer buffer, int at, int next, int length, long number) {
    buffer.position(next);
    stream.consumed += next - at;
    token.length = length;
    token.number = number;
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

  private boolean skip(ByteBuffer buffer, int end, int depth) {
    for (RespToken kind; (kind = next(buffer, end)) != RespToken.INCOMPLETE; ) {
      if (kind == RespToken.PUSH) {
        pushes++;
      }
      if (depth() > depth) {
        skipShortStrings(buffer, end);
      } else if (lastPiece()) {
        return true;
      }
    }
    return false;
  }

  /** Passes over short strings without making tokens. The aggregate's last is left to next. */
  private void skipShortStrings(ByteBuffer buffer, int end) {
    if (stream.ready && stream.limits.maxBulkLength() >= ShortStrings.MAX_LENGTH) {
      int at = buffer.position();
      stream.nesting.skip(ShortStrings.skip(buffer, end, stream.nesting.beforeLast()));
      stream.consumed += buffer.position() - at;
    }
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
