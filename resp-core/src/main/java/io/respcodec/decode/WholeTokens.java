package io.respcodec.decode;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.respcodec.RespBulkString;
import io.respcodec.RespNull;
import io.respcodec.RespSimpleString;
import io.respcodec.RespType;
import io.respcodec.RespValue;
import io.respcodec.internal.Copies;
import io.respcodec.internal.Headers;
import io.respcodec.internal.Words;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The fast paths of {@link RespReader}. Each takes the next token only if it is whole in the
 * buffer, well formed and within every limit, and otherwise consumes nothing.
 *
 * <p>A word that is loaded near the buffer's limit includes stale bytes. They do no harm, because a
 * token is taken only if it ends before the limit.
 */
final class WholeTokens {
  static final int NO_MATCH = -1;

  // What text() returns for the replies that it consumes itself. Nearly every reply in a
  // transaction is one of the two statuses, so they are returned as constants and not decoded.
  static final int NULL = -2;
  static final int OK = -3;
  static final int QUEUED = -4;

  private static final RespSimpleString QUEUED_VALUE = RespSimpleString.of("QUEUED");

  /** Holds the result of {@link #shortInteger} and of {@link #number(boolean)}. */
  final WholeLines lines;

  /** The result of {@link #number(boolean)} for a real number. */
  double real;

  /** The index of the payload that {@link #text} found. */
  private int start;

  private final ReplySource input;
  private final ReplyStream stream;

  WholeTokens(ReplySource input, ReplyStream stream) {
    this.input = input;
    this.stream = stream;
    lines = new WholeLines(stream);
  }

  /**
   * Matches {@code $ length \r \n payload \r \n} or {@code + payload \r \n}, and returns the
   * length. The caller then calls {@link #takeString} or {@link #takeBytes}.
   */
  int text() {
    int at = input.position;
    int end = end(at);
    long word = Words.word(input.array, at);
    if ((byte) word == '$') {
      int length = Headers.number(word);
      start = at + Headers.size(word);
      if (isPayload(start, length, end)) {
        return length;
      }
    } else if ((byte) word == '+') {
      return status(at + 1, end);
    }
    return nil() ? NULL : NO_MATCH;
  }

  /** Matches any of the three nulls. */
  boolean nil() {
    int at = input.position;
    int size = stream.nullSize(Words.word(input.array, at));
    return size > 0 && size <= end(at) - at && consume(at + size);
  }

  private int status(int from, int end) {
    long word = Words.word(input.array, from);
    int length = Words.lineBreak(word);
    start = from;
    if (length == Long.BYTES) {
      return longStatus(from, end);
    }
    if (length > stream.limits.maxLineLength() || !isLine(from, length, end)) {
      return NO_MATCH;
    }
    if (word == 0x0A0D_4445_5545_5551L && consume(from + 8)) { // Q U E U E D \r \n
      return QUEUED;
    }
    return (int) word == 0x0A0D_4B4F && consume(from + 4) ? OK : length; // O K \r \n
  }

  private int longStatus(int from, int end) {
    ByteBuffer bytes = input.lend();
    int next = lines.status(bytes, Words.word(bytes, from - 1, end), from - 1, end);
    return next == WholeLines.NO_MATCH ? NO_MATCH : next - 2 - from;
  }

  /**
   * If the next token is a bulk string whose payload the buffer cuts, returns the size of its
   * header and payload. The state machine would find no error before their end. Otherwise it
   * returns 0.
   */
  int cutStringSize() {
    long word = Words.word(input.array, input.position);
    if ((byte) word != '$') {
      return 0;
    }
    int length = Headers.number(word);
    int size = Headers.size(word) + length;
    boolean cut =
        length <= stream.limits.maxBulkLength()
            && input.limit - input.position >= Headers.size(word)
            && input.limit - input.position < size;
    return cut && stream.frameEnd(0, size) == size ? size : 0;
  }

  /** Returns the next value if it is a string or RESP2's null string, else Java's null. */
  @Nullable RespValue string() {
    byte type = input.array[input.position];
    int length = type == '$' || type == '+' ? text() : NO_MATCH;
    return switch (length) {
      case NO_MATCH -> null;
      case NULL -> RespNull.BULK_STRING;
      case OK -> RespSimpleString.OK;
      case QUEUED -> QUEUED_VALUE;
      default ->
          type == '$' ? RespBulkString.wrap(copy(length)) : RespSimpleString.wrap(copy(length));
    };
  }

  /** Returns the string that {@link #text} found, and consumes it. */
  @Nullable String takeString(int length) {
    if (length < 0) {
      return length == NULL ? null : length == OK ? "OK" : "QUEUED";
    }
    String text = new String(input.array, start, length, UTF_8);
    consume(start + length + 2);
    return text;
  }

  /** Returns the bytes that {@link #text} found, and consumes them. */
  byte @Nullable [] takeBytes(int length) {
    if (length >= 0) {
      return copy(length);
    }
    return length == NULL
        ? null
        : length == OK ? new byte[] {'O', 'K'} : new byte[] {'Q', 'U', 'E', 'U', 'E', 'D'};
  }

  private byte[] copy(int length) {
    byte[] bytes = Copies.of(input.array, start, length);
    consume(start + length + 2);
    return bytes;
  }

