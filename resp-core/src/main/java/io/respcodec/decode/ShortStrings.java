package io.respcodec.decode;

import io.respcodec.internal.Words;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * The fast path of {@link RespTokenizer#skip} for bulk strings of under 100 bytes. One word holds
 * the CRLF that ends the previous token and the whole next header, so each string takes one load:
 *
 * <pre>
 * \r \n $ 7 \r \n . .
 * \r \n $ 4 2 \r \n .
 * </pre>
 *
 * The low halves of the two bytes after {@code $} select the only header that the word can hold,
 * with no branch on the number of digits. One comparison then checks all of it.
 */
final class ShortStrings {
  /** The longest such string. A lower limit leaves them all to the other paths. */
  static final int MAX_LENGTH = 99;

  /** Each header at the top of a word. The low byte is the shift that puts it there. */
  private static final long[] HEADERS = new long[256];

  /** The distance from the CRLF before each header to the one after its payload. */
  private static final byte[] STEPS = new byte[256];

  static {
    Arrays.fill(HEADERS, -1);
    for (int length = 0; length <= MAX_LENGTH; length++) {
      long rest = ('0' + length % 10) | ((long) Words.CRLF << 8);
      long word = afterCrlf('$' | ((length < 10 ? rest : ('0' + length / 10) | (rest << 8)) << 8));
      int size = length < 10 ? 6 : 7;
      int shift = Long.SIZE - 8 * size;
      HEADERS[slot(word)] = (word << shift) | shift;
      STEPS[slot(word)] = (byte) (size + length);
    }
  }

  private ShortStrings() {}

  /**
   * Passes over whole strings from {@code at} on, counts them in the innermost aggregate, and
   * returns the index after them. The aggregate's last value is left to the caller.
   */
  static int skip(ByteBuffer buffer, int at, int end, ReplyStream stream) {
    int max = stream.nesting.beforeLast();
    if (max < 2 || stream.limits.maxBulkLength() < MAX_LENGTH) {
      return at;
    }
    long word = afterCrlf(Words.word(buffer, at, end));
    int crlf = at - 2;
    int count = 0;
    for (; count != max; count++) {
      long header = HEADERS[slot(word)];
      int next = crlf + STEPS[slot(word)];
      if (((word << header) ^ header) >>> 8 != 0) {
        break;
      }
      word = Words.word(buffer, next, end);
      if ((char) word != Words.CRLF) {
        break;
      }
      crlf = next;
    }
    stream.nesting.skip(count);
    return crlf + 2;
  }

  private static long afterCrlf(long word) {
    return (word << 16) | Words.CRLF;
  }

  private static int slot(long word) {
    return ((int) (word >>> 24) & 0x0F) | ((int) (word >>> 28) & 0xF0);
  }
}
