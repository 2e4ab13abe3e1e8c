package io.respcodec.command;

import io.respcodec.internal.Headers;
import io.respcodec.internal.Words;
import java.nio.ByteBuffer;

/** The fast path for arguments that lie whole in the buffer. */
final class WholeArguments {
  private WholeArguments() {}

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
