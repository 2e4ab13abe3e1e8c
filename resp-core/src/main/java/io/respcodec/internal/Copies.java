package io.respcodec.internal;

import java.nio.ByteBuffer;

/** Copies payloads to arrays of their own. */
public final class Copies {
  private Copies() {}

  /** Returns the {@code length} bytes at {@code start}. */
  public static byte[] of(ByteBuffer buffer, int start, int length) {
    if (buffer.hasArray()) {
      return of(buffer.array(), buffer.arrayOffset() + start, length);
    }
    byte[] bytes = new byte[length];
    buffer.get(start, bytes, 0, length);
    return bytes;
  }

  /** With nothing between the allocation and the copy, the JIT does not zero the array first. */
  public static byte[] of(byte[] source, int start, int length) {
    byte[] bytes = new byte[length];
    System.arraycopy(source, start, bytes, 0, length);
    return bytes;
  }
}
