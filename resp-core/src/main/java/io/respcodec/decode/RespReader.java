package io.respcodec.decode;

import static io.respcodec.decode.WholeTokens.NO_MATCH;

import io.respcodec.RespBulkString;
import io.respcodec.RespInteger;
import io.respcodec.RespType;
import io.respcodec.RespValue;
import io.respcodec.decode.ReplyCursor.Unfinished;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Reads a reply straight into Java types, for a {@link ReplyMapper}. Each method returns the same
 * result as the matching accessor of {@link RespValue}, but builds no {@code RespValue} objects.
 * The methods work the same way in RESP2 and RESP3. The caller owns the arrays, lists and maps that
 * are returned.
 *
 * <p>If the next value has the wrong type, a method consumes the value and throws {@link
 * IllegalStateException}. If the value is an error, the exception is an {@link
 * io.respcodec.ErrorReplyException}. The exception's message gives the value's position in the
 * reply, such as {@code [2][0]}. In a map, each key and each value counts as one position. Reading
 * past the end of the reply, or after the mapper has returned, also throws {@link
 * IllegalStateException}. An {@link IOException} comes only from a blocking source.
 */
public final class RespReader {
  static final long CLOSED = -1;
  static final long UNBOUNDED = Long.MAX_VALUE;

  /** A declared count reserves no more slots than this in a list. */
  private static final int MAX_RESERVED = 1024;

  private final ReplyCursor cursor;
  private final WholeTokens tokens;
  private final ReplyStream stream;

  /** Holds the strings of a map until they are paired. */
  private final ArrayList<@Nullable Object> pairs = new ArrayList<>();

  /** The reader may go on until a frame ends after this offset. */
  long lastStart = CLOSED;

  RespReader(ReplyCursor cursor) {
    this.cursor = cursor;
    tokens = cursor.tokens;
    stream = cursor.stream;
  }

  // Each read tests for an empty buffer itself. A shared method that could read from the source
  // would be too large for the JIT to inline, and most calls would pay for that in vain.

  /**
   * Returns the next value as a tree, whatever its type. An error reply is returned as a value, not
   * thrown.
   */
  public RespValue nextValue() throws IOException {
    boolean ready = isReady() || refill();
    return ready && tokens.shortInteger()
        ? new RespInteger(tokens.lines.integer)
        : otherValue(ready);
  }

  /**
   * Reads the next value with the rules of {@link RespValue#asString()}. Returns null for a RESP
   * null.
   */
  public @Nullable String nextString() throws IOException {
    int length = isReady() || refill() ? tokens.text() : NO_MATCH;
    if (length == NO_MATCH) {
      return cursor.readRestOfString() ? nextString() : convert(RespReader::toText);
    }
    return tokens.takeString(length);
  }

  /**
   * Reads the next value with the rules of {@link RespValue#asBytes()}. Returns null for a RESP
   * null.
   */
  public byte @Nullable [] nextBytes() throws IOException {
    int length = isReady() || refill() ? tokens.text() : NO_MATCH;
    if (length == NO_MATCH) {
      return cursor.readRestOfString() ? nextBytes() : convert(RespReader::toBytes);
    }
    return tokens.takeBytes(length);
  }

  /** Reads the next value with the rules of {@link RespValue#asLong()}. */
  public long nextLong() throws IOException {
    return (isReady() || refill()) && (tokens.shortInteger() || tokens.number(false))
        ? tokens.lines.integer
        : convert(RespValue::asLong);
  }

  /** Reads the next value with the rules of {@link RespValue#asDouble()}. */
  public double nextDouble() throws IOException {
    return (isReady() || refill()) && tokens.number(true)
        ? tokens.real
        : convert(RespValue::asDouble);
  }

  /** Reads a boolean, or the integer 1 or 0 that RESP2 sends instead. */
  public boolean nextBoolean() throws IOException {
    int value = isReady() || refill() ? tokens.bool() : NO_MATCH;
    return value == NO_MATCH ? convert(RespValue::asBoolean) : value == 1;
  }

  /**
   * Reads the next value with the rules of {@link RespValue#asStringList()}. Returns null for a
   * RESP null.
   */
  public @Nullable List<@Nullable String> nextStringList() throws IOException {
    return list("nextStringList", true);
  }

  /**
   * Reads the next value with the rules of {@link RespValue#asBytesList()}. Returns null for a RESP
   * null.
   */
  public @Nullable List<byte @Nullable []> nextBytesList() throws IOException {
    return list("nextBytesList", false);
  }

  /**
   * Reads a map of strings, or an array of alternating keys and values. Returns null for a RESP
   * null. The result keeps the order on the wire. If a key repeats, its last value is used.
   */
  public @Nullable Map<@Nullable String, @Nullable String> nextStringMap() throws IOException {
    requireInReply();
    Unfinished rest = cursor.resume("nextStringMap");
    RespType type = rest == null ? peek() : RespType.MAP;
    if (type != RespType.MAP && type != RespType.ARRAY && type != RespType.NULL) {
      convert(RespValue::asMap); // It throws the mismatch.
    }
    cursor.markValue();
    int count = rest == null ? nextCount() : rest.count();
    if (count < 0) {
      return null;
    }
    RuntimeException mismatch =
        rest != null ? rest.mismatch() : count % 2 == 0 ? null : oddSize(count);
    if (rest == null) {
      pairs.clear(); // A mismatch leaves its strings here.
    }
    fill("nextStringMap", pairs, count, true, mismatch);
    Map<@Nullable String, @Nullable String> map = new LinkedHashMap<>(count / 3 * 2 + 2);
    for (int i = 0; i < count; i += 2) {
      map.put((String) pairs.get(i), (String) pairs.get(i + 1));
    }
    pairs.clear();
    if (count > MAX_RESERVED) {
      pairs.trimToSize();
    }
    return map;
  }

