package io.respcodec;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.respcodec.internal.VerbatimFormat;

/**
 * Text to be shown as it is, with its format: {@code =9\r\ntxt:hello\r\n}. The bytes of this value
 * are the text after the colon. In RESP2 the text is sent as a bulk string, without the format.
 *
 * <p>A format must be exactly three Latin-1 characters. The factories throw {@link
 * IllegalArgumentException} for any other format.
 */
public final class RespVerbatimString extends RespBytes implements RespValue {
  private final int format;

  private RespVerbatimString(int format, byte[] bytes) {
    super(bytes);
    this.format = format;
  }

  /**
   * Returns a verbatim string that holds {@code text}, encoded as UTF-8. Common formats are {@code
   * txt} and {@code mkd}.
   */
  public static RespVerbatimString of(String format, String text) {
    return wrap(format, text.getBytes(UTF_8));
  }

  /** Returns a verbatim string that holds a copy of {@code bytes}. */
  public static RespVerbatimString of(String format, byte[] bytes) {
    return wrap(format, bytes.clone());
  }

  /** Takes ownership of {@code bytes}: the caller must never change them again. */
  public static RespVerbatimString wrap(String format, byte[] bytes) {
    return new RespVerbatimString(VerbatimFormat.pack(format), requireNonNull(bytes));
  }

  /** Returns the three-character format. */
  public String format() {
    return VerbatimFormat.unpack(format);
  }

  @Override
  public RespType type() {
    return RespType.VERBATIM_STRING;
  }

  @Override
  int tag() {
    return (format << 8) | '=';
  }
}
