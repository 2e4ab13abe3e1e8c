package io.respcodec;

import java.util.Arrays;
import java.util.Collection;

/** An ordered list of values: {@code *2\r\n:1\r\n:2\r\n}. */
public final class RespArray extends RespSequence implements RespValue {
  private RespArray(RespValue[] elements) {
    super(elements);
  }

  /** Returns an array of {@code elements}, copied. */
  public static RespArray of(RespValue... elements) {
    return of(Arrays.asList(elements));
  }

  /** Returns an array of {@code elements}, copied. */
  public static RespArray of(Collection<? extends RespValue> elements) {
    return wrap(copy(elements));
  }

  /**
   * Takes ownership of {@code elements}, which must never change again.
   *
   * @throws NullPointerException if one is null; a missing value is a {@link RespNull}
   */
  public static RespArray wrap(RespValue[] elements) {
    return new RespArray(requireEach(elements));
  }

  @Override
  public RespType type() {
    return RespType.ARRAY;
  }
}
