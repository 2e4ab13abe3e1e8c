package io.respcodec.decode;

import io.respcodec.RespLimits;
import io.respcodec.RespNull;
import io.respcodec.RespProtocolException;
import io.respcodec.RespVersion;
import io.respcodec.internal.Headers;
import io.respcodec.internal.ReplyStream;
import io.respcodec.internal.WholeLines;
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
  private final Token token = new Token();
  private final WholeLines lines = new WholeLines();
  private final ReplyStream stream;
  private final TokenScanner scanner;

  // An unfinished skip: the depth that it returns to, and the offset where it stopped.
  private int skipDepth;
  private long skipOffset = -1;

  /** Creates a tokenizer with the default limits. */
  public RespTokenizer() {
    this(RespLimits.DEFAULT);
  }

  /** Creates a tokenizer with {@code limits}. */
  public RespTokenizer(RespLimits limits) {
    stream = new ReplyStream(limits);
    scanner = new TokenScanner(stream, token);
  }

  /**
   * Reads the next token, and leaves the position just after it.
   *
   * @throws RespProtocolException if the input is malformed or over a limit
   */
  public RespToken next(ByteBuffer buffer) {
    int at = buffer.position();
    int end = buffer.limit();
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
    if (WholeLines.isNullBulkString(word)) {
      endValue(buffer, at, at + 5, 0, '$');
      return RespToken.NULL;
    }
    return null;
  }

  private @Nullable RespToken wholeOther(ByteBuffer buffer, long word, int at, int end) {
    byte type = (byte) word;
    if (type == '*') {
      return wholeHeader(buffer, word, at, RespToken.ARRAY);
    }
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
    return stream.acceptsResp3() ? wholeResp3(buffer, word, at, end) : null;
  }

  private @Nullable RespToken wholeResp3(ByteBuffer buffer, long word, int at, int end) {
    if ((byte) word == ',') {
      int next = lines.real(buffer, at + 1, end);
      if (next == WholeLines.NO_MATCH) {
        return null;
      }
      token.real = lines.real;
      endValue(buffer, at, next, 0, Token.UNKNOWN);
      return RespToken.DOUBLE;
    }
    if (WholeLines.isNull(word)) {
      endValue(buffer, at, at + 3, 0, Token.UNKNOWN);
      return RespToken.NULL;
    }
    RespToken aggregate = TypeBytes.resp3Aggregate((byte) word);
    return aggregate == null ? null : wholeHeader(buffer, word, at, aggregate);
  }

  /** Matches {@code * count \r \n}, and the like for the other aggregates. */
  private @Nullable RespToken wholeHeader(ByteBuffer buffer, long word, int at, RespToken kind) {
    int count = Headers.count(word);
    long values = TypeBytes.values(kind, count);
    if (!stream.admits(values, depth())) {
      return null;
    }
    if (values == 0) {
      endValue(buffer, at, at + Headers.size(word), 0, 0);
    } else {
      advance(buffer, at, at + Headers.size(word), 0, count);
      stream.nesting.open(values);
      token.flags = Token.WHOLE;
    }
    return kind;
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
    while (next(buffer) != RespToken.INCOMPLETE) {
      if (depth() > skipDepth) {
        skipShortStrings(buffer);
      } else if (lastPiece()) {
        return true;
      }
    }
    skipOffset = depth() > skipDepth ? stream.consumed : -1;
    return false;
  }

  /** Passes over short strings without making tokens. The aggregate's last is left to next. */
  private void skipShortStrings(ByteBuffer buffer) {
    if (stream.ready && stream.limits.maxBulkLength() >= ShortStrings.MAX_LENGTH) {
      int at = buffer.position();
      stream.nesting.skip(ShortStrings.skip(buffer, stream.nesting.beforeLast()));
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
    return token.nullValue();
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
