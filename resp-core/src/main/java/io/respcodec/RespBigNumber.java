package io.respcodec;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigInteger;

/**
 * An integer of any size, kept as its text: {@code (123456789012345678901234567890\r\n}. The text
 * need not be a number, because a Lua script can return any text as a big number. Only {@link
 * #asBigInteger()} checks that the text is a number. The factories throw {@link
 * IllegalArgumentException} if the text contains CR or LF. In RESP2 a big number is sent as a bulk
 * string.
 */
public final class RespBigNumber extends RespBytes implements RespValue {
  private RespBigNumber(byte[] bytes) {
    super(bytes);
  }

  /** Returns a big number that holds the decimal digits of {@code value}. */
  public static RespBigNumber of(BigInteger value) {
    return of(value.toString());
  }

  /** Returns a big number that holds {@code text}, encoded as UTF-8. */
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
