package io.respcodec.internal;

import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * The fast path for a bulk string of under 100 bytes. One word holds the CRLF that ends the token
 * before it and its whole header, so a run of strings takes one load each:
 *
 * <pre>
 * \r \n $ 7 \r \n . .
 * \r \n $ 4 2 \r \n .
 * </pre>
 *
 * The low halves of the two bytes after {@code $} pick the only header that the word can be, with
 * no branch on the digit count, and one comparison then checks all of it.
 */
public final class ShortStrings {
  /** The longest such string. A lower limit leaves them all to the other paths. */
  public static final int MAX_LENGTH = 99;

  /** Each header at the top of a word. The low byte is the shift that puts it there. */
  private static final long[] HEADERS = new long[256];

  private static final byte[] LENGTHS = new byte[256];

  /** Indexed by the two halves where they lie: each load of a run waits for this look-up. */
  private static final byte[] STEPS = new byte[0x0F10];

  static {
    Arrays.fill(HEADERS, -1);
    for (int length = 0; length <= MAX_LENGTH; length++) {
      long rest = ('0' + length % 10) | ((long) Words.CRLF << 8);
      long word = joined('$' | ((length < 10 ? rest : ('0' + length / 10) | (rest << 8)) << 8));
      int size = length < 10 ? 6 : 7;
      int shift = Long.SIZE - 8 * size;
      HEADERS[slot(word)] = (word << shift) | shift;
      LENGTHS[slot(word)] = (byte) length;
      STEPS[halves(word)] = (byte) (size + length);
    }
  }

  private ShortStrings() {}

  /** Puts CRLF before a word that starts at a type byte. */
  public static long joined(long word) {
    return (word << 16) | Words.CRLF;
  }

  /** Returns the slot of the only header that {@code word} can hold. */
  public static int slot(long word) {
    return ((int) (word >>> 24) & 0x0F) | ((int) (word >>> 28) & 0xF0);
  }

  public static boolean matches(int slot, long word) {
    long header = HEADERS[slot];
    return ((word << header) ^ header) >>> 8 == 0;
  }

  public static int length(int slot) {
    return LENGTHS[slot];
  }

  /** Returns the size of the header for {@code length}, CRLF included. */
  public static int headerSize(int length) {
    return 4 + ((9 - length) >>> 31);
  }

  /** Returns the distance from the CRLF before the header to the one after the payload. */
  public static int step(long word) {
    return STEPS[halves(word)];
  }

  private static int halves(long word) {
    return (int) (word >>> 24) & 0x0F0F;
  }

  /**
   * Passes over up to {@code max} whole strings from {@code at} on, and at most 2<sup>24</sup> − 1.
   * The result holds their {@link #count}, their {@link #end} and their {@link #lastLength}.
   */
  public static long pass(ByteBuffer buffer, int at, int end, int max) {
    int most = Math.min(max, 0xFF_FFFF);
    if (!buffer.hasArray()) {
      return passBuffer(buffer, at, end, most);
    }
    int offset = buffer.arrayOffset();
    return passArray(buffer.array(), offset + at, offset + end, most) - offset;
  }

  private static long passBuffer(ByteBuffer buffer, int at, int end, int max) {
    long word = joined(Words.word(buffer, at, end));
    int crlf = at - 2;
    int count = 0;
    int lastSlot = 0;
    while (count != max) {
      int slot = slot(word);
      int next = crlf + step(word);
      if (!matches(slot, word)) {
        break;
      }
      word = Words.word(buffer, next, end);
      if ((char) word != Words.CRLF) {
        break;
      }
      crlf = next;
      lastSlot = slot;
      count++;
    }
    return passed(count, lastSlot, crlf);
  }

  /**
   * The same loop. A buffer's loads are so much code that JDK 17 may give up inlining them this
   * deep in a caller, and an array's are not.
   */
  private static long passArray(byte[] array, int at, int end, int max) {
    long word = joined(Words.word(array, at, end));
    int crlf = at - 2;
    int count = 0;
    int lastSlot = 0;
    while (count != max) {
      int slot = slot(word);
      int next = crlf + step(word);
      if (!matches(slot, word)) {
        break;
      }
      word = Words.word(array, next, end);
      if ((char) word != Words.CRLF) {
        break;
      }
      crlf = next;
      lastSlot = slot;
      count++;
    }
    return passed(count, lastSlot, crlf);
  }

  private static long passed(int count, int lastSlot, int crlf) {
    return ((long) count << 40) | ((long) lastSlot << 32) | (crlf + 2);
  }

  public static int count(long passed) {
    return (int) (passed >>> 40);
  }

  public static int lastLength(long passed) {
    return length((int) (passed >>> 32) & 0xFF);
  }

  public static int end(long passed) {
    return (int) passed;
  }
}
