package io.respcodec.nio.aof;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.zip.Checksum;

/** The CRC-64 that ends an RDB snapshot and a {@code DUMP} payload. It is not thread-safe. */
public final class Crc64 implements Checksum {
  private static final long REFLECTED_POLYNOMIAL = 0x95AC9329AC4BC9B5L;

  /** Entry {@code 256 * n + b} is the CRC of the byte {@code b} followed by {@code n} zeros. */
  private static final long[] TABLE = table();

  private long crc;

  /** Creates the checksum of no bytes. */
  public Crc64() {}

  @Override
  public void update(int b) {
    crc = TABLE[((int) crc ^ b) & 0xFF] ^ (crc >>> 8);
  }

  @Override
  public void update(byte[] bytes, int offset, int length) {
    update(ByteBuffer.wrap(bytes, offset, length));
  }

  @Override
  public void update(ByteBuffer buffer) {
    boolean swap = buffer.order() != ByteOrder.LITTLE_ENDIAN;
    int at = buffer.position();
    long sum = crc;
    for (int last = buffer.limit() - Long.BYTES; at <= last; at += Long.BYTES) {
      long word = buffer.getLong(at);
      long mixed = sum ^ (swap ? Long.reverseBytes(word) : word);
      sum = 0;
      for (int i = 0; i < Long.BYTES; i++) {
        sum ^= TABLE[256 * (7 - i) + ((int) (mixed >>> (8 * i)) & 0xFF)];
      }
    }
    crc = sum;
    for (; at < buffer.limit(); at++) {
      update(buffer.get(at));
    }
    buffer.position(at);
  }

  /** Returns the checksum, which files store with its lowest byte first. */
  @Override
  public long getValue() {
    return crc;
  }

  @Override
  public void reset() {
    crc = 0;
  }

  private static long[] table() {
    long[] table = new long[8 * 256];
    for (int b = 0; b < 256; b++) {
      long crc = b;
      for (int bit = 0; bit < 8; bit++) {
        crc = (crc >>> 1) ^ (-(crc & 1) & REFLECTED_POLYNOMIAL);
      }
      table[b] = crc;
    }
    for (int i = 256; i < table.length; i++) {
      table[i] = table[(int) table[i - 256] & 0xFF] ^ (table[i - 256] >>> 8);
    }
    return table;
  }
}
