package io.respcodec;

import java.util.Arrays;
import java.util.Collection;

/** An ordered list of values: {@code *2\r\n:1\r\n:2\r\n}. */
public final class RespArray extends RespSequence implements RespValue {
  private RespArray(RespValue[] elements) {
    super(elements);
  }

  /** Returns an array that holds a copy of {@code elements}. */
  public static RespArray of(RespValue... elements) {
    return of(Arrays.asList(elements));
  }

  /** Returns an array that holds a copy of {@code elements}. */
  public static RespArray of(Collection<? extends RespValue> elements) {
    return wrap(copy(elements));
  }

  /**
   * Wraps {@code elements} without copying. The caller must never change the Java array again.
   *
   * @throws NullPointerException if an element is null. Use {@link RespNull} for a missing value.
   */
  public static RespArray wrap(RespValue[] elements) {
    return new RespArray(requireEach(elements));
  }

  @Override
  public RespType type() {
    return RespType.ARRAY;
  }
}