  /**
   * Reads the header of an array, set, push or map, and returns how many values follow. Returns -1
   * for a RESP null. A map has two values for each pair. You must read or skip all these values to
   * reach the value after the aggregate. A streamed aggregate has no count in its header, so this
   * method first parses the whole aggregate.
   */
  public int nextCount() throws IOException {
    int level = stream.nesting.depth();
    int count = isReady() || refill() ? tokens.header() : NO_MATCH;
    if (count == NO_MATCH) {
      return parseCount();
    }
    cursor.position.entered(level, count);
    return count;
  }

  /** Returns the type of the next value without consuming the value. Attributes are ignored. */
  public RespType peek() throws IOException {
    RespType type = isReady() || refill() ? tokens.type() : null;
    return type != null ? type : cursor.parseType();
  }

  /** Skips the next value, including any nested values, without building objects. */
  public void skipValue() throws IOException {
    if (!isReady()) {
      refill();
    }
    cursor.skipValue();
  }

  private RespValue otherValue(boolean ready) throws IOException {
    RespValue value = ready ? tokens.string() : null;
    return value != null ? value : cursor.readRestOfString() ? nextValue() : cursor.parseValue();
  }

  private int parseCount() throws IOException {
    if (cursor.isReady() && tokens.nil()) {
      return -1;
    }
    int count = cursor.enterCounted();
    if (count >= 0) {
      return count;
    }
    List<RespValue> elements = convert(value -> value.isNull() ? null : value.asList());
    return elements == null ? -1 : cursor.enter(elements);
  }

  @SuppressWarnings("unchecked")
  private <T extends @Nullable Object> @Nullable List<T> list(String method, boolean text)
      throws IOException {
    requireInReply();
    Unfinished rest = cursor.resume(method);
    if (rest != null) {
      return (List<T>) fill(method, rest.list(), rest.count(), text, rest.mismatch());
    }
    int count = nextCount();
    if (count < 0) {
      return null;
    }
    return (List<T>)
        fill(method, new ArrayList<>(Math.min(count, MAX_RESERVED)), count, text, null);
  }

  /** Reads all the elements, and only then throws for the first one that is no string. */
  private List<@Nullable Object> fill(
      String method,
      List<@Nullable Object> list,
      int count,
      boolean text,
      @Nullable RuntimeException earlier)
      throws IOException {
    RuntimeException mismatch = earlier;
    try {
      while (list.size() < count) {
        if (((cursor.isReady() || cursor.refill()) && tokens.strings(list, count, text))
            || cursor.readRestOfString()) {
          continue;
        }
        RespValue element = cursor.parseValue();
        try {
          list.add(text ? toText(element) : toBytes(element));
        } catch (IllegalStateException e) {
          mismatch = mismatch == null ? locate(e) : mismatch;
          list.add(null);
        }
      }
    } catch (IOException | ReplyCursor.NothingYetException e) {
      cursor.suspend(new Unfinished(method, list, count, mismatch));
      throw e;
    } catch (Throwable e) {
      cursor.fail(e); // The elements that were read are lost.
      throw e;
    }
    if (mismatch != null) {
      throw mismatch;
    }
    return list;
  }

  /** Parses the next value, and applies an accessor that may find a mismatch. */
  private <T extends @Nullable Object> T convert(Function<RespValue, T> accessor)
      throws IOException {
    RespValue value = cursor.parseValue();
    try {
      return accessor.apply(value);
    } catch (IllegalStateException e) {
      throw locate(e);
    }
  }

  private IllegalStateException oddSize(int count) {
    return locate(
        new IllegalStateException(
            "expected a map, or an array of even size, but was an array of " + count));
  }

  private IllegalStateException locate(IllegalStateException mismatch) {
    return lastStart == UNBOUNDED ? mismatch : cursor.position.locate(mismatch, stream.nesting);
  }

  private static @Nullable String toText(RespValue value) {
    return value.isNull() ? null : value.asString();
  }

  /** Nobody else has seen the value, so its array need not be copied. */
  private static byte @Nullable [] toBytes(RespValue value) {
    if (value.withoutAttributes() instanceof RespBulkString string) {
      return string.unwrap();
    }
    return value.isNull() ? null : value.asBytes();
  }

  private boolean isReady() {
    return stream.frameStart <= lastStart && cursor.isReady();
  }

  private boolean refill() throws IOException {
    requireInReply();
    return cursor.refill();
  }

  private void requireInReply() {
    if (stream.frameStart > lastStart && (lastStart == CLOSED || !cursor.hasParsedValue())) {
      throw new IllegalStateException(
          lastStart == CLOSED
              ? "a mapper may use only the reader that it is given, and only while it runs"
              : "the mapper read past the end of its reply");
    }
  }
}
