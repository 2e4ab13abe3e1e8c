package io.respcodec.command;

import io.respcodec.internal.Headers;
import io.respcodec.internal.Words;
import java.nio.ByteBuffer;

/** The fast path for a run of arguments that lie whole in the buffer. */
final class WholeArguments {
  private WholeArguments() {}

  /**
   * Matches {@code $ length \r \n payload \r \n} until {@code command} has {@code count} arguments
   * or no room for more, and returns the index reached. Starts count from {@code base}.
   */
  static int read(
      ByteBuffer buffer,
      int position,
      int end,
      int base,
      int maxLength,
      int count,
      Command command) {
    int[] spans = command.spans;
    int stop = 2 * Math.min(count, spans.length >> 1);
    int slot = 2 * command.size;
    int at = position;
    for (; slot < stop; slot += 2) {
      long word = Words.word(buffer, at, end);
      int length = Headers.number(word);
      int start = at + Headers.size(word);
      if ((byte) word != '$'
          || length > maxLength
          || !Headers.isWholePayload(buffer, start, length, end)) {
        break;
      }
      spans[slot] = start - base;
      spans[slot + 1] = length;
      at = start + length + 2;
    }
    command.size = slot >> 1;
    return at;
  }
}
