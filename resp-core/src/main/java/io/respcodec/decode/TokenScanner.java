package io.respcodec.decode;

import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.internal.DecimalScanner;
import io.respcodec.internal.DecimalScanner.Syntax;
import io.respcodec.internal.DoubleParser;
import io.respcodec.internal.DoubleSyntax;
import io.respcodec.internal.Failures;
import io.respcodec.internal.Scratch;
import io.respcodec.internal.VerbatimFormat;
import io.respcodec.internal.Words;
import java.nio.ByteBuffer;

/**
 * The whole reply grammar, as a state machine that can stop after any byte. Every error in a reply
 * comes from here, so errors do not depend on how the input was split into reads.
 */
final class TokenScanner {
  static final int MAX_BIG_NUMBER = 64 << 10;
  private static final int MAX_DOUBLE = 8 << 10;

  /** What comes next. */
  private enum State {
    TYPE,
    NUMBER,
    LINE,
    DOUBLE,
    BOOLEAN,
    PAYLOAD,
    CHUNK,
    CR,
    LF
  }

  final ReplyStream stream;
  final Token token = new Token();
  private final DecimalScanner decimal = new DecimalScanner();
  private final Scratch doubleText = new Scratch();

  private State state = State.TYPE;

  /** The state before the CRLF that is being read. It tells what that CRLF ends. */
  private State ended = State.TYPE;

  private RespToken kind = RespToken.INCOMPLETE;
  private byte type;
  private long tokenOffset;
  private boolean streamed;
  private boolean deliveredPiece;
  private int doubleState;
  private int payloadSeen;
  private int payloadLeft;

  // The buffer index of the next byte, and the stream offset of index 0.
  private int at;
  private long origin;

  TokenScanner(ReplyStream stream) {
    this.stream = stream;
  }

  void reset() {
    state = State.TYPE;
    doubleText.clear();
    token.flags = 0;
    token.length = 0;
  }

  void limits(RespLimits limits) {
    stream.limits(limits);
    decimal.max(maxNumber());
  }

  /**
   * Reads one token from the buffer's position up to {@code end}. It is one long method so that the
   * JIT never inlines it into a caller's loop, where it would use up the budget for inlining the
   * fast path.
   */
  RespToken next(ByteBuffer buffer, int end) {
    stream.throwIfFailed();
    at = buffer.position();
    origin = stream.consumed - at;
    token.start = at;
    token.length = 0;
    token.flags = 0;
    try {
      boolean delivered = false;
      while (!delivered && at < end) {
        switch (state) {
          case TYPE -> type(buffer.get(at));
          case NUMBER -> number(buffer.get(at));
          case LINE -> line(buffer, end);
          case DOUBLE -> real(buffer);
          case BOOLEAN -> bool(buffer.get(at));
          case PAYLOAD -> payload(buffer, end);
          case CHUNK -> {
            expect(';', "';' to start a chunk", buffer);
            beginNumber(Syntax.UNSIGNED);
          }
          case CR -> {
            expect('\r', ended == State.PAYLOAD ? "CRLF after the payload" : "CRLF", buffer);
            state = State.LF;
          }
          case LF -> {
            expect('\n', "LF after CR", buffer);
            delivered = afterCrlf();
          }
        }
      }
      stream.ready = state == State.TYPE && !stream.nesting.hasStreamed();
      stream.nesting.shrink();
      return delivered || deliverPiece() ? kind : RespToken.INCOMPLETE;
    } finally {
      stream.consumed = origin + at;
      buffer.position(at);
    }
  }

  private void type(byte b) {
    kind = TypeBytes.kind(b, stream, offset());
    type = b;
    tokenOffset = offset();
    streamed = false;
    deliveredPiece = false;
    payloadSeen = 0;
    token.number = Token.UNKNOWN;
    switch (b) {
      case '$', '*' -> beginNumber(Syntax.NULLABLE);
      case '!', '=', '~', '>', '%', '|' -> beginNumber(Syntax.UNSIGNED);
      case ':' -> beginNumber(Syntax.SIGNED);
      case '#' -> state = State.BOOLEAN;
      case '_', '.' -> awaitCrlf();
      case ',' -> {
        doubleState = DoubleSyntax.START;
        state = State.DOUBLE;
      }
      default -> state = State.LINE;
    }
    at++;
  }

  private void beginNumber(Syntax syntax) {
    decimal.begin(syntax, maxNumber());
    state = State.NUMBER;
  }

  private long maxNumber() {
    return switch (type) {
      case ':' -> Long.MAX_VALUE;
      case '$', '!', '=' -> Math.max(stream.limits.maxBulkLength() - payloadSeen, 0);
      case '%', '|' -> stream.limits.maxElements() / 2;
      default -> stream.limits.maxElements();
    };
  }

  private void number(byte b) {
    if (b == '?'
        && decimal.isEmpty()
        && !streamed
        && stream.acceptsResp3()
        && TypeBytes.streams(type)) {
      streamed = true;
      at++;
      ended = State.TYPE;
      state = State.CR;
      return;
    }
    switch (decimal.accept(b)) {
      case MORE -> at++;
      case DONE -> {
        if (type == '=' && decimal.value() < VerbatimFormat.PREFIX_LENGTH) {
          throw Failures.malformed(
              offset(),
              "expected a length of at least 4, for the format and ':', but found "
                  + decimal.value());
        }
        awaitCrlf();
      }
      case UNEXPECTED -> throw Failures.unexpected(offset(), decimal.expected(), b);
      case TOO_LONG ->
          throw Failures.fixedLimit(offset(), "bytes in a number", DecimalScanner.MAX_TEXT);
      case TOO_LARGE -> throw tooLarge();
    }
  }

