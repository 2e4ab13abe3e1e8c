package io.respcodec.internal;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Reads several bytes at once, the first lowest. Going through a {@link VarHandle} ignores the
 * buffer's byte order and makes no virtual call, so every kind of buffer runs the same code.
 */
public final class Words {
  /** CR, then LF, as one 16-bit number. */
  public static final int CRLF = 0x0A0D;

  private static final VarHandle LONG =
      MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final VarHandle SHORT =
      MethodHandles.byteBufferViewVarHandle(short[].class, ByteOrder.LITTLE_ENDIAN);

  private static final long ONES = 0x0101010101010101L;

  private Words() {}

  /** Returns the eight bytes at {@code at}. Those from {@code end} on read as zero. */
  public static long word(ByteBuffer buffer, int at, int end) {
    return end - at >= Long.BYTES ? word(buffer, at) : tail(buffer, at, end - at);
  }

  /** Returns the eight bytes at {@code at}, which must exist. */
  public static long word(ByteBuffer buffer, int at) {
    return (long) LONG.get(buffer, at);
  }

  /** Returns {@code count} bytes at {@code at}, or the first eight; the rest read as zero. */
  public static long prefix(ByteBuffer buffer, int at, int count) {
    long word = word(buffer, at, buffer.limit());
    return count >= Long.BYTES ? word : word & ((1L << (8 * count)) - 1);
  }

  private static long tail(ByteBuffer buffer, int at, int count) {
    long word = 0;
    for (int i = count - 1; i >= 0; i--) {
      word = (word << 8) | (buffer.get(at + i) & 0xFF);
    }
    return word;
  }

  /** Returns whether the two bytes at {@code at}, which must exist, are CR and LF. */
  public static boolean isCrlf(ByteBuffer buffer, int at) {
    return (short) SHORT.get(buffer, at) == CRLF;
  }

  /** Returns the index of the first CR or LF from {@code at} on, or {@code end}. */
  public static int lineBreak(ByteBuffer buffer, int at, int end) {
    return indexOfEither(buffer, at, end, '\r', '\n');
  }

  /**
   * Returns the index of the first of two ASCII bytes from {@code at} on, or {@code end}. A NUL
   * that is found in the padding lies at {@code end}, so it can be searched for too.
   */
  public static int indexOfEither(ByteBuffer buffer, int at, int end, char first, char second) {
    int i = at;
    while (true) {
      long word = word(buffer, i, end);
      long found = zeroBytes(word ^ (first * ONES)) | zeroBytes(word ^ (second * ONES));
      if (found != 0 || end - i <= Long.BYTES) {
        return i + Math.min(Long.numberOfTrailingZeros(found) >>> 3, end - i);
      }
      i += Long.BYTES;
    }
  }

  /** Sets the top bit of the lowest zero byte, and of no byte below it. */
  private static long zeroBytes(long word) {
    return (word - ONES) & ~word & 0x8080808080808080L;
  }

  /** Returns how many bytes of {@code word}, from the first on, are decimal digits. */
  public static int leadingDigits(long word) {
    long offsets = word ^ ('0' * ONES);
    long overNine = ((offsets + 6 * ONES) | offsets) & 0xF0F0F0F0F0F0F0F0L;
    return Long.numberOfTrailingZeros(overNine) >>> 3;
  }

  /** Returns the number that the first {@code count} bytes spell: up to eight digits. */
  public static int digitsValue(long word, int count) {
    // Right-align the digits, then join neighbours: eight of one digit, four of two, two of four.
    int halfShift = 32 - 4 * count; // One shift by 64 would do nothing.
    long digits = (word << halfShift << halfShift) & (0x0F * ONES);
    long pairs = (digits * 10 + (digits >>> 8)) & 0x00FF00FF00FF00FFL;
    long quads = (pairs * 100 + (pairs >>> 16)) & 0x0000FFFF0000FFFFL;
    return (int) (quads * 10000 + (quads >>> 32));
  }
}
