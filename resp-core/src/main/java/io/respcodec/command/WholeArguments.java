package io.respcodec.command;

import io.respcodec.internal.Headers;
import io.respcodec.internal.ShortStrings;
import io.respcodec.internal.Words;
import java.nio.ByteBuffer;

/** The fast paths for arguments that lie whole in the buffer. */
final class WholeArguments {
  static final int NO_MATCH = -1;

  /** The most arguments that {@link #readShort} takes. A command always has room for them. */
  static final int MAX_SHORT_COUNT = 9;

  /** The most bytes in a command that {@link #readShort} takes. */
  static final int MAX_SHORT_SIZE = 4 + MAX_SHORT_COUNT * (ShortStrings.MAX_LENGTH + 7);

  /** {@code * 0 \r \n $ 0 \r \n}, and the bits in which its digits vary. */
  private static final long TWO_HEADERS = 0x0A0D_3024_0A0D_302AL;

  private static final long TWO_DIGITS = 0x0000_0F00_0000_0F00L;

  private WholeArguments() {}

  /**
   * Matches a whole command of up to nine arguments, each under 100 bytes and the name under 10,
   * and returns the index after it. Its first word is {@code * 3 \r \n $ 3 \r \n}.
   */
  static int readShort(ByteBuffer buffer, int start, Command command) {
    int lastWord = buffer.limit() - Long.BYTES;
    if (start > lastWord) {
      return NO_MATCH;
    }
    long first = Words.word(buffer, start);
    int count = ((int) first >>> 8) & 0x0F;
    int nameLength = (int) (first >>> 40) & 0x0F;
    if ((first & ~TWO_DIGITS) != TWO_HEADERS
        || count < 1
        || count > MAX_SHORT_COUNT
        || nameLength > 9) {
      return NO_MATCH;
    }
    long[] spans = command.spans;
    spans[0] = Command.span(start + Long.BYTES, nameLength);
    int crlf = start + Long.BYTES + nameLength;
    int size = 1;
    // If another argument follows, so do eight bytes. Subtracting cannot overflow; crlf can.
    while (size != count && lastWord - crlf >= 0) {
      long word = Words.word(buffer, crlf);
      int slot = ShortStrings.slot(word);
      if (!ShortStrings.matches(slot, word)) {
        return NO_MATCH;
      }
      int length = ShortStrings.length(slot);
      crlf += ShortStrings.step(word);
      spans[size++] = Command.span(crlf - length, length);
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
    while (command.size < count) {
      long word = Words.word(buffer, at, end);
      int length = Headers.number(word);
      int start = at + Headers.size(word);
      if ((byte) word != '$'
          || length > maxLength
          || !Headers.isWholePayload(buffer, start, length, end)) {
        break;
      }
      command.add(start - base, length);
      at = start + length + 2;
    }
    return at;
  }
}
