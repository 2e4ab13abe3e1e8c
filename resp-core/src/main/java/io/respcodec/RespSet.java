package io.respcodec;

import java.util.Arrays;
import java.util.Collection;

/**
 * A set as it was sent, in order and with any duplicates: {@code ~2\r\n:1\r\n:2\r\n}. {@link
 * #asSet()} gives a hashed copy. In RESP2 it is an array.
 */
public final class RespSet extends RespSequence implements RespValue {
  private RespSet(RespValue[] elements) {
    super(elements);
  }

  /** Returns a set of {@code elements}, copied. */
  public static RespSet of(RespValue... elements) {
    return of(Arrays.asList(elements));
  }

  /** Returns a set of {@code elements}, copied. */
  public static RespSet of(Collection<? extends RespValue> elements) {
    return wrap(copy(elements));
  }

  /**
   * Takes ownership of {@code elements}, which must never change again.
   *
   * @throws NullPointerException if one is null; a missing value is a {@link RespNull}
   */
  public static RespSet wrap(RespValue[] elements) {
    return new RespSet(requireEach(elements));
  }

  @Override
  public RespType type() {
    return RespType.SET;
  }
}
