package io.respcodec.decode;

import io.respcodec.ParseResult;
import io.respcodec.RespType;
import io.respcodec.RespValue;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The place that the typed reads have reached in a {@link ReplySource}, and their slow path.
 *
 * <p>{@link RespReader} first offers each token to {@link WholeTokens}. Any other value is read
 * here by a {@link RespParser}. So every error comes from the parser's state machine, and a read
 * that times out can resume. Both advance the same {@link ReplyStream}, which counts the aggregates
 * that the caller has entered.
 */
final class ReplyCursor {
  /** A read of many values that the source interrupted. Only the same method can resume it. */
  record Unfinished(
      String method, List<@Nullable Object> list, int count, @Nullable RuntimeException mismatch) {}

  private record Parsed(RespValue value, ValuePosition.@Nullable Index index) {}

  final RespParser parser = new RespParser();
  final ReplyStream stream = parser.stream;
  final ValuePosition position = new ValuePosition();
  final WholeTokens tokens;
  private final ReplySource input;
  private @Nullable RespTokenizer skipper;

  /** Values that were parsed ahead: one that was peeked at, or a streamed aggregate's elements. */
  private final Deque<Parsed> parsed = new ArrayDeque<>(1);

  /** Whether the next value starts at the buffer's position, with nothing of it held elsewhere. */
  private boolean atValue = true;

  private @Nullable Unfinished unfinished;
  private boolean resumesAtValue;

  /** What the source threw last. */
  @Nullable Exception interruption;

  ReplyCursor(ReplySource input) {
    this.input = input;
    tokens = new WholeTokens(input, stream);
  }

  boolean hasParsedValue() {
    return !parsed.isEmpty();
  }

  /** Returns whether a part of the current reply was given to the caller. */
  boolean isInsideAggregate() {
    markValue();
    return position.depth > 0
        || unfinished != null
        || (hasParsedValue() && parsed.element().index != null);
  }

  RespType parseType() throws IOException {
    OpenAggregate header = parseHeader();
    return header != null
        ? RespType.valueOf(header.kind.name())
        : parsed.element().value.withoutAttributes().type();
  }

  void suspend(Unfinished read) {
    unfinished = read;
    resumesAtValue = atValue;
    atValue = false;
  }

  /** Returns the read that {@code method} left unfinished, if there is one. */
  @Nullable Unfinished resume(String method) {
    Unfinished rest = unfinished;
    if (rest == null || !rest.method.equals(method)) {
      return null;
    }
    unfinished = null;
    atValue = resumesAtValue;
    return rest;
  }

  void skipValue() throws IOException {
    if (resume("skipValue") == null && takeParsed() != null) {
      return;
    }
    markValue();
    atValue = false;
    try {
      skipTo(position.depth);
    } catch (IOException | NothingYetException e) {
      suspend(new Unfinished("skipValue", List.of(), 0, null));
      throw e;
    }
  }

  /** Skips what is left of the reply that holds the offset {@code start}. */
  void skipReply(long start) throws IOException {
    stream.throwIfFailed();
    parsed.clear();
    unfinished = null;
    if (stream.frameStart <= start) {
      skipTo(0);
    }
    atValue = true;
  }

  /** Skips from anywhere in a value until one ends inside {@code depth} aggregates. */
  private void skipTo(int depth) throws IOException {
    parser.release();
    if (skipper == null) {
      skipper = new RespTokenizer(parser.scanner);
    }
    for (int fills = 1; !skipBuffered(skipper, depth); fills++) {
      fill(fills);
    }
    atValue = true;
    input.shrink();
  }

  private boolean skipBuffered(RespTokenizer skipper, int depth) {
    ByteBuffer bytes = input.lend();
    try {
      return skipper.skipWithinFrame(bytes, depth);
    } catch (Throwable e) {
      fail(e);
      throw e;
    } finally {
      input.position = bytes.position();
    }
  }

  /** Starts afresh at offset 0. */
  void restart() {
    if (atValue && stream.ready && stream.nesting.depth() == 0) {
      stream.consumed = 0;
      stream.frameStart = 0;
    } else {
      parser.reset();
      parsed.clear();
      atValue = true;
    }
  }

  void fail(Throwable cause) {
    stream.fail(cause);
    parser.release();
    parsed.clear();
    unfinished = null;
  }

