package io.respcodec.internal;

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
  private static final byte[] STEPS = new byte[256];

  static {
    Arrays.fill(HEADERS, -1);
    for (int length = 0; length <= MAX_LENGTH; length++) {
      long rest = ('0' + length % 10) | ((long) Words.CRLF << 8);
      long word = joined('$' | ((length < 10 ? rest : ('0' + length / 10) | (rest << 8)) << 8));
      int size = length < 10 ? 6 : 7;
      int shift = Long.SIZE - 8 * size;
      HEADERS[slot(word)] = (word << shift) | shift;
      LENGTHS[slot(word)] = (byte) length;
      STEPS[slot(word)] = (byte) (size + length);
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

  /** Returns the distance from the CRLF before the header to the one after the payload. */
  public static int step(int slot) {
    return STEPS[slot];
  }
}
