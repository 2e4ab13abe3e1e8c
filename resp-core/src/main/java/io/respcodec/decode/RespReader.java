package io.respcodec.decode;

import io.respcodec.RespType;
import io.respcodec.RespValue;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Reads a reply straight into Java types, for a {@link ReplyMapper}. Each method gives the result
 * of the matching accessor of {@link RespValue}, in RESP2 and RESP3 alike, but builds no tree. The
 * caller owns the arrays, lists and maps that are returned.
 *
 * <p>A value of another type is consumed, and throws {@link IllegalStateException}, or {@link
 * io.respcodec.ErrorReplyException} if it is an error. The message names its position in the reply,
 * such as {@code [2][0]}, where a map's keys and values count in turn. Reading past the end of the
 * reply, or after the mapper has returned, also throws {@link IllegalStateException}. An {@link
 * IOException} comes only from a blocking source.
 */
public final class RespReader {
  static final long CLOSED = -1;

  private final TypedReads reads;
  private final ReplyStream stream;

  /** The reader may go on until a frame ends after this offset. */
  long lastStart = CLOSED;

  RespReader(TypedReads reads) {
    this.reads = reads;
    stream = reads.stream;
  }

  /** Returns the next value as a tree, whatever its type. An error is a value too. */
  public RespValue nextValue() throws IOException {
    return reads().value();
  }

  /** Reads the next value as by {@link RespValue#asString()}, or returns null for a null. */
  public @Nullable String nextString() throws IOException {
    return reads().string();
  }

  /** Reads the next value as by {@link RespValue#asBytes()}, or returns null for a null. */
  public byte @Nullable [] nextBytes() throws IOException {
    return reads().bytes();
  }

  /** Reads the next value as by {@link RespValue#asLong()}. */
  public long nextLong() throws IOException {
    return reads().integer();
  }

  /** Reads the next value as by {@link RespValue#asDouble()}. */
  public double nextDouble() throws IOException {
    return reads().real();
  }

  /** Reads RESP3's boolean, or the 0 or 1 that stands for it in RESP2. */
  public boolean nextBoolean() throws IOException {
    return reads().bool();
  }

  /** Reads the next value as by {@link RespValue#asStringList()}, or returns null for a null. */
  public @Nullable List<@Nullable String> nextStringList() throws IOException {
    return reads().list(TypedReads.Read.STRINGS);
  }

  /** Reads the next value as by {@link RespValue#asBytesList()}, or returns null for a null. */
  public @Nullable List<byte @Nullable []> nextBytesList() throws IOException {
    return reads().list(TypedReads.Read.BYTES);
  }

  /**
   * Reads a map of strings, or an array of keys and values in turn, or returns null for a null. The
   * result keeps the order on the wire. If a key repeats, its last value counts.
   */
  public @Nullable Map<@Nullable String, @Nullable String> nextStringMap() throws IOException {
    return reads().map();
  }

  /**
   * Enters an array, set, push or map, and returns how many values follow, or -1 for a null. A map
   * has two values for each pair. Read or skip all of them to get to the value after the aggregate.
   * A streamed aggregate has no count, so it is parsed whole first.
   */
  public int nextCount() throws IOException {
    return reads().count();
  }

  /** Returns the type of the next value, after any attributes, and does not consume the value. */
  public RespType peek() throws IOException {
    return reads().peek();
  }

  /** Passes over the next value and all that it holds, without building it. */
  public void skipValue() throws IOException {
    reads().skip();
  }

  private TypedReads reads() {
    if (stream.frameStart > lastStart) {
      requireParsedValue();
    }
    return reads;
  }

  private void requireParsedValue() {
    if (lastStart == CLOSED) {
      throw new IllegalStateException(
          "a mapper must use the reader that it is given, while it runs");
    }
    if (!reads.hasParsedValue()) {
      throw new IllegalStateException("the mapper read past the end of its reply");
    }
  }
}
