package io.respcodec;

import java.util.Arrays;
import java.util.Collection;

/**
 * Data that answers no request, such as a published message. Its first element names its kind. In
 * RESP2 it is an array.
 */
public final class RespPush extends RespSequence implements RespValue {
  private RespPush(RespValue[] elements) {
    super(elements);
  }

  /** Returns a push of {@code elements}, copied. */
  public static RespPush of(RespValue... elements) {
    return of(Arrays.asList(elements));
  }

  /** Returns a push of {@code elements}, copied. */
  public static RespPush of(Collection<? extends RespValue> elements) {
    return wrap(copy(elements));
  }

  /**
   * Takes ownership of {@code elements}, which must never change again.
   *
   * @throws NullPointerException if one is null; a missing value is a {@link RespNull}
   */
  public static RespPush wrap(RespValue[] elements) {
    return new RespPush(requireEach(elements));
  }

  @Override
  public RespType type() {
    return RespType.PUSH;
  }
}
