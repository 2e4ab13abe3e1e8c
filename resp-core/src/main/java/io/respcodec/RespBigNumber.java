package io.respcodec;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigInteger;

/**
 * An integer of any size, kept as its text: {@code (123456789012345678901234567890\r\n}. A script
 * can make a server send any line here, so only {@link #asBigInteger()} checks for digits. The
 * factories throw {@link IllegalArgumentException} for CR or LF. In RESP2 it is a bulk string.
 */
public final class RespBigNumber extends RespBytes implements RespValue {
  private RespBigNumber(byte[] bytes) {
    super(bytes);
  }

  /** Returns {@code value} in decimal. */
  public static RespBigNumber of(BigInteger value) {
    return of(value.toString());
  }

  /** Returns {@code text} in UTF-8. */
  public static RespBigNumber of(String text) {
    return wrap(text.getBytes(UTF_8));
  }

  /** Takes ownership of {@code bytes}: the caller must never change them again. */
  public static RespBigNumber wrap(byte[] bytes) {
    return new RespBigNumber(requireOneLine(bytes));
  }

  @Override
  public RespType type() {
    return RespType.BIG_NUMBER;
  }

  @Override
  int tag() {
    return '(';
  }
}
