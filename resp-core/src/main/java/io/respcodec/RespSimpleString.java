package io.respcodec;

import static java.nio.charset.StandardCharsets.UTF_8;

/**
 * A status line: {@code +OK\r\n}. The factories throw {@link IllegalArgumentException} if the text
 * contains CR or LF.
 */
public final class RespSimpleString extends RespBytes implements RespValue {
  /** {@code +OK}. */
  public static final RespSimpleString OK = of("OK");

  private RespSimpleString(byte[] bytes) {
    super(bytes);
  }

  /** Returns a simple string that holds {@code text}, encoded as UTF-8. */
  public static RespSimpleString of(String text) {
    return wrap(text.getBytes(UTF_8));
  }

  /** Returns a simple string that holds a copy of {@code bytes}. */
  public static RespSimpleString of(byte[] bytes) {
    return wrap(bytes.clone());
  }

  /** Takes ownership of {@code bytes}: the caller must never change them again. */
  public static RespSimpleString wrap(byte[] bytes) {
    return new RespSimpleString(requireOneLine(bytes));
  }

  @Override
  public RespType type() {
    return RespType.SIMPLE_STRING;
  }

  @Override
  int tag() {
    return '+';
  }
}
