package io.respcodec;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.respcodec.internal.VerbatimFormat;

/**
 * Text to be shown as it is, with its format: {@code =9\r\ntxt:hello\r\n}. The bytes are those
 * after the colon. In RESP2 it is a bulk string without the format.
 *
 * <p>A format is exactly three bytes, given as Latin-1 characters; the factories throw {@link
 * IllegalArgumentException} for any other.
 */
public final class RespVerbatimString extends RespBytes implements RespValue {
  private final int format;

  private RespVerbatimString(int format, byte[] bytes) {
    super(bytes);
    this.format = format;
  }

  /** Returns {@code text} in UTF-8, in a format such as {@code txt} or {@code mkd}. */
  public static RespVerbatimString of(String format, String text) {
    return wrap(format, text.getBytes(UTF_8));
  }

  /** Returns a copy of {@code bytes}. */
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
