package io.respcodec.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.ByteBuffer;

/** The input of {@code decode}, a buffer at a time, with each byte's offset. */
final class Capture {
  private final Source source;
  private final byte[] bytes = new byte[64 << 10];

  /** The unread bytes in hand. Parsers move its position. */
  final ByteBuffer buffer = ByteBuffer.wrap(bytes).limit(0);

  /** The offset of {@code bytes[0]}. */
  private long start;

  private boolean ended;

  Capture(Source source) {
    this.source = source;
  }

  String name() {
    return source.name();
  }

  /** Returns the offset of the next unread byte. */
  long offset() {
    return start + buffer.position();
  }

  /** Reads more if all is consumed, and returns false at the end. */
  boolean hasMore() throws IOException {
    return buffer.hasRemaining() || (!ended && read());
  }

  /**
   * Returns whether the unread bytes start so. It waits for no more of them than it takes to tell.
   */
  boolean startsWith(String prefix) throws IOException {
    for (int i = 0; i < prefix.length(); i++) {
      if ((i == buffer.remaining() && (ended || !read()))
          || bytes[buffer.position() + i] != (byte) prefix.charAt(i)) {
        return false;
      }
    }
    return true;
  }

  /** Returns what is still in hand of {@code length} bytes at {@code offset}, as Latin-1. */
  String textAt(long offset, int length) {
    long index = offset - start;
    return index < 0 || index > buffer.limit()
        ? ""
        : new String(
            bytes, (int) index, (int) Math.min(length, buffer.limit() - index), ISO_8859_1);
  }

  /** Keeps read bytes until their room is needed, so that a message can look back at them. */
  private boolean read() throws IOException {
    if (buffer.limit() == bytes.length) {
      int dropped = bytes.length - 1024;
      System.arraycopy(bytes, dropped, bytes, 0, bytes.length - dropped);
      buffer.position(buffer.position() - dropped).limit(bytes.length - dropped);
      start += dropped;
    }
    int count = source.read(bytes, buffer.limit(), bytes.length - buffer.limit());
    buffer.limit(buffer.limit() + Math.max(count, 0));
    ended = count < 0;
    return !ended;
  }
}
