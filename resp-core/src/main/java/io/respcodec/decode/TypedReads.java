package io.respcodec.decode;

import static java.util.Objects.requireNonNull;

import io.respcodec.ParseResult;
import io.respcodec.RespBulkString;
import io.respcodec.RespType;
import io.respcodec.RespValue;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Reads replies straight into the types that a caller asks for.
 *
 * <p>Each method first offers the next token to {@link WholeTokens}, which takes the common ones if
 * they lie whole in the buffer. Any other value is read by the {@link RespParser} and converted by
 * its own accessor. So every error comes from the parser's state machine, every mismatch from
 * {@link RespValue}, and a read that times out can resume. Both advance the same {@link
 * ReplyStream}, which counts the aggregates that the caller has entered.
 */
final class TypedReads {
  /** A declared count reserves no more slots than this in a list. */
  private static final int MAX_RESERVED = 1024;

  /** The reads that take many values, and so must be resumed by the same method. */
  enum Read {
    STRINGS("nextStringList"),
    BYTES("nextBytesList"),
    MAP("nextStringMap"),
    SKIP("skipValue");

    private final String method;

    Read(String method) {
      this.method = method;
    }
  }

  /** A read that stopped at an {@link IOException}. */
  private record Unfinished(
      Read read, List<@Nullable Object> list, int count, @Nullable RuntimeException mismatch) {}

  private record Parsed(RespValue value, ValuePosition.@Nullable Index index) {}

  final RespParser parser = new RespParser();
  final ReplyStream stream = parser.stream;
  private final RespReader mapperReader = new RespReader(this);
  private final ValuePosition position = new ValuePosition();
  private final ReplySource input;
  private final WholeTokens tokens;
  private @Nullable RespTokenizer skipper;

  /** Values that were parsed ahead: one that was peeked at, or a streamed aggregate's elements. */
  private final Deque<Parsed> parsed = new ArrayDeque<>(1);

  private @Nullable Unfinished unfinished;

  /** Whether the next value starts at the buffer's position, with nothing of it held elsewhere. */
  private boolean atValue = true;

  private boolean resumesAtValue;

  /** What the source threw since the current mapper began. */
  private @Nullable Exception interruption;

  TypedReads(ReplySource input) {
    this.input = input;
    tokens = new WholeTokens(input, stream);
  }

  boolean hasParsedValue() {
    return !parsed.isEmpty();
  }

  // Each read tests for an empty buffer itself. A shared method that could read from the source
  // would be too large for the JIT to inline, and most calls would pay for that in vain.

  @Nullable String string() throws IOException {
    int length = isReady() || refill() ? tokens.text() : WholeTokens.NO_MATCH;
    if (length == WholeTokens.NO_MATCH) {
      return readRestOfString() ? string() : convert(TypedReads::toString);
    }
    return tokens.takeString(length);
  }

  byte @Nullable [] bytes() throws IOException {
    int length = isReady() || refill() ? tokens.text() : WholeTokens.NO_MATCH;
    if (length == WholeTokens.NO_MATCH) {
      return readRestOfString() ? bytes() : convert(TypedReads::toBytes);
    }
    return tokens.takeBytes(length);
  }

  long integer() throws IOException {
    return (isReady() || refill()) && (tokens.shortInteger() || tokens.number(false))
        ? tokens.lines.integer
        : convert(RespValue::asLong);
  }

  double real() throws IOException {
    return (isReady() || refill()) && tokens.number(true)
        ? tokens.real
        : convert(RespValue::asDouble);
  }

  boolean bool() throws IOException {
    int value = isReady() || refill() ? tokens.bool() : WholeTokens.NO_MATCH;
    return value == WholeTokens.NO_MATCH ? convert(RespValue::asBoolean) : value == 1;
  }

  int count() throws IOException {
    int level = stream.nesting.depth();
    int count = isReady() || refill() ? tokens.header() : WholeTokens.NO_MATCH;
    if (count < 0) {
      return parseCount();
    }
    position.entered(level, count);
    return count;
  }

