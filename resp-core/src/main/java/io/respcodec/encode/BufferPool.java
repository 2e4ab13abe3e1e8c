package io.respcodec.encode;

import java.nio.ByteBuffer;

/**
 * An application's own storage for a {@link RespWriter}. The writer takes buffers as its output
 * grows and gives each back once it is drained or cleared, so an idle writer holds none.
 */
public interface BufferPool {
  /**
   * Returns a writable heap buffer, all of whose capacity the writer may use. For output in direct
   * memory, pass a direct buffer to {@link RespWriter#drainTo}: that is the one copy which a
   * channel would make anyway.
   */
  ByteBuffer acquire();

  /**
   * Takes back a buffer that {@link #acquire()} returned. Its bytes are gone by then, so what this
   * throws is logged and does not fail the writer's call.
   */
  void release(ByteBuffer buffer);
}
