package io.respcodec;

import java.math.BigInteger;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One RESP value. Values are immutable and safe to share between threads. Two values are equal if
 * they have the same type and contents. {@code equals}, {@code hashCode} and {@code toString} work
 * however deeply a value is nested. The result of {@code toString} is escaped and kept short.
 *
 * <p>Check a value's type to see exactly what was sent. Use an {@code as…} accessor to read a reply
 * the same way under RESP2 and RESP3. The accessors skip attributes. If the value has the wrong
 * type, an accessor throws an {@link IllegalStateException} that names the expected type and the
 * actual value. If the value is an error reply, the exception is an {@link ErrorReplyException}.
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

  /** Returns the type of this value. */
  RespType type();

  /** Returns this value without its attributes. A value that has no attributes returns itself. */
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

  /**
   * Returns this value as a {@code long}. The value may be an integer, a boolean, or a string that
   * holds a 64-bit integer. A boolean gives 1 or 0.
   */
  default long asLong() {
    return Conversions.toLong(Conversions.unattributed(this));
  }

  /**
   * Returns this value as a {@code double}. The value may be a double, an integer, or a string that
   * holds a double, such as a score in RESP2.
   */
  default double asDouble() {
    return Conversions.toDouble(Conversions.unattributed(this));
  }

  /**
   * Returns this value as a {@code boolean}. The value may be a boolean, or the integer 1 or 0 that
   * RESP2 sends instead.
   */
  default boolean asBoolean() {
    return Conversions.toBoolean(Conversions.unattributed(this));
  }

  /**
   * Returns this value as a {@code BigInteger}. The value may be a big number, an integer, or a
   * string that holds an integer of any size.
   */
  default BigInteger asBigInteger() {
    return Conversions.toBigInteger(Conversions.unattributed(this));
  }

  /**
   * Returns this value as text, decoded from UTF-8. The value may be a simple, bulk or verbatim
   * string, a double or a big number. Invalid bytes become U+FFFD, so use {@link #asBytes()} for
   * binary data.
   */
  default String asString() {
    return Conversions.toText(Conversions.unattributed(this)).text();
  }

  /** Returns a copy of the bytes that {@link #asString()} decodes. */
  default byte[] asBytes() {
    return Conversions.toText(Conversions.unattributed(this)).bytes();
  }

  /**
   * Returns an unmodifiable view of an array, set or push. For a map, the list has alternating keys
   * and values, as in RESP2.
   */
  default List<RespValue> asList() {
    return Conversions.toList(Conversions.unattributed(this));
  }

  /**
   * Converts each element of {@link #asList()} with {@link #asString()}. A RESP null becomes a Java
   * null. The result is a new list that the caller owns.
   */
  default List<@Nullable String> asStringList() {
    return Conversions.toStrings(Conversions.unattributed(this));
  }

  /**
   * Like {@link #asStringList()}, but converts each element with {@link #asBytes()}. The caller
   * owns the arrays too.
   */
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
   * Returns this value as a map. The value may be a map, or the array of alternating keys and
   * values that RESP2 sends instead. The result can look up a key, and can be copied into a {@code
   * java.util.Map}.
   */
  default RespMap asMap() {
    return Conversions.toMap(Conversions.unattributed(this));
  }

  /**
   * Like {@link #asMap()}, but also accepts an array of two-element arrays. Use this method for
   * commands such as {@code ZRANGE WITHSCORES} and {@code XREAD}. They send two-element arrays in
   * one protocol version, and a map or a flat array in the other.
   */
  default RespMap asPairs() {
    return Conversions.toPairs(Conversions.unattributed(this));
  }
}
