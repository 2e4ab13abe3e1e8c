package io.respcodec.encode;

import java.nio.ByteBuffer;

/**
 * Supplies the buffers in which a {@link RespWriter} stores its output. The writer acquires buffers
 * as its output grows. It releases each buffer once the bytes are drained or cleared, so an idle
 * writer holds no buffers.
 */
public interface BufferPool {
  /**
   * Returns a writable heap buffer. The writer may use the buffer's whole capacity. To get the
   * output in direct memory, pass a direct buffer to {@link RespWriter#drainTo}. That costs nothing
   * extra, because a channel would make the same copy of a heap buffer.
   */
  ByteBuffer acquire();

  /**
   * Takes back a buffer that {@link #acquire()} returned. The writer no longer needs the buffer's
   * bytes. An exception from this method is therefore only logged, and does not fail the writer's
   * call.
   */
  void release(ByteBuffer buffer);
}
