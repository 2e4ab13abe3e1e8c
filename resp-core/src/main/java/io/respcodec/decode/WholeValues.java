package io.respcodec.decode;

import io.respcodec.RespBulkString;
import io.respcodec.RespDouble;
import io.respcodec.RespInteger;
import io.respcodec.RespLimits;
import io.respcodec.RespNull;
import io.respcodec.RespSimpleString;
import io.respcodec.RespValue;
import io.respcodec.internal.Copies;
import io.respcodec.internal.Headers;
import io.respcodec.internal.ShortStrings;
import io.respcodec.internal.StringRun;
import io.respcodec.internal.Words;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The parser's fast path: builds the common values while their tokens lie whole in the buffer. At
 * the first token that is not its own it stops, and hands over the aggregates that it had begun, so
 * nothing is read twice. It recurses, but only through {@link OpenAggregate#RESERVING_LEVELS}.
 */
final class WholeValues {
  /** Fewer strings cost about as little as values, and are mostly taken one by one. */
  private static final int MIN_RUN = 4;

  /** A smaller aggregate inside another is often of mixed kinds, and would be scanned in vain. */
  private static final int MIN_NESTED_RUN = 16;

  private final ReplyStream stream;
  private final WholeLines lines = new WholeLines();
  private final Window window = new Window();

  /** The aggregates that the last call left unfinished, innermost first. */
  final List<OpenAggregate> begun = new ArrayList<>();

  /** The buffer index after what the last call consumed. */
  int cursor;

  WholeValues(ReplyStream stream) {
    this.stream = stream;
  }

  /** Returns the value at {@code at}, which lies inside {@code depth} aggregates; or null. */
  @Nullable RespValue value(ByteBuffer buffer, int at, int end, int depth) {
    cursor = at;
    window.clear();
    return value(buffer, Words.word(buffer, at, end), at, end, depth);
  }

  private @Nullable RespValue value(ByteBuffer buffer, long word, int at, int end, int depth) {
    if (SharedReplies.matches(word) && stream.limits.maxLineLength() >= 2) {
      cursor = at + SharedReplies.SIZE;
      return SharedReplies.value(word);
    }
    return switch ((byte) word) {
      case '$' -> bulkString(buffer, word, at, end);
      case '*' -> aggregate(buffer, word, at, end, depth, RespToken.ARRAY);
      case '+' -> simpleString(buffer, at, end);
      case ':' ->
          reached(lines.integer(buffer, at + 1, end)) ? new RespInteger(lines.integer) : null;
      default -> stream.acceptsResp3() ? resp3(buffer, word, at, end, depth) : null;
    };
  }

  private @Nullable RespValue bulkString(ByteBuffer buffer, long word, int at, int end) {
    int length = Headers.number(word);
    int start = at + Headers.size(word);
    if (length > stream.limits.maxBulkLength()
        || !Headers.isWholePayload(buffer, start, length, end)) {
      return null;
    }
    cursor = start + length + 2;
    return RespBulkString.wrap(Copies.of(buffer, start, length));
  }

  /** Reads what it can of the elements that {@code open} still needs. */
  void fill(ByteBuffer buffer, int at, int end, OpenAggregate open, int depth) {
    if (open.takesRun() && takesShortStrings()) {
      int stop = at + Math.min(end - at, OpenAggregate.MAX_RUN);
      long passed = ShortStrings.pass(buffer, at, stop, open.expected - open.size);
      cursor = ShortStrings.end(passed);
      open.addRun(buffer, at, cursor, ShortStrings.count(passed));
    } else {
      cursor = at;
      window.clear();
      open.makeRoom();
      open.size = elements(buffer, end, open.elements, open.size, depth);
    }
  }

  private boolean takesShortStrings() {
    return stream.limits.maxBulkLength() >= ShortStrings.MAX_LENGTH;
  }

  private int elements(ByteBuffer buffer, int end, RespValue[] elements, int from, int depth) {
    int i = from;
    while (i < elements.length) {
      long word = Words.word(buffer, cursor, end);
      if ((byte) word == '$') {
        int before = i;
        i = shortStrings(buffer, ShortStrings.joined(word), cursor - 2, end, elements, i);
        if (i > before) {
          continue;
        }
      }
      RespValue element = value(buffer, word, cursor, end, depth);
      if (element == null) {
        break;
      }
      elements[i++] = element;
    }
    return i;
  }

  /** Reads a run of short strings, with its position in a register. {@code first} starts it. */
  private int shortStrings(
      ByteBuffer buffer, long first, int firstCrlf, int end, RespValue[] elements, int from) {
    if (!takesShortStrings()) {
      return from;
    }
    byte[] source;
    int offset;
    int lastWord;
    if (buffer.hasArray()) {
      source = buffer.array();
      offset = buffer.arrayOffset();
      lastWord = offset + end - Long.BYTES;
    } else {
      window.cover(buffer, firstCrlf + 2, end);
      source = window.bytes;
      offset = -window.start;
      lastWord = offset + window.end - Long.BYTES;
    }
    long word = first;
    int crlf = firstCrlf + offset;
    int i = from;
    do {
      int slot = ShortStrings.slot(word);
      int next = crlf + ShortStrings.step(word);
      if (!ShortStrings.matches(slot, word) || lastWord - next < 0) {
        break;
      }
      word = Words.word(source, next);
      if ((char) word != Words.CRLF) {
        break;
      }
      int length = ShortStrings.length(slot);
      elements[i++] = RespBulkString.wrap(Copies.of(source, next - length, length));
      crlf = next;
    } while (i != elements.length);
    cursor = crlf - offset + 2;
    return i;
  }

  private @Nullable RespValue resp3(ByteBuffer buffer, long word, int at, int end, int depth) {
    byte type = (byte) word;
    if (type == ',') {
      return reached(lines.real(buffer, at + 1, end)) ? new RespDouble(lines.real) : null;
    }
    if (WholeLines.isNull(word)) {
      cursor = at + 3;
      return RespNull.NULL;
    }
    RespToken kind = TypeBytes.plainAggregate(type);
    return kind == null ? null : aggregate(buffer, word, at, end, depth, kind);
  }

  private @Nullable RespValue simpleString(ByteBuffer buffer, int at, int end) {
    return reached(WholeLines.text(buffer, at + 1, end, stream.limits.maxLineLength()))
        ? RespSimpleString.wrap(Copies.of(buffer, at + 1, cursor - at - 3))
        : null;
  }

  private @Nullable RespValue aggregate(
      ByteBuffer buffer, long word, int at, int end, int depth, RespToken kind) {
    RespLimits limits = stream.limits;
    int count = Headers.count(word);
    long values = TypeBytes.values(kind, count);
    if (values > limits.maxElements()
        || depth >= limits.maxDepth()
        || depth >= OpenAggregate.RESERVING_LEVELS) {
      return null;
    }
    cursor = at + Headers.size(word);
    if (values >= (depth == 0 ? MIN_RUN : MIN_NESTED_RUN) && takesShortStrings()) {
      int start = cursor;
      RespValue whole = run(buffer, end, kind, count);
      if (cursor != start) {
        return whole;
      }
    }
    RespValue[] elements = new RespValue[Math.min((int) values, OpenAggregate.RESERVED_SLOTS)];
    int size = 0;
    // After a count of one digit, the word goes on with the first header:  * 2 \r \n $ 3 \r \n
    if ((byte) (word >>> 32) == '$' && values > 0) {
      size = shortStrings(buffer, word >>> 16, at + 2, end, elements, 0);
    }
    if (size < values) {
      size = elements(buffer, end, elements, size, depth + 1);
    }
    if (size == values) {
      return OpenAggregate.build(kind, elements);
    }
    begun.add(new OpenAggregate(kind, (int) values, elements, size));
    return null;
  }

  /**
   * Takes an aggregate's elements as a {@link StringRun}, unless one of them is seen to be no short
   * string. The cursor moves if it takes any.
   */
  private @Nullable RespValue run(ByteBuffer buffer, int end, RespToken kind, int count) {
    int start = cursor;
    int values = (int) TypeBytes.values(kind, count);
    long passed = ShortStrings.pass(buffer, start, end, values);
    int stop = ShortStrings.end(passed);
    if (ShortStrings.count(passed) == values) {
      cursor = stop;
      var run = new StringRun(Copies.of(buffer, start, stop - start), values);
      return OpenAggregate.build(kind, run);
    }
    if (stop > start && ShortStrings.mayBeCut(buffer, stop, end)) {
      OpenAggregate open = OpenAggregate.start(kind, count);
      open.addRun(buffer, start, stop, ShortStrings.count(passed));
      begun.add(open);
      cursor = stop;
    }
    return null;
  }

  private boolean reached(int next) {
    if (next == WholeLines.NOT_MINE) {
      return false;
    }
    cursor = next;
    return true;
  }
}
