package io.respcodec.internal;

import static java.util.Objects.requireNonNull;

import io.respcodec.RespArray;
import io.respcodec.RespBytes;
import io.respcodec.RespType;
import io.respcodec.RespValue;
import org.jspecify.annotations.Nullable;

/** What the parser and the encoders may do with values, and no other code. */
public abstract class ValueAccess {
  private static volatile @Nullable ValueAccess registered;

  protected ValueAccess() {}

  /** Called by the values' own package, when its first aggregate is made. */
  public static void register(ValueAccess access) {
    if (registered == null) {
      registered = access;
    }
  }

  /** Keep the result in a constant, so that the JIT sees through it. */
  public static ValueAccess get() {
    var unused = RespArray.of();
    return requireNonNull(registered);
  }

  /**
   * Returns an array, map, set or push.
   *
   * @param content a {@code RespValue[]} that is known to hold no null, or a {@link StringRun}
   */
  public abstract RespValue aggregate(RespType type, Object content);

  /** Returns the content of such an aggregate, which must not be changed; null for other values. */
  public abstract @Nullable Object content(RespValue value);

  /** Returns the value's own array, which must not be changed. */
  public abstract byte[] bytes(RespBytes value);
}
