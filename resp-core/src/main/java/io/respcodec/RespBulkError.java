package io.respcodec;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

/**
 * An error that may contain any bytes, including CR and LF: {@code !8\r\nERR a\r\nb\r\n}. In RESP2
 * a bulk error is sent as a one-line error.
 */
public final class RespBulkError extends RespBytes implements RespValue, ErrorReply {
  private RespBulkError(byte[] bytes) {
    super(bytes);
  }

  /**
   * Returns a bulk error that holds {@code text}, encoded as UTF-8. Start the text with the error
   * code.
   */
  public static RespBulkError of(String text) {
    return wrap(text.getBytes(UTF_8));
  }

  /** Returns a bulk error that holds a copy of {@code bytes}. */
  public static RespBulkError of(byte[] bytes) {
    return wrap(bytes.clone());
  }

  /** Takes ownership of {@code bytes}: the caller must never change them again. */
  public static RespBulkError wrap(byte[] bytes) {
    return new RespBulkError(requireNonNull(bytes));
  }

  @Override
  public RespType type() {
    return RespType.BULK_ERROR;
  }

  @Override
  int tag() {
    return '!';
  }
}
