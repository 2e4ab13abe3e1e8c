package io.respcodec.cli.aof.dump;

import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Cuts a stream of any bytes into pieces, but never inside a UTF-8 character. */
final class Utf8Pieces {
  private static final int PIECE = 64 << 10;

  /** A character has at most this many bytes after its first. */
  private static final int MAX_CONTINUATION = 3;

  private final InputStream in;
  private final byte[] buffer = new byte[PIECE + MAX_CONTINUATION];
  private int length;

  Utf8Pieces(InputStream in) {
    this.in = in;
  }

  /** Returns the next piece, or null after the last. */
  byte @Nullable [] next() throws IOException {
    length += in.readNBytes(buffer, length, buffer.length - length);
    int end = Math.min(length, PIECE);
    while (end < length && (buffer[end] & 0xC0) == 0x80) {
      end++;
    }
    byte[] piece = Arrays.copyOf(buffer, end);
    length -= end;
    System.arraycopy(buffer, end, buffer, 0, length);
    return end == 0 ? null : piece;
  }
}
