package io.respcodec;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Objects;

/** A string of any bytes: {@code $5\r\nhello\r\n}. It suits a map key, and sorts bytewise. */
public final class RespBulkString extends RespBytes
    implements RespValue, Comparable<RespBulkString> {
  private RespBulkString(byte[] bytes) {
    super(bytes);
  }

  /** Returns {@code text} in UTF-8. */
  public static RespBulkString of(String text) {
    return wrap(text.getBytes(UTF_8));
  }

  /** Returns a copy of {@code bytes}. */
  public static RespBulkString of(byte[] bytes) {
    return wrap(bytes.clone());
  }

  /** Returns a copy of {@code length} bytes, starting at {@code offset}. */
  public static RespBulkString of(byte[] bytes, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, bytes.length);
    return wrap(Arrays.copyOfRange(bytes, offset, offset + length));
  }

  /** Takes ownership of {@code bytes}: the caller must never change them again. */
  public static RespBulkString wrap(byte[] bytes) {
    return new RespBulkString(requireNonNull(bytes));
  }

  /**
   * Returns this string's own array, with no copy. It is the counterpart of {@link #wrap}: nobody
   * may change the array while this value, or the reply or command that it came from, is in use.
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
