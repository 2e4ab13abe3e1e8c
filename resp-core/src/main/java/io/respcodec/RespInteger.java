package io.respcodec;

/**
 * A signed 64-bit integer: {@code :42\r\n}.
 *
 * @param value the number
 */
public record RespInteger(long value) implements RespValue {
  /** Returns {@code value} as a RESP integer. */
  public static RespInteger of(long value) {
    return new RespInteger(value);
  }

  @Override
  public RespType type() {
    return RespType.INTEGER;
  }

  @Override
  public String toString() {
    return Long.toString(value);
  }
}