  private RespProtocolException tooLarge() {
    return switch (type) {
      case ':' ->
          Failures.malformed(offset(), "expected an integer of 64 bits but found a larger one");
      case '$', '!', '=' ->
          Failures.limit(
              offset(), "bytes in a string", stream.limits.maxBulkLength(), "maxBulkLength");
      default -> TypeBytes.tooManyElements(stream, offset());
    };
  }

  private void line(ByteBuffer buffer, int end) {
    int max = type == '(' ? MAX_BIG_NUMBER : stream.limits.maxLineLength();
    int room = Math.max(max - payloadSeen, 0);
    int stop = Words.lineBreak(buffer, at, end - at > room ? at + room : end);
    takePiece(stop - at);
    if (stop == end) {
      return;
    }
    byte b = buffer.get(stop);
    if (b == '\n') {
      throw Failures.unexpected(offset(), "CRLF", b);
    }
    if (b != '\r') {
      throw type == '('
          ? Failures.fixedLimit(offset(), "bytes in a big number", max)
          : Failures.limit(offset(), "bytes in a line", max, "maxLineLength");
    }
    awaitCrlf();
  }

  private void real(ByteBuffer buffer) {
    byte b = buffer.get(at);
    if (b == '\r' && DoubleSyntax.isComplete(doubleState)) {
      token.real = DoubleParser.parse(doubleText.view(), 0, doubleText.size());
      doubleText.clear();
      awaitCrlf();
      return;
    }
    doubleState = DoubleSyntax.next(doubleState, b);
    if (doubleState == DoubleSyntax.REJECTED) {
      throw Failures.unexpected(offset(), "a double, such as -1.5e3, inf or nan,", b);
    }
    if (doubleText.size() == MAX_DOUBLE) {
      throw Failures.fixedLimit(offset(), "bytes in a double", MAX_DOUBLE);
    }
    doubleText.append(buffer, at++, 1);
  }

  private void bool(byte b) {
    if (b != 't' && b != 'f') {
      throw Failures.unexpected(offset(), "'t' or 'f'", b);
    }
    token.number = b == 't' ? 1 : 0;
    at++;
    awaitCrlf();
  }

  private void payload(ByteBuffer buffer, int end) {
    int count = Math.min(payloadLeft, end - at);
    int colon = VerbatimFormat.PREFIX_LENGTH - 1 - payloadSeen;
    if (type == '=' && colon >= 0 && colon < count && buffer.get(at + colon) != ':') {
      throw Failures.unexpected(offset() + colon, "':' after the format", buffer.get(at + colon));
    }
    takePiece(count);
    payloadLeft -= count;
    if (payloadLeft == 0) {
      awaitCrlf();
    }
  }

  private boolean afterCrlf() {
    if (ended == State.NUMBER) {
      return afterNumber(decimal.value());
    }
    if (streamed && type == '$') {
      state = State.CHUNK;
      return deliverPiece();
    }
    if (streamed) {
      requireRoomToNest();
      stream.nesting.openStreamed(type == '%');
      return deliver(false);
    }
    if (kind == RespToken.END) {
      stream.nesting.closeStreamed();
    }
    return deliver(true);
  }

  private boolean afterNumber(long number) {
    if (number < 0 && type != ':') {
      kind = RespToken.NULL;
      token.number = type;
      return deliver(true);
    }
    if (!streamed) {
      token.number = number;
    }
    if (type == ':' || (streamed && number == 0)) {
      return deliver(true);
    }
    if (type == '$' || type == '!' || type == '=') {
      payloadLeft = (int) number;
      state = State.PAYLOAD;
      return false;
    }
    requireRoomToNest();
    long values = TypeBytes.values(kind, number);
    if (values > 0) {
      stream.nesting.open(values);
    }
    return deliver(values == 0);
  }

  private void requireRoomToNest() {
    int max = stream.limits.maxDepth();
    if (stream.nesting.depth() >= max) {
      throw Failures.limit(tokenOffset, "levels of nesting", max, "maxDepth");
    }
  }

  private void takePiece(int count) {
    token.start = at;
    token.length = count;
    payloadSeen += count;
    at += count;
  }

  /** Delivers the current piece, if there is one, of a string that has not ended. */
  private boolean deliverPiece() {
    if (token.length == 0) {
      return false;
    }
    token.flags = deliveredPiece ? 0 : Token.FIRST_PIECE;
    deliveredPiece = true;
    return true;
  }

  private boolean deliver(boolean endsValue) {
    state = State.TYPE;
    stream.consumed = offset();
    token.flags = deliveredPiece ? Token.LAST_PIECE : Token.WHOLE;
    if (endsValue && stream.endValue()) {
      token.flags |= Token.FRAME_ENDED;
    }
    return true;
  }

  private void awaitCrlf() {
    ended = state;
    state = State.CR;
  }

  private void expect(char wanted, String expected, ByteBuffer buffer) {
    if (buffer.get(at) != wanted) {
      throw Failures.unexpected(offset(), expected, buffer.get(at));
    }
    at++;
  }

  private long offset() {
    return origin + at;
  }
}
