package io.respcodec;

/**
 * True or false: {@code #t\r\n}. In RESP2 a boolean is sent as the integer 1 or 0.
 *
 * @param value the truth value
 */
public record RespBoolean(boolean value) implements RespValue {
  /** {@code #t}. */
  public static final RespBoolean TRUE = new RespBoolean(true);

  /** {@code #f}. */
  public static final RespBoolean FALSE = new RespBoolean(false);

  /** Returns {@link #TRUE} or {@link #FALSE}. */
  public static RespBoolean of(boolean value) {
    return value ? TRUE : FALSE;
  }

  @Override
  public RespType type() {
    return RespType.BOOLEAN;
  }

  @Override
  public String toString() {
    return Boolean.toString(value);
  }
}
