package io.respcodec;

/**
 * A floating-point number: {@code ,1.5\r\n}. As for {@link Double#equals}, NaN equals NaN and the
 * two zeros differ. In RESP2 it is a bulk string.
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
