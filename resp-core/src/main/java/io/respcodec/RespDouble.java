package io.respcodec;

/**
 * A floating-point number: {@code ,1.5\r\n}. As in {@link Double#equals}, NaN equals NaN, and 0.0
 * does not equal -0.0. In RESP2 a double is sent as a bulk string.
 *
 * @param value the number
 */
public record RespDouble(double value) implements RespValue {
  /** Returns {@code value} as a RESP double. */
  public static RespDouble of(double value) {
    return new RespDouble(value);
  }

  @Override
  public RespType type() {
    return RespType.DOUBLE;
  }

  @Override
  public String toString() {
    return "double(" + asString() + ")";
  }
}
