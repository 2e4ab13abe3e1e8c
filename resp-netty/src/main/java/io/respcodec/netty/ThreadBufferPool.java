package io.respcodec.netty;

import io.netty.util.concurrent.FastThreadLocal;
import io.respcodec.encode.BufferPool;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;

/**
 * The storage that the writers on one thread share. A writer gives its buffers back once its output
 * has gone to the channel, so an idle connection holds none and a busy one allocates none.
 */
enum ThreadBufferPool implements BufferPool {
  INSTANCE;

  private static final int BUFFER_SIZE = 8 << 10;
  private static final int MAX_KEPT = 128;

  private static final FastThreadLocal<ArrayDeque<ByteBuffer>> SPARES =
      new FastThreadLocal<>() {
        @Override
        protected ArrayDeque<ByteBuffer> initialValue() {
          return new ArrayDeque<>();
        }
      };

  @Override
  public ByteBuffer acquire() {
    ByteBuffer spare = SPARES.get().pollLast();
    return spare != null ? spare : ByteBuffer.allocate(BUFFER_SIZE);
  }

  @Override
  public void release(ByteBuffer buffer) {
    ArrayDeque<ByteBuffer> spares = SPARES.get();
    if (spares.size() < MAX_KEPT) {
      spares.addLast(buffer);
    }
  }
}
