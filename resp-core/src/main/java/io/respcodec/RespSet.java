package io.respcodec;

import java.util.Arrays;
import java.util.Collection;

/**
 * A RESP set, which keeps the order and any duplicates that were sent: {@code ~2\r\n:1\r\n:2\r\n}.
 * {@link #asSet()} copies the elements into a {@code java.util.Set}. In RESP2 a set is sent as an
 * array.
 */
public final class RespSet extends RespSequence implements RespValue {
  private RespSet(RespValue[] elements) {
    super(elements);
  }

  /** Returns a set that holds a copy of {@code elements}. */
  public static RespSet of(RespValue... elements) {
    return of(Arrays.asList(elements));
  }

  /** Returns a set that holds a copy of {@code elements}. */
  public static RespSet of(Collection<? extends RespValue> elements) {
    return wrap(copy(elements));
  }

  /**
   * Wraps {@code elements} without copying. The caller must never change the array again.
   *
   * @throws NullPointerException if an element is null. Use {@link RespNull} for a missing value.
   */
  public static RespSet wrap(RespValue[] elements) {
    return new RespSet(requireEach(elements));
  }

  @Override
  public RespType type() {
    return RespType.SET;
  }
}