  RespType peek() throws IOException {
    RespType type = isReady() || refill() ? tokens.type() : null;
    if (type != null) {
      return type;
    }
    OpenAggregate header = parseHeader();
    return header != null
        ? RespType.valueOf(header.kind.name())
        : parsed.element().value.withoutAttributes().type();
  }

  RespValue value() throws IOException {
    RespValue value = isReady() || refill() ? tokens.scalar() : null;
    if (value != null) {
      return value;
    }
    return readRestOfString() ? value() : parseValue();
  }

  @SuppressWarnings("unchecked")
  <T extends @Nullable Object> @Nullable List<T> list(Read read) throws IOException {
    Unfinished rest = unfinished;
    if (rest != null && rest.read == read) {
      unfinished = null;
      atValue = resumesAtValue;
      return (List<T>) fill(read, rest.list, rest.count, rest.mismatch);
    }
    int count = count();
    if (count < 0) {
      return null;
    }
    List<@Nullable Object> list = new ArrayList<>(Math.min(count, MAX_RESERVED));
    return (List<T>) fill(read, list, count, null);
  }

  @Nullable Map<@Nullable String, @Nullable String> map() throws IOException {
    if (unfinished != null) {
      return ((StringPairs) requireNonNull(this.<@Nullable Object>list(Read.MAP))).map;
    }
    RespType type = peek();
    if (type != RespType.MAP && type != RespType.ARRAY && type != RespType.NULL) {
      convert(RespValue::asMap); // It throws the mismatch.
    }
    markValue();
    int count = count();
    if (count < 0) {
      return null;
    }
    var pairs = new StringPairs(Math.min(count / 2, MAX_RESERVED));
    fill(Read.MAP, pairs, count, count % 2 == 0 ? null : locate(StringPairs.oddSize(count)));
    return pairs.map;
  }

  /** Reads all the elements, and only then throws for the first one that is no string. */
  private List<@Nullable Object> fill(
      Read read, List<@Nullable Object> list, int count, @Nullable RuntimeException earlier)
      throws IOException {
    boolean text = read != Read.BYTES;
    RuntimeException mismatch = earlier;
    try {
      while (list.size() < count) {
        if (isReady() || refill()) {
          tokens.strings(list, count, text);
          if (list.size() == count || input.position == input.limit || readRestOfString()) {
            continue;
          }
        }
        int length = isReady() ? tokens.text() : WholeTokens.NO_MATCH;
        if (length != WholeTokens.NO_MATCH) {
          list.add(text ? tokens.takeString(length) : tokens.takeBytes(length));
          continue;
        }
        RespValue element = parseValue();
        try {
          list.add(text ? toString(element) : toBytes(element));
        } catch (IllegalStateException e) {
          mismatch = mismatch == null ? locate(e) : mismatch;
          list.add(null);
        }
      }
    } catch (IOException | NothingYetException e) {
      suspend(new Unfinished(read, list, count, mismatch));
      throw e;
    } catch (Throwable e) {
      fail(e); // The elements that were read are lost.
      throw e;
    }
    if (mismatch != null) {
      throw mismatch;
    }
    return list;
  }

  void skip() throws IOException {
    Unfinished rest = unfinished;
    if (rest != null && rest.read == Read.SKIP) {
      unfinished = null;
    } else if (isReady() || refill()) {
      markValue();
    } else if (takeParsed() != null) {
      return;
    }
    try {
      skipTo(position.depth);
    } catch (IOException | NothingYetException e) {
      suspend(new Unfinished(Read.SKIP, List.of(), 0, null));
      throw e;
    }
  }

