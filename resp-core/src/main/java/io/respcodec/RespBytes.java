package io.respcodec;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.respcodec.internal.Ascii;
import io.respcodec.internal.Copies;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The base class of the values that hold bytes. These are simple, bulk and verbatim strings, simple
 * and bulk errors, and big numbers.
 */
public abstract sealed class RespBytes
    permits RespSimpleString,
        RespError,
        RespBulkString,
        RespBigNumber,
        RespBulkError,
        RespVerbatimString {
  final byte[] bytes;

  RespBytes(byte[] bytes) {
    this.bytes = bytes;
  }

  /** Returns the number of bytes. */
  public final int length() {
    return bytes.length;
  }

  /** Returns the byte at {@code index}. */
  public final byte byteAt(int index) {
    return bytes[index];
  }

  /** Returns a copy of the bytes. */
  public final byte[] bytes() {
    return Copies.of(bytes, 0, bytes.length); // Faster than clone() on JDK 17.
  }

  /** Returns a new read-only view of the bytes, without copying them. */
  public final ByteBuffer buffer() {
    return ByteBuffer.wrap(bytes).asReadOnlyBuffer();
  }

  /**
   * Copies {@code count} bytes, starting at index {@code from}, into {@code target}. The first byte
   * goes to {@code target[at]}.
   */
  public final void copyTo(int from, byte[] target, int at, int count) {
    System.arraycopy(bytes, from, target, at, count);
  }

  /** Decodes the bytes as UTF-8. Invalid bytes become U+FFFD. */
  public final String text() {
    return new String(bytes, UTF_8);
  }

  @Override
  public final boolean equals(@Nullable Object other) {
    return other instanceof RespBytes that
        && tag() == that.tag()
        && Arrays.equals(bytes, that.bytes);
  }

  @Override
  public final int hashCode() {
    return 31 * Arrays.hashCode(bytes) + tag();
  }

  @Override
  public final String toString() {
    return ValueText.of((RespValue) this);
  }

  /** Tells apart values with the same bytes. Its low byte is the type byte on the wire. */
  abstract int tag();

  static byte[] requireOneLine(byte[] bytes) {
    for (int i = 0; i < bytes.length; i++) {
      if (Ascii.isLineBreak(bytes[i])) {
        throw new IllegalArgumentException(
            "one line cannot hold CR or LF, found at byte " + i + "; use a bulk string or error");
      }
    }
    return bytes;
  }
}
