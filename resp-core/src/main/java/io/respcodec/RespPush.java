package io.respcodec;

import java.util.Arrays;
import java.util.Collection;

/**
 * Data that the server sends without a request, such as a pub/sub message. The first element names
 * the kind of push. In RESP2 a push is sent as an array.
 */
public final class RespPush extends RespSequence implements RespValue {
  private RespPush(RespValue[] elements) {
    super(elements);
  }

  /** Returns a push that holds a copy of {@code elements}. */
  public static RespPush of(RespValue... elements) {
    return of(Arrays.asList(elements));
  }

  /** Returns a push that holds a copy of {@code elements}. */
  public static RespPush of(Collection<? extends RespValue> elements) {
    return wrap(copy(elements));
  }

  /**
   * Wraps {@code elements} without copying. The caller must never change the array again.
   *
   * @throws NullPointerException if an element is null. Use {@link RespNull} for a missing value.
   */
  public static RespPush wrap(RespValue[] elements) {
    return new RespPush(requireEach(elements));
  }

  @Override
  public RespType type() {
    return RespType.PUSH;
  }
}
