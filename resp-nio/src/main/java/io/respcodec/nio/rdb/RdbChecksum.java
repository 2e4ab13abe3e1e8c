package io.respcodec.nio.rdb;

/** The CRC-64 that ends a snapshot and a {@code DUMP} payload. It starts at 0. */
public final class RdbChecksum {
  private static final long REFLECTED_POLYNOMIAL = 0x95AC9329AC4BC9B5L;

  /**
   * A CRC step depends on the one before. Four CRCs that each take every fourth word can run at
   * once.
   */
  private static final int STRIDE = 4 * Long.BYTES;

  /** Entry {@code 256 * n + b} is the CRC of the byte {@code b} followed by {@code n} zeros. */
  private static final long[] TABLE = table();

  private RdbChecksum() {}

  public static long update(long crc, int b) {
    return TABLE[((int) crc ^ b) & 0xFF] ^ (crc >>> 8);
  }

  public static long update(long crc, byte[] bytes, int offset, int length) {
    int at = offset;
    int end = offset + length;
    long sum = crc;
    if (length >= 2 * STRIDE) {
      long second = 0;
      long third = 0;
      long fourth = 0;
      for (int last = end - 2 * STRIDE; at <= last; at += STRIDE) {
        sum = advance(sum ^ LittleEndian.getLong(bytes, at), STRIDE);
        second = advance(second ^ LittleEndian.getLong(bytes, at + 8), STRIDE);
        third = advance(third ^ LittleEndian.getLong(bytes, at + 16), STRIDE);
        fourth = advance(fourth ^ LittleEndian.getLong(bytes, at + 24), STRIDE);
      }
      sum = advance(sum ^ LittleEndian.getLong(bytes, at), Long.BYTES);
      sum = advance(sum ^ second ^ LittleEndian.getLong(bytes, at + 8), Long.BYTES);
      sum = advance(sum ^ third ^ LittleEndian.getLong(bytes, at + 16), Long.BYTES);
      sum = advance(sum ^ fourth ^ LittleEndian.getLong(bytes, at + 24), Long.BYTES);
      at += STRIDE;
    }
    for (; at <= end - Long.BYTES; at += Long.BYTES) {
      sum = advance(sum ^ LittleEndian.getLong(bytes, at), Long.BYTES);
    }
    for (; at < end; at++) {
      sum = update(sum, bytes[at]);
    }
    return sum;
  }

  /** Returns the CRC of {@code length} bytes: those of {@code word}, and then zeros. */
  private static long advance(long word, int length) {
    return advanceHalf((int) word, 256 * (length - 1))
        ^ advanceHalf((int) (word >>> 32), 256 * (length - 5));
  }

  /**
   * This is small enough to be inlined, which makes {@code first} constant and drops the range
   * checks.
   */
  private static long advanceHalf(int bytes, int first) {
    return TABLE[first + (bytes & 0xFF)]
        ^ TABLE[first - 256 + (bytes >>> 8 & 0xFF)]
        ^ TABLE[first - 2 * 256 + (bytes >>> 16 & 0xFF)]
        ^ TABLE[first - 3 * 256 + (bytes >>> 24)];
  }

  private static long[] table() {
    long[] table = new long[STRIDE * 256];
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
