package io.respcodec.internal;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.Buffer;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Reads and writes several bytes at once, the first lowest. Going through a {@link VarHandle}
 * ignores the buffer's byte order and makes no virtual call, so every kind of buffer runs the same
 * code.
 */
public final class Words {
  /** CR, then LF, as one 16-bit number. */
  public static final int CRLF = 0x0A0D;

  private static final VarHandle LONG =
      MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final VarHandle ARRAY_LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final VarHandle SHORT =
      MethodHandles.byteBufferViewVarHandle(short[].class, ByteOrder.LITTLE_ENDIAN);

  private static final VarHandle INT =
      MethodHandles.byteBufferViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);

  private static final long ONES = 0x0101010101010101L;

  static {
    // JDK 17 inlines a buffer's VarHandle access only if a class in the signature of one of
    // Buffer's own methods is loaded, which is otherwise left to chance. Listing them loads it.
    var unused = Buffer.class.getDeclaredMethods();
  }

  private Words() {}

  /** Returns the eight bytes at {@code at}. Those from {@code end} on read as zero. */
  public static long word(ByteBuffer buffer, int at, int end) {
    return end - at >= Long.BYTES ? word(buffer, at) : tail(buffer, end - at, end);
  }

  /** Returns the eight bytes at {@code at}, which must exist. */
  public static long word(ByteBuffer buffer, int at) {
    return (long) LONG.get(buffer, at);
  }

  /** Returns the eight bytes at {@code at}, which must exist. */
  public static long word(byte[] array, int at) {
    return (long) ARRAY_LONG.get(array, at);
  }

  /** Returns {@code count} bytes at {@code at}, or the first eight; the rest read as zero. */
  public static long prefix(ByteBuffer buffer, int at, int count) {
    long word = word(buffer, at, buffer.limit());
    return count >= Long.BYTES ? word : word & ((1L << (8 * count)) - 1);
  }

  /**
   * Returns the last {@code count} bytes before {@code end}. It is inlined into every hot loop, so
   * it has no loop of its own: it loads the last whole word, and shifts out what comes before them.
   */
  private static long tail(ByteBuffer buffer, int count, int end) {
    long last = end >= Long.BYTES ? word(buffer, end - Long.BYTES) : tiny(buffer, end);
    return count > 0 ? last >>> (Long.SIZE - 8 * count) : 0;
  }

  /** Returns a buffer of under eight bytes as the top of a word. */
  private static long tiny(ByteBuffer buffer, int end) {
    if (end >= Integer.BYTES) {
      long first = Integer.toUnsignedLong((int) INT.get(buffer, 0));
      long last = (int) INT.get(buffer, end - Integer.BYTES);
      return (last << Integer.SIZE) | (first << (Long.SIZE - 8 * end)); // The two may overlap.
    }
    long word = 0;
    for (int i = 0; i < end; i++) {
      word = (word >>> 8) | ((long) buffer.get(i) << 56);
    }
    return word;
  }

  /** Returns whether the two bytes at {@code at}, which must exist, are CR and LF. */
  public static boolean isCrlf(ByteBuffer buffer, int at) {
    return (short) SHORT.get(buffer, at) == CRLF;
  }

  public static void put(byte[] array, int at, long word) {
    ARRAY_LONG.set(array, at, word);
  }

  public static void putCrlf(ByteBuffer buffer, int at) {
    SHORT.set(buffer, at, (short) CRLF);
  }

  public static void putInt(ByteBuffer buffer, int at, int fourBytes) {
    INT.set(buffer, at, fourBytes);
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

  /** Returns the index of the first CR or LF in {@code word}, or 8. */
  public static int lineBreak(long word) {
    long found = zeroBytes(word ^ ('\r' * ONES)) | zeroBytes(word ^ ('\n' * ONES));
    return Long.numberOfTrailingZeros(found) >>> 3;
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
    long pairs = ((digits * (1 + (10 << 8))) >>> 8) & 0x00FF00FF00FF00FFL;
    long quads = ((pairs * (1 + (100 << 16))) >>> 16) & 0x0000FFFF0000FFFFL;
    return (int) ((quads * (1 + (10_000L << 32))) >>> 32);
  }
}
