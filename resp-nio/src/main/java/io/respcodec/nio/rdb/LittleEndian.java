package io.respcodec.nio.rdb;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Numbers in a byte array, the lowest byte first. */
final class LittleEndian {
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private LittleEndian() {}

  static long getLong(byte[] bytes, int at) {
    return (long) LONGS.get(bytes, at);
  }

  static void putLong(byte[] bytes, int at, long value) {
    LONGS.set(bytes, at, value);
  }

  static long unsigned(byte[] bytes, int at, int width) {
    if (width < Long.BYTES && at <= bytes.length - Long.BYTES) {
      return getLong(bytes, at) & ((1L << (8 * width)) - 1);
    }
    long value = 0;
    for (int i = 0; i < width; i++) {
      value |= (bytes[at + i] & 0xFFL) << (8 * i);
    }
    return value;
  }

  static long signed(byte[] bytes, int at, int width) {
    int spare = Long.SIZE - 8 * width;
    return unsigned(bytes, at, width) << spare >> spare;
  }
}