  /** Skips from anywhere in a value until one ends inside {@code depth} aggregates. */
  private void skipTo(int depth) throws IOException {
    if (!atValue) {
      parser.release();
    }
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

  /** Waits until the next reply has begun, and returns an offset that lies inside it. */
  long awaitReply() throws IOException {
    requireNoMapper();
    stream.throwIfFailed();
    markValue();
    if (position.depth > 0
        || unfinished != null
        || (hasParsedValue() && parsed.element().index != null)) {
      throw new IllegalStateException("a reply is partly read; read or skip the rest of it first");
    }
    if (!isReady()) {
      refill();
    }
    interruption = null;
    return hasParsedValue() ? stream.frameStart - 1 : stream.frameStart;
  }

  /** Runs a mapper on the reply that holds the offset {@code start}. */
  <T extends @Nullable Object> T map(ReplyMapper<T> mapper, long start) throws IOException {
    mapperReader.lastStart = start;
    try {
      return mapper.map(mapperReader);
    } finally {
      mapperReader.lastStart = RespReader.CLOSED;
    }
  }

  /** Skips what a mapper left of its reply, or else fails the stream for good. */
  void skipRest(long start, @Nullable Throwable thrown) throws IOException {
    if (thrown != null && (interruption != null || stream.hasFailed())) {
      // After a timeout the caller may well call again, and would get the next command's reply.
      fail(interruption != null ? interruption : thrown);
      return;
    }
    try {
      stream.throwIfFailed();
      parsed.clear();
      unfinished = null;
      if (stream.frameStart <= start) {
        skipTo(0);
      }
      atValue = true;
    } catch (Throwable e) {
      fail(e);
      if (thrown != null) {
        e.addSuppressed(thrown);
      }
      throw e;
    }
  }

  /** Starts afresh at offset 0. */
  void restart() {
    requireNoMapper();
    if (atValue && stream.ready && stream.nesting.depth() == 0) {
      stream.consumed = 0;
      stream.frameStart = 0;
    } else {
      parser.reset();
      parsed.clear();
      atValue = true;
    }
  }

  boolean isMapping() {
    return mapperReader.lastStart != RespReader.CLOSED;
  }

  void requireNoMapper() {
    if (isMapping()) {
      throw new IllegalStateException(
          "a mapper must read only through the reader that it is given");
    }
  }

  private void suspend(Unfinished read) {
    unfinished = read;
    resumesAtValue = atValue;
    atValue = false;
  }

  private void fail(Throwable cause) {
    stream.fail(cause);
    parser.release();
    parsed.clear();
    unfinished = null;
  }

  /** Notes the position of the next value, before the parser takes any of it. */
  private void markValue() {
    if (atValue) {
      position.depth = stream.nesting.depth();
      position.streamed = null;
    }
  }

  /** Parses the next value, and applies an accessor that may find a mismatch. */
  private <T extends @Nullable Object> T convert(Function<RespValue, T> accessor)
      throws IOException {
    RespValue value = parseValue();
    try {
      return accessor.apply(value);
    } catch (IllegalStateException e) {
      throw locate(e);
    }
  }

  private IllegalStateException locate(IllegalStateException mismatch) {
    return isMapping() ? position.locate(mismatch, stream.nesting) : mismatch;
  }

  private RespValue parseValue() throws IOException {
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
  private boolean isReady() {
    return atValue && stream.ready && input.position < input.limit;
  }

  /** Reads from the source if only the empty buffer keeps this from being ready. */
  private boolean refill() throws IOException {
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
  private boolean readRestOfString() throws IOException {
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

  private int parseCount() throws IOException {
    if (isReady() && tokens.nil()) {
      return -1;
    }
    OpenAggregate header = parseHeader();
    if (header != null) {
      int innermost = stream.nesting.depth() - 1;
      for (int level = position.depth; level <= innermost; level++) {
        position.entered(level, level == innermost ? header.expected : 0);
      }
      parser.release();
      atValue = true;
      return header.expected;
    }
    List<RespValue> elements = convert(value -> value.isNull() ? null : value.asList());
    if (elements == null) {
      return -1;
    }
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
          "a value is partly read; call " + unfinished.read.method + "() again to finish it");
    }
  }

  private static @Nullable String toString(RespValue value) {
    return value.isNull() ? null : value.asString();
  }

  /** Nobody else has seen the value, so its array need not be copied. */
  private static byte @Nullable [] toBytes(RespValue value) {
    if (value.withoutAttributes() instanceof RespBulkString string) {
      return string.unwrap();
    }
    return value.isNull() ? null : value.asBytes();
  }

  private static final class NothingYetException extends IllegalStateException {
    private static final long serialVersionUID = 1;

    NothingYetException() {
      super("the channel is non-blocking; use readValue()");
    }
  }
}
