package io.respcodec.nio;

import io.respcodec.ParseResult;
import io.respcodec.RespBulkString;
import io.respcodec.RespType;
import io.respcodec.RespValue;
import io.respcodec.decode.RespParser;
import io.respcodec.internal.ParserControl;
import io.respcodec.internal.ReplyStream;
import java.io.EOFException;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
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

  /** A list whose reading stopped at an {@link IOException}. */
  private record UnfinishedList(
      List<@Nullable Object> list, int count, boolean text, @Nullable RuntimeException mismatch) {}

  final RespParser parser = new RespParser();
  private final ParserControl control = ParserControl.of(parser);
  private final ReplyStream stream = control.stream();
  private final InputBuffer input;
  private final WholeTokens tokens;

  /** Values that were parsed ahead: one that was peeked at, or a streamed aggregate's elements. */
  private final Deque<RespValue> parsed = new ArrayDeque<>(1);

  private @Nullable UnfinishedList unfinished;

  /** Whether the next value starts at the buffer's position, with nothing of it held elsewhere. */
  private boolean atValue = true;

  TypedReads(InputBuffer input) {
    this.input = input;
    tokens = new WholeTokens(input, stream);
  }

  boolean isInsideFrame() {
    return stream.isInsideFrame() || hasParsedValue();
  }

  boolean hasParsedValue() {
    return !parsed.isEmpty();
  }

  // Each read tests for an empty buffer itself. A shared method that could read from the source
  // would be too large for the JIT to inline, and most calls would pay for that in vain.

  @Nullable String string() throws IOException {
    int length = isReady() || refill() ? tokens.text() : WholeTokens.NO_MATCH;
    if (length == WholeTokens.NO_MATCH) {
      return readRestOfString() ? string() : toString(parseValue());
    }
    return tokens.takeString(length);
  }

  byte @Nullable [] bytes() throws IOException {
    int length = isReady() || refill() ? tokens.text() : WholeTokens.NO_MATCH;
    if (length == WholeTokens.NO_MATCH) {
      return readRestOfString() ? bytes() : toBytes(parseValue());
    }
    return tokens.takeBytes(length);
  }

  long integer() throws IOException {
    return (isReady() || refill()) && (tokens.shortInteger() || tokens.integer())
        ? tokens.lines.integer
        : parseValue().asLong();
  }

  double real() throws IOException {
    return (isReady() || refill()) && tokens.real() ? tokens.lines.real : parseValue().asDouble();
  }

  int count() throws IOException {
    int count = isReady() || refill() ? tokens.header() : WholeTokens.NO_MATCH;
    return count >= 0 ? count : parseCount();
  }

  RespType peek() throws IOException {
    RespType type = isReady() || refill() ? tokens.type() : null;
    if (type == null) {
      type = parseHeader();
    }
    return type != null ? type : parsed.element().withoutAttributes().type();
  }

  RespValue value() throws IOException {
    RespValue value = isReady() || refill() ? tokens.scalar() : null;
    if (value != null) {
      return value;
    }
    return readRestOfString() ? value() : parseValue();
  }

  /** Returns a list of strings if {@code text}, and else of arrays. */
  @SuppressWarnings("unchecked")
  <T extends @Nullable Object> @Nullable List<T> list(boolean text) throws IOException {
    UnfinishedList rest = unfinished;
    if (rest != null && rest.text == text) {
      unfinished = null;
      return (List<T>) fill(rest.list, rest.count, text, rest.mismatch);
    }
    int count = isReady() || refill() ? tokens.header() : WholeTokens.NO_MATCH;
    if (count < 0) {
      count = parseCount();
    }
    if (count < 0) {
      return null;
    }
    List<@Nullable Object> list = new ArrayList<>(Math.min(count, MAX_RESERVED));
    return (List<T>) fill(list, count, text, null);
  }

  /** Reads all the elements, and only then throws for the first one that is no string. */
  private List<@Nullable Object> fill(
      List<@Nullable Object> list, int count, boolean text, @Nullable RuntimeException earlier)
      throws IOException {
    RuntimeException mismatch = earlier;
    try {
      while (list.size() < count) {
        if (isReady() || refill()) {
          tokens.strings(list, count, text);
          if (list.size() == count || input.position == input.limit || readRestOfString()) {
            continue;
          }
        }
        RespValue element = value();
        try {
          list.add(text ? toString(element) : toBytes(element));
        } catch (IllegalStateException e) {
          mismatch = mismatch == null ? e : mismatch;
          list.add(null);
        }
      }
    } catch (IOException | NothingYetException e) {
      unfinished = new UnfinishedList(list, count, text, mismatch);
      atValue = false;
      throw e;
    } catch (Throwable e) {
      stream.fail(e); // The elements that were read are lost.
      parsed.clear();
      throw e;
    }
    if (mismatch != null) {
      throw mismatch;
    }
    return list;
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
    if (!atValue) {
      requireNoUnfinishedList();
      if (!parsed.isEmpty()) {
        RespValue value = parsed.pop();
        atValue = parsed.isEmpty();
        return value;
      }
    }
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
      if (!input.extend(size + 2)) {
        return false;
      }
    }
    return size > 0;
  }

  private int parseCount() throws IOException {
    if (parseHeader() != null) {
      atValue = true;
      return control.enter();
    }
    RespValue value = value();
    if (value.isNull()) {
      return -1;
    }
    List<RespValue> elements = value.asList();
    for (int i = elements.size() - 1; i >= 0; i--) {
      parsed.push(elements.get(i));
      atValue = false;
    }
    return elements.size();
  }

  /**
   * Parses up to the end of a counted aggregate's header, and returns its type. Any other value is
   * parsed whole and put first in {@link #parsed}, and the result is then null.
   */
  private @Nullable RespType parseHeader() throws IOException {
    requireNoUnfinishedList();
    atValue = false;
    for (int fills = 1; parsed.isEmpty() && control.openHeader() == null; fills++) {
      if (parse(true) instanceof RespValue value) {
        parsed.push(value);
      } else if (control.openHeader() == null) {
        fill(fills);
      }
    }
    return parsed.isEmpty() ? control.openHeader() : null;
  }

  private ParseResult parse(boolean toHeader) {
    try {
      return toHeader ? control.parseToHeader(input.lend()) : parser.parse(input.lend());
    } finally {
      input.takeBack();
    }
  }

  private void fill(int earlierFills) throws IOException {
    int count = input.fill(earlierFills);
    if (count < 0) {
      parser.endOfInput();
    }
    requireInput(count);
  }

  /** Throws unless a fill that returned {@code count} brought bytes. */
  static void requireInput(int count) throws EOFException {
    if (count < 0) {
      throw new EOFException("expected a value but the input ended");
    }
    if (count == 0) {
      throw new NothingYetException();
    }
  }

  private void requireNoUnfinishedList() {
    if (unfinished != null) {
      throw new IllegalStateException(
          "a list is partly read; call "
              + (unfinished.text ? "nextStringList()" : "nextBytesList()")
              + " again to finish it");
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
