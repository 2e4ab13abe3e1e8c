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
   *
   * @param firstBytes as many of the bytes at {@code position} as the caller has loaded; may be 0
   */
  static int read(
      ByteBuffer buffer,
      long firstBytes,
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
    long word = firstBytes;
    for (; slot < stop; slot += 2) {
      int length = Headers.shortLength(word);
      int start = at + Headers.shortSize(word);
      if (length == Headers.NOT_MINE) {
        word = Words.word(buffer, at, end);
        length = (byte) word == '$' ? Headers.number(word) : Headers.NOT_MINE;
        start = at + Headers.size(word);
      }
      // One load holds this payload's CRLF and the next header:  \r \n $ 4 2 \r \n
      long after = length > maxLength ? 0 : Words.word(buffer, start + length, end);
      if ((char) after != Words.CRLF) {
        break;
      }
      word = after >>> 16;
      spans[slot] = start - base;
      spans[slot + 1] = length;
      at = start + length + 2;
    }
    command.size = slot >> 1;
    return at;
  }
}