  /** Notes the position of the next value, before the parser takes any of it. */
  void markValue() {
    if (atValue) {
      position.depth = stream.nesting.depth();
      position.streamed = null;
    }
  }

  RespValue parseValue() throws IOException {
    for (int fills = 1; ; fills++) {
      RespValue value = bufferedValue();
      if (value != null) {
        return value;
      }
      fill(fills);
    }
  }

  /** Returns the next value if it ends among the bytes that were already read. */
  @Nullable RespValue bufferedValue() {
    RespValue ahead = atValue ? null : takeParsed();
    if (ahead != null) {
      return ahead;
    }
    markValue();
    boolean untouched = atValue && input.position == input.limit;
    if (parse(false) instanceof RespValue value) {
      if (!atValue) {
        atValue = true;
        input.shrink();
      }
      return value;
    }
    atValue = untouched;
    return null;
  }

  private @Nullable RespValue takeParsed() {
    requireNoUnfinishedRead();
    Parsed next = parsed.poll();
    if (next == null) {
      return null;
    }
    position.streamed = next.index;
    atValue = parsed.isEmpty();
    return next.value;
  }

  /** Returns whether the next value starts in the buffer, where a fast path may take it. */
  boolean isReady() {
    return atValue && stream.ready && input.position < input.limit;
  }

  /** Reads from the source if only the empty buffer keeps this from being ready. */
  boolean refill() throws IOException {
    if (!atValue || !stream.ready) {
      return false;
    }
    fill(stream.consumed == stream.frameStart ? 0 : 1);
    return true;
  }

  /**
   * Completes a bulk string that spans two reads, in the buffer, and returns whether it did. The
   * parser would first join the pieces in another array.
   */
  boolean readRestOfString() throws IOException {
    int size = isReady() ? tokens.cutStringSize() : 0;
    while (input.limit - input.position < size) {
      try {
        if (!input.extend(size + 2)) {
          return false;
        }
      } catch (IOException e) {
        interruption = e;
        throw e;
      }
    }
    return size > 0;
  }

  /** Enters a counted aggregate and returns its values, or returns -1 before any other value. */
  int enterCounted() throws IOException {
    OpenAggregate header = parseHeader();
    if (header == null) {
      return -1;
    }
    int innermost = stream.nesting.depth() - 1;
    for (int level = position.depth; level <= innermost; level++) {
      position.entered(level, level == innermost ? header.expected : 0);
    }
    parser.release();
    atValue = true;
    return header.expected;
  }

  /** Enters a streamed aggregate, which was parsed whole. */
  int enter(List<RespValue> elements) {
    for (int i = elements.size() - 1; i >= 0; i--) {
      parsed.push(new Parsed(elements.get(i), new ValuePosition.Index(position.streamed, i)));
      atValue = false;
    }
    return elements.size();
  }

  /**
   * Parses up to the end of a counted aggregate's header, and returns that aggregate. Any other
   * value is parsed whole and put first in {@link #parsed}, and the result is then null.
   */
  private @Nullable OpenAggregate parseHeader() throws IOException {
    requireNoUnfinishedRead();
    markValue();
    atValue = false;
    for (int fills = 1; parsed.isEmpty() && parser.openHeader() == null; fills++) {
      if (parse(true) instanceof RespValue value) {
        parsed.push(new Parsed(value, null));
      } else if (parser.openHeader() == null) {
        fill(fills);
      }
    }
    return parsed.isEmpty() ? parser.openHeader() : null;
  }

  private ParseResult parse(boolean toHeader) {
    ByteBuffer bytes = input.lend();
    try {
      return parser.parse(bytes, toHeader);
    } finally {
      input.position = bytes.position();
    }
  }

  private void fill(int earlierFills) throws IOException {
    try {
      int count = input.fill(earlierFills);
      if (count < 0) {
        parser.endOfInput();
        throw new EOFException("expected a value but the input ended");
      }
      if (count == 0) {
        throw new NothingYetException();
      }
    } catch (IOException | RuntimeException e) {
      interruption = e;
      throw e;
    }
  }

  private void requireNoUnfinishedRead() {
    if (unfinished != null) {
      throw new IllegalStateException(
          "a value is partly read; call " + unfinished.method + "() again to finish it");
    }
  }

  static final class NothingYetException extends IllegalStateException {
    private static final long serialVersionUID = 1;

    NothingYetException() {
      super("the channel is non-blocking; use readValue()");
    }
  }
}
