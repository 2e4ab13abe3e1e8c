package io.respcodec.internal;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Copies payloads out of a buffer, in the way that is fastest for its kind and their length. */
public final class Copies {
  private static final VarHandle LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final VarHandle INT =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);

  /** Up to here, moving words beats the fixed cost of a bulk copy from native memory. */
  private static final int MAX_BY_WORDS = 64;

  /** A longer copy runs faster after zeroing, which brings the fresh memory into the cache. */
  private static final int MAX_UNZEROED = 2048;

  private Copies() {}

  /** Returns the {@code length} bytes at {@code start}. */
  public static byte[] of(ByteBuffer buffer, int start, int length) {
    if (buffer.hasArray() && length <= MAX_UNZEROED) {
      return of(buffer.array(), buffer.arrayOffset() + start, length);
    }
    return length < Integer.BYTES || length > MAX_BY_WORDS
        ? padded(buffer, start, length, length)
        : byWords(buffer, start, length);
  }

  /** With nothing between allocation and copy, the JIT does not zero the array first. */
  public static byte[] of(byte[] source, int start, int length) {
    byte[] bytes = new byte[length];
    System.arraycopy(source, start, bytes, 0, length);
    return bytes;
  }

  /** Returns the {@code length} bytes at {@code start}, at the front of {@code size} bytes. */
  public static byte[] padded(ByteBuffer buffer, int start, int length, int size) {
    byte[] bytes = new byte[size];
    buffer.get(start, bytes, 0, length);
    return bytes;
  }

  /** The last move overlaps the one before it, so no byte is moved alone. */
  private static byte[] byWords(ByteBuffer buffer, int start, int length) {
    byte[] bytes = new byte[length];
    int last = length - Long.BYTES;
    if (last < 0) {
      long word = Words.word(buffer, start, buffer.limit());
      INT.set(bytes, 0, (int) word);
      INT.set(bytes, length - Integer.BYTES, (int) (word >>> (8 * (length - Integer.BYTES))));
      return bytes;
    }
    move(buffer, start, bytes, 0);
    if (last > 8) {
      move(buffer, start, bytes, 8);
      if (last > 16) {
        move(buffer, start, bytes, 16);
        move(buffer, start, bytes, last - 8);
        if (last > 32) {
          move(buffer, start, bytes, 24);
          move(buffer, start, bytes, 32);
          move(buffer, start, bytes, last - 16);
        }
      }
    }
    move(buffer, start, bytes, last);
    return bytes;
  }

  private static void move(ByteBuffer buffer, int start, byte[] bytes, int index) {
    LONG.set(bytes, index, Words.word(buffer, start + index));
  }
}
