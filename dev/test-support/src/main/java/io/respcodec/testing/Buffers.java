package io.respcodec.testing;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** The kinds of buffer that every reader must take. */
public enum Buffers {
  HEAP,
  HEAP_LITTLE_ENDIAN,
  DIRECT,
  DIRECT_LITTLE_ENDIAN,
  READ_ONLY,
  READ_ONLY_DIRECT,
  SLICED,
  SLICED_DIRECT_LITTLE_ENDIAN,
  /** Starts after index 0 and ends before the capacity. */
  WINDOW;

  /** What a reader that strays outside position and limit would take for the end of a token. */
  private static final byte[] MARGIN = Bytes.latin1("\r\n\r\n\r\n\r\n\r\n");

  /** Returns a buffer of this kind whose remaining bytes are a copy of {@code bytes}. */
  public ByteBuffer of(byte[] bytes) {
    int margin = this == WINDOW || name().contains("SLICED") ? MARGIN.length : 0;
    int capacity = bytes.length + 2 * margin;
    ByteBuffer buffer =
        name().contains("DIRECT")
            ? ByteBuffer.allocateDirect(capacity)
            : ByteBuffer.allocate(capacity);
    buffer.put(MARGIN, 0, margin).put(bytes).put(MARGIN, 0, margin);
    buffer.limit(margin + bytes.length).position(margin);
    if (name().contains("SLICED")) {
      buffer = buffer.slice();
    }
    if (name().contains("READ_ONLY")) {
      buffer = buffer.asReadOnlyBuffer();
    }
    return buffer.order(name().contains("LITTLE") ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN);
  }
}
