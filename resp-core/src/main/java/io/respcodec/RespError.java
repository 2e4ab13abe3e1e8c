package io.respcodec;

import static java.nio.charset.StandardCharsets.UTF_8;

/**
 * A one-line error: {@code -ERR no such key\r\n}. The factories throw {@link
 * IllegalArgumentException} if the text contains CR or LF.
 */
public final class RespError extends RespBytes implements RespValue, ErrorReply {
  private RespError(byte[] bytes) {
    super(bytes);
  }

  /**
   * Returns an error that holds {@code text}, encoded as UTF-8. Start the text with the error code.
   */
  public static RespError of(String text) {
    return wrap(text.getBytes(UTF_8));
  }

  /** Returns an error that holds a copy of {@code bytes}. */
  public static RespError of(byte[] bytes) {
    return wrap(bytes.clone());
  }

  /** Takes ownership of {@code bytes}: the caller must never change them again. */
  public static RespError wrap(byte[] bytes) {
    return new RespError(requireOneLine(bytes));
  }

  @Override
  public RespType type() {
    return RespType.ERROR;
  }

  @Override
  int tag() {
    return '-';
  }
}
