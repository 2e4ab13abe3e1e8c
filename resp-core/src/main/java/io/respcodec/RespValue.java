package io.respcodec;

import java.math.BigInteger;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One RESP value. Values are immutable, safe to share between threads, and equal when their kinds
 * and contents are. {@code equals}, {@code hashCode} and {@code toString} work at any depth, and
 * {@code toString} is escaped and short.
 *
 * <p>Match on the kind to see exactly what was sent, or use an {@code as…} accessor to read a reply
 * the same way under RESP2 and RESP3. The accessors look through attributes. One that does not fit
 * throws {@link IllegalStateException}, naming the expected kind and the actual value. For an error
 * reply, that is an {@link ErrorReplyException}.
 */
public sealed interface RespValue extends ParseResult
    permits RespSimpleString,
        RespError,
        RespInteger,
        RespBulkString,
        RespArray,
        RespNull,
        RespBoolean,
        RespDouble,
        RespBigNumber,
        RespBulkError,
        RespVerbatimString,
        RespMap,
        RespSet,
        RespPush,
        RespAttributed {

  /** Returns which kind this is. */
  RespType type();

  /** Returns the value that follows any attributes: this one, unless it is attributed. */
  default RespValue withoutAttributes() {
    return Conversions.unattributed(this);
  }

  /** Returns whether this is any of the three nulls. An empty string is not null. */
  default boolean isNull() {
    return Conversions.unattributed(this) instanceof RespNull;
  }

  /** Returns whether this is a simple or a bulk error. */
  default boolean isError() {
    return Conversions.unattributed(this) instanceof ErrorReply;
  }

  /** Reads a simple or a bulk error. */
  default ErrorReply asError() {
    return Conversions.toError(Conversions.unattributed(this));
  }

  /** Reads an integer, a boolean as 1 or 0, or text that spells a 64-bit integer. */
  default long asLong() {
    return Conversions.toLong(Conversions.unattributed(this));
  }

  /** Reads a double, an integer, or text that spells a double, as RESP2 sends scores. */
  default double asDouble() {
    return Conversions.toDouble(Conversions.unattributed(this));
  }

  /** Reads a boolean, or the integer 1 or 0 that stands for one in RESP2. */
  default boolean asBoolean() {
    return Conversions.toBoolean(Conversions.unattributed(this));
  }

  /** Reads a big number, an integer, or text that spells an integer of any size. */
  default BigInteger asBigInteger() {
    return Conversions.toBigInteger(Conversions.unattributed(this));
  }

  /**
   * Reads a simple, bulk or verbatim string as UTF-8, or the text of a double or big number. Bytes
   * that are not UTF-8 become U+FFFD; {@link #asBytes()} keeps them.
   */
  default String asString() {
    return Conversions.toText(Conversions.unattributed(this)).text();
  }

  /** Returns a copy of the bytes that {@link #asString()} decodes. */
  default byte[] asBytes() {
    return Conversions.toText(Conversions.unattributed(this)).bytes();
  }

  /**
   * Returns an unmodifiable view of an array, set or push. A map gives its keys and values in turn,
   * as RESP2 sends them.
   */
  default List<RespValue> asList() {
    return Conversions.toList(Conversions.unattributed(this));
  }

  /**
   * Returns {@link #asString()} of each element of {@link #asList()}, or null for one that {@link
   * #isNull()}, in a new list that the caller owns.
   */
  default List<@Nullable String> asStringList() {
    return Conversions.toStrings(Conversions.unattributed(this));
  }

  /** Like {@link #asStringList()}, with {@link #asBytes()}. The caller owns the arrays too. */
  default List<byte @Nullable []> asBytesList() {
    return Conversions.toByteArrays(Conversions.unattributed(this));
  }

  /** Copies {@link #asList()} into an unmodifiable set that keeps the order. */
  default Set<RespValue> asSet() {
    var table = new ValueTable();
    for (RespValue element : asList()) {
      table.add(element, element);
    }
    return Collections.unmodifiableSet(table.keySet());
  }

  /**
   * Reads a map, or the array of keys and values in turn that stands for one in RESP2. The result
   * has look-up by key and {@code java.util} copies.
   */
  default RespMap asMap() {
    return Conversions.toMap(Conversions.unattributed(this));
  }

  /**
   * Like {@link #asMap()}, but also reads an array whose elements are all arrays of two. Some
   * commands, such as {@code ZRANGE WITHSCORES} and {@code XREAD}, send their pairs that way in one
   * protocol version and as a map or a flat array in the other.
   */
  default RespMap asPairs() {
    return Conversions.toPairs(Conversions.unattributed(this));
  }
}
