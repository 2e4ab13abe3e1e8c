package io.respcodec;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Objects;

/**
 * A binary-safe string: {@code $5\r\nhello\r\n}. A bulk string can be used as a map key. Bulk
 * strings are compared byte by byte.
 */
public final class RespBulkString extends RespBytes
    implements RespValue, Comparable<RespBulkString> {
  private RespBulkString(byte[] bytes) {
    super(bytes);
  }

  /** Returns a bulk string that holds {@code text}, encoded as UTF-8. */
  public static RespBulkString of(String text) {
    return wrap(text.getBytes(UTF_8));
  }

  /** Returns a bulk string that holds a copy of {@code bytes}. */
  public static RespBulkString of(byte[] bytes) {
    return wrap(bytes.clone());
  }

  /**
   * Returns a bulk string that holds a copy of {@code length} bytes, starting at {@code offset}.
   */
  public static RespBulkString of(byte[] bytes, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, bytes.length);
    return wrap(Arrays.copyOfRange(bytes, offset, offset + length));
  }

  /** Takes ownership of {@code bytes}: the caller must never change them again. */
  public static RespBulkString wrap(byte[] bytes) {
    return new RespBulkString(requireNonNull(bytes));
  }

  /**
   * Returns this string's internal array without copying it. Do not change the array while this
   * value is in use, or while the reply or command that contains this value is in use. This method
   * is the counterpart of {@link #wrap}.
   */
  public byte[] unwrap() {
    return bytes;
  }

  @Override
  public RespType type() {
    return RespType.BULK_STRING;
  }

  @Override
  public int compareTo(RespBulkString other) {
    return Arrays.compareUnsigned(bytes, other.bytes);
  }

  @Override
  int tag() {
    return '$';
  }
}