  /**
   * Adds strings and nulls to {@code list}, up to {@code count}, and returns whether it added any.
   */
  boolean strings(List<@Nullable Object> list, int count, boolean text) {
    byte[] array = input.array;
    int at = input.position;
    int end = end(at);
    int before = list.size();
    for (int i = before; i < count; i++) {
      long word = Words.word(array, at);
      int length = Headers.number(word);
      int from = at + Headers.size(word);
      if ((byte) word == '$' && isPayload(from, length, end)) {
        list.add(text ? new String(array, from, length, UTF_8) : Copies.of(array, from, length));
        at = from + length + 2;
      } else {
        int size = stream.nullSize(word);
        if (size == 0 || size > end - at) {
          break;
        }
        list.add(null);
        at += size;
      }
    }
    if (list.size() > before) {
      stream.nesting.skip(list.size() - before - 1);
      return consume(at);
    }
    int length = text();
    return length != NO_MATCH && list.add(text ? takeString(length) : takeBytes(length));
  }

  /** Matches {@code : digits \r \n}, with up to eight digits. */
  boolean shortInteger() {
    byte[] array = input.array;
    int at = input.position;
    if (array[at] != ':') {
      return false;
    }
    long word = Words.word(array, at + 1);
    int digits = Words.leadingDigits(word);
    if (digits == 0 || !isLine(at + 1, digits, end(at))) {
      return false;
    }
    lines.integer = Words.digitsValue(word, digits);
    return consume(at + digits + 3);
  }

  /**
   * Matches {@code , number \r \n} if {@code real}, and else {@code : number \r \n}. It also
   * matches a bulk string that holds such a number, as RESP2 sends scores.
   */
  boolean number(boolean real) {
    int at = input.position;
    int end = end(at);
    long word = Words.word(input.array, at);
    if ((byte) word == '$') {
      int length = Headers.number(word);
      int from = at + Headers.size(word);
      return isPayload(from, length, end)
          && number(real, from, end) == from + length + 2
          && consume(from + length + 2);
    }
    return (byte) word == (real ? ',' : ':')
        && (!real || stream.acceptsResp3())
        && consume(number(real, at + 1, end));
  }

  private int number(boolean real, int from, int end) {
    ByteBuffer bytes = input.lend();
    int next = real ? lines.decimal(bytes, from, end) : lines.integer(bytes, from, end);
    if (real && next != WholeLines.NO_MATCH) {
      this.real = lines.real(bytes, from, next);
    }
    return next;
  }

  /** Matches {@code # t \r \n} and {@code : 1 \r \n} as 1, and their opposites as 0. */
  int bool() {
    int at = input.position;
    int value =
        switch ((int) Words.word(input.array, at)) {
          case 0x0A0D_313A -> 1;
          case 0x0A0D_303A -> 0;
          case 0x0A0D_7423 -> stream.acceptsResp3() ? 1 : NO_MATCH;
          case 0x0A0D_6623 -> stream.acceptsResp3() ? 0 : NO_MATCH;
          default -> NO_MATCH;
        };
    return value != NO_MATCH && end(at) - at >= 4 && consume(at + 4) ? value : NO_MATCH;
  }

  /** Matches {@code * count \r \n} and the like, enters the aggregate, and returns its values. */
  int header() {
    int at = input.position;
    long word = Words.word(input.array, at);
    int values = stream.aggregateValues(word, stream.nesting.depth());
    int next = at + Headers.size(word);
    if (values < 0 || next > end(at)) {
      return NO_MATCH;
    }
    if (values == 0) {
      consume(next);
    } else {
      advance(next);
      stream.nesting.open(values);
    }
    return values;
  }

  /** Returns the type of the next value if its first two bytes tell it, and consumes nothing. */
  @Nullable RespType type() {
    int at = input.position;
    int available = input.limit - at;
    return switch (input.array[at]) {
      case '+' -> RespType.SIMPLE_STRING;
      case '-' -> RespType.ERROR;
      case ':' -> RespType.INTEGER;
      case '$' ->
          available < 2 ? null : input.array[at + 1] == '-' ? RespType.NULL : RespType.BULK_STRING;
      case '*' ->
          available < 2 ? null : input.array[at + 1] == '-' ? RespType.NULL : RespType.ARRAY;
      default -> stream.acceptsResp3() ? resp3Type(input.array[at]) : null;
    };
  }

  private static @Nullable RespType resp3Type(byte type) {
    return switch (type) {
      case '_' -> RespType.NULL;
      case '#' -> RespType.BOOLEAN;
      case ',' -> RespType.DOUBLE;
      case '%' -> RespType.MAP;
      case '~' -> RespType.SET;
      case '>' -> RespType.PUSH;
      default -> null;
    };
  }

  private int end(int at) {
    return stream.frameEnd(at, input.limit);
  }

  private boolean isPayload(int from, int length, int end) {
    return length <= stream.limits.maxBulkLength() && isLine(from, length, end);
  }

  private boolean isLine(int from, int length, int end) {
    return length <= end - from - 2 && (char) Words.word(input.array, from + length) == Words.CRLF;
  }

  /** Ends a value at {@code next}, unless that is {@link WholeLines#NO_MATCH}. */
  private boolean consume(int next) {
    if (next == WholeLines.NO_MATCH) {
      return false;
    }
    advance(next);
    stream.endValue();
    return true;
  }

  private void advance(int next) {
    stream.consumed += next - input.position;
    input.position = next;
  }
}
