package io.respcodec;

import io.respcodec.internal.ValueAccess;
import org.jspecify.annotations.Nullable;

/** Lends this package's access to the parser and the encoders. */
final class Internals extends ValueAccess {
  @Override
  public RespValue aggregate(RespType type, Object content) {
    if (type == RespType.ARRAY) {
      return new RespArray(content);
    }
    if (type == RespType.MAP) {
      return new RespMap(content);
    }
    return type == RespType.SET ? new RespSet(content) : new RespPush(content);
  }

  @Override
  public @Nullable Object content(RespValue value) {
    return Conversions.contentOrNull(value);
  }

  @Override
  public byte[] bytes(RespBytes value) {
    return value.bytes;
  }
}
