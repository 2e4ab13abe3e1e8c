package io.respcodec.command;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.respcodec.internal.Headers;
import io.respcodec.internal.Words;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** The fast paths for arguments that lie whole in the buffer. */
final class WholeArguments {
  static final int NO_MATCH = -1;

  /** The most arguments that {@link #readShort} takes. A command always has room for them. */
  static final int SHORT_COUNT = 9;

  /** The longest argument that {@link #readShort} takes. */
  static final int SHORT_LENGTH = 99;

  /** The most bytes in a command that {@link #readShort} takes. */
  static final int SHORT_SIZE = 4 + SHORT_COUNT * (SHORT_LENGTH + 7);

  /** {@code * 0 \r \n $ 0 \r \n}, and the bits in which its two digits vary. */
  private static final long TWO_HEADERS = 0x0A0D_3024_0A0D_302AL;

  private static final long TWO_DIGITS = 0x0000_0F00_0000_0F00L;

  // The low halves of the two bytes after '$' pick the only short header that a word can hold.

  /** Each such header, after a CRLF, at the top of a word. The low byte is the shift to there. */
  private static final long[] HEADERS = new long[256];

  private static final byte[] LENGTHS = new byte[256];

  /** The distance to the next CRLF. The next load waits for it, so the halves are not packed. */
  private static final byte[] STEPS = new byte[0x0F10];

  static {
    Arrays.fill(HEADERS, -1);
    for (int length = 0; length <= SHORT_LENGTH; length++) {
      byte[] text = "\r\n$".concat(Integer.toString(length)).concat("\r\n").getBytes(US_ASCII);
      long word = Words.word(Arrays.copyOf(text, Long.BYTES), 0);
      int halves = (int) (word >>> 24) & 0x0F0F;
      int slot = (halves | halves >>> 4) & 0xFF;
      int shift = Long.SIZE - 8 * text.length;
      HEADERS[slot] = word << shift | shift;
      LENGTHS[slot] = (byte) length;
      STEPS[halves] = (byte) (text.length + length);
    }
  }

  private WholeArguments() {}

  /**
   * Matches a whole short command, which is what most logs consist of, and returns the index after
   * it. The first word holds two headers. Each later word holds the CRLF after one argument and the
   * header of the next, so an argument takes one load:
   *
   * <pre>
   * * 3 \r \n $ 3 \r \n   SET   \r \n $ 1 \r \n   k   \r \n $ 4 2 \r \n   ...
   * </pre>
   */
  static int readShort(ByteBuffer buffer, int start, Command command) {
    int lastWord = buffer.limit() - Long.BYTES;
    long first = start <= lastWord ? Words.word(buffer, start) : 0;
    int count = ((int) first >>> 8) & 0x0F;
    int nameLength = (int) (first >>> 40) & 0x0F;
    if ((first & ~TWO_DIGITS) != TWO_HEADERS
        || count < 1
        || count > SHORT_COUNT
        || nameLength > 9) {
      return NO_MATCH;
    }
    long[] spans = command.spans;
    spans[0] = (long) (start + Long.BYTES) << 32 | nameLength;
    int crlf = start + Long.BYTES + nameLength;
    int size = 1;
    // If another argument follows, so do eight bytes. Subtracting cannot overflow; crlf can.
    while (size != count && lastWord - crlf >= 0) {
      long word = Words.word(buffer, crlf);
      int halves = (int) (word >>> 24) & 0x0F0F;
      int slot = (halves | halves >>> 4) & 0xFF;
      long header = HEADERS[slot];
      if (((word << header) ^ header) >>> 8 != 0) {
        return NO_MATCH;
      }
      crlf += STEPS[halves];
      spans[size++] = (long) (crlf - LENGTHS[slot]) << 32 | LENGTHS[slot];
    }
    command.size = size;
    return size == count && Headers.isWholePayload(buffer, crlf, 0, lastWord + Long.BYTES)
        ? crlf + 2
        : NO_MATCH;
  }

  /**
   * Matches {@code $ length \r \n payload \r \n} until {@code command} has {@code count} arguments,
   * and returns the index reached. Starts count from {@code base}.
   */
  static int read(
      ByteBuffer buffer,
      int position,
      int end,
      int base,
      int maxLength,
      int count,
      Command command) {
    int at = position;
    int size = command.size;
    for (; size < count; size++) {
      long word = Words.word(buffer, at, end);
      // Most arguments have under 100 bytes, which takes less work to read than a general header.
      // With one digit, the type byte turns into a leading 0. With two, it is shifted out.
      int shift = (int) (word >>> 17) & 8;
      int digits = (int) (((word & ~0xFFL) | '0') >>> shift) ^ 0x0A0D_3030;
      int length = (digits & 0xFF) * 10 + (digits >>> 8);
      int start = at + 4 + (shift >> 3);
      if ((((digits + 0x0606) | digits) & 0xFFFF_F0F0) != 0 || length < shift + (shift >> 2)) {
        length = Headers.number(word);
        start = at + Headers.size(word);
      }
      if ((byte) word != '$'
          || length > maxLength
          || !Headers.isWholePayload(buffer, start, length, end)) {
        break;
      }
      command.set(size, start - base, length);
      at = start + length + 2;
    }
    command.size = size;
    return at;
  }
}
