package io.respcodec.netty;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledHeapByteBuf;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/** The bytes that a server has received and not yet parsed. */
final class InputQueue {
  private static final int CHUNK = 64 << 10;

  private final ArrayDeque<ByteBuf> buffers = new ArrayDeque<>(2);
  private long size;

  boolean isEmpty() {
    return buffers.isEmpty();
  }

  long size() {
    return size;
  }

  /**
   * Takes over a buffer. One that has to wait behind another is copied to the heap, because a read
   * buffer is in direct memory and may be far larger than the bytes that it holds.
   */
  void add(ByteBuf bytes) {
    int count = bytes.readableBytes();
    if (buffers.isEmpty()) {
      buffers.add(bytes);
    } else {
      try {
        // The first buffer may be being parsed, so it is never appended to.
        if (buffers.size() == 1 || buffers.getLast().maxWritableBytes() < count) {
          buffers.add(Unpooled.buffer(count, Math.max(count, CHUNK)));
        }
        buffers.getLast().writeBytes(bytes);
      } finally {
        bytes.release();
      }
    }
    size += count;
  }

  /** Makes the queue safe to leave to the garbage collector. No buffer may be being parsed. */
  void unpool() {
    if (!buffers.isEmpty() && !(first() instanceof UnpooledHeapByteBuf)) {
      ByteBuf copy = Unpooled.copiedBuffer(first());
      buffers.removeFirst().release();
      buffers.addFirst(copy);
    }
  }

  ByteBuf first() {
    return buffers.getFirst();
  }

  /** Removes {@code count} bytes, all of which are in the {@link #first} buffer. */
  void skip(int count) {
    size -= count;
    if (!first().skipBytes(count).isReadable()) {
      buffers.removeFirst().release();
    }
  }

  /** Removes the first buffer, which the caller must release. Returns null if there is none. */
  @Nullable ByteBuf poll() {
    ByteBuf first = buffers.pollFirst();
    if (first != null) {
      size -= first.readableBytes();
    }
    return first;
  }

  void clear() {
    for (ByteBuf next; (next = poll()) != null; ) {
      next.release();
    }
  }
}
