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
