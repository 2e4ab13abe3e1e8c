package io.respcodec.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.ByteBuffer;

/** Buffers the input of {@code decode}, and tracks the offset of each byte. */
final class Capture {
  private final InputFile source;
  private final byte[] bytes = new byte[64 << 10];

  /** Holds the unread bytes. The parsers advance its position. */
  final ByteBuffer buffer = ByteBuffer.wrap(bytes).limit(0);

  /** The offset of {@code bytes[0]}. */
  private long start;

  private boolean ended;

  Capture(InputFile source) {
    this.source = source;
  }

  String name() {
    return source.name();
  }

  /** Returns the offset of the next unread byte. */
  long offset() {
    return start + buffer.position();
  }

  /** Reads more if the buffer is empty, and returns false at the end of the input. */
  boolean hasMore() throws IOException {
    return buffer.hasRemaining() || (!ended && read());
  }

  /** Returns whether the unread bytes start with a prefix, reading only as far as needed. */
  boolean startsWith(String prefix) throws IOException {
    for (int i = 0; i < prefix.length(); i++) {
      if ((i == buffer.remaining() && (ended || !read()))
          || bytes[buffer.position() + i] != (byte) prefix.charAt(i)) {
        return false;
      }
    }
    return true;
  }

  /**
   * Returns up to {@code length} bytes at {@code offset} as Latin-1, if they are still buffered.
   */
  String textAt(long offset, int length) {
    long index = offset - start;
    return index < 0 || index > buffer.limit()
        ? ""
        : new String(
            bytes, (int) index, (int) Math.min(length, buffer.limit() - index), ISO_8859_1);
  }

  /** Keeps consumed bytes until their space is needed, so that a hint can examine them. */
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
