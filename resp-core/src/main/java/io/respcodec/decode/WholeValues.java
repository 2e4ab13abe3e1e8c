package io.respcodec.decode;

import io.respcodec.RespBulkString;
import io.respcodec.RespDouble;
import io.respcodec.RespInteger;
import io.respcodec.RespSimpleString;
import io.respcodec.RespValue;
import io.respcodec.internal.Copies;
import io.respcodec.internal.Headers;
import io.respcodec.internal.Words;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The parser's fast path, which builds the common values while their tokens lie whole in the
 * buffer. At the first token that it does not take, it stops and hands the aggregates that it has
 * begun to the parser, so nothing is read twice. It recurses at most {@link
 * OpenAggregate#RESERVING_LEVELS} deep.
 */
final class WholeValues {
  private final ReplyStream stream;
  private final WholeLines lines;

  /** The aggregates that the last call left unfinished, innermost first. */
  final List<OpenAggregate> begun = new ArrayList<>();

  /** The buffer index after what the last call consumed. */
  int cursor;

  WholeValues(ReplyStream stream) {
    this.stream = stream;
    lines = new WholeLines(stream);
  }

  /** Returns the value at {@code at}, which lies inside {@code depth} aggregates; or null. */
  @Nullable RespValue value(ByteBuffer buffer, int at, int end, int depth) {
    cursor = at;
    long word = Words.word(buffer, at, end);
    return switch ((byte) word) {
      case '$' -> bulkString(buffer, word, at, end);
      case '+' -> simpleString(buffer, word, at, end);
      case ':' ->
          reached(lines.integer(buffer, at + 1, end)) ? new RespInteger(lines.integer) : null;
      case ',' ->
          reached(lines.scalar(buffer, word, at, end))
              ? new RespDouble(lines.real(buffer, at + 1, cursor))
              : null;
      default -> aggregate(buffer, word, at, end, depth);
    };
  }

  private @Nullable RespValue bulkString(ByteBuffer buffer, long word, int at, int end) {
    if (!reached(lines.bulk(buffer, word, at, end))) {
      return nil(word, at);
    }
    int start = at + Headers.size(word);
    return RespBulkString.wrap(Copies.of(buffer, start, cursor - start - 2));
  }

  /** Reads what it can of the elements that {@code open} still needs. */
  void fill(ByteBuffer buffer, int at, int end, OpenAggregate open, int depth) {
    cursor = at;
    open.makeRoom();
    open.size = elements(buffer, end, open.elements, open.size, depth);
  }

  private int elements(ByteBuffer buffer, int end, RespValue[] elements, int from, int depth) {
    int i = from;
    for (; i < elements.length; i++) {
      // Strings are taken in this loop, because the JIT does not inline the recursive call.
      long word = Words.word(buffer, cursor, end);
      RespValue element =
          (byte) word == '$'
              ? bulkString(buffer, word, cursor, end)
              : value(buffer, cursor, end, depth);
      if (element == null) {
        break;
      }
      elements[i] = element;
    }
    return i;
  }

  private @Nullable RespValue nil(long word, int at) {
    cursor = at + stream.nullSize(word);
    return cursor > at ? TypeBytes.nullValue((byte) word) : null;
  }

  private @Nullable RespValue simpleString(ByteBuffer buffer, long word, int at, int end) {
    if (!reached(lines.status(buffer, word, at, end))) {
      return null;
    }
    return WholeLines.isOk(word)
        ? RespSimpleString.OK
        : RespSimpleString.wrap(Copies.of(buffer, at + 1, cursor - at - 3));
  }

  private @Nullable RespValue aggregate(ByteBuffer buffer, long word, int at, int end, int depth) {
    int values = stream.aggregateValues(word, depth);
    if (values < 0 || depth >= OpenAggregate.RESERVING_LEVELS) {
      return nil(word, at);
    }
    RespToken kind = TypeBytes.aggregate((byte) word);
    cursor = at + Headers.size(word);
    RespValue[] elements = new RespValue[Math.min(values, OpenAggregate.RESERVED_SLOTS)];
    int size = elements(buffer, end, elements, 0, depth + 1);
    if (size == values) {
      return OpenAggregate.build(kind, elements);
    }
    begun.add(new OpenAggregate(kind, values, elements, size));
    return null;
  }

  private boolean reached(int next) {
    if (next == WholeLines.NO_MATCH) {
      return false;
    }
    cursor = next;
    return true;
  }
}
