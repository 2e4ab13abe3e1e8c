package io.respcodec.encode;

import io.respcodec.testing.Buffers;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Set;

/** Lends buffers of one size that start inside their arrays, and spoils those that come back. */
final class TestPool implements BufferPool {
  /** An {@link Error}, as a full heap throws. */
  static final class Empty extends Error {
    private static final long serialVersionUID = 1L;
  }

  /** How many more buffers it lends. */
  int left = Integer.MAX_VALUE;

  private final int size;
  final Set<ByteBuffer> lent = Collections.newSetFromMap(new IdentityHashMap<>());

  TestPool(int size) {
    this.size = size;
  }

  @Override
  public ByteBuffer acquire() {
    if (left-- <= 0) {
      throw new Empty();
    }
    ByteBuffer buffer = Buffers.SLICED.of(new byte[size]);
    lent.add(buffer);
    return buffer;
  }

  @Override
  public void release(ByteBuffer buffer) {
    if (!lent.remove(buffer)) {
      lent.add(ByteBuffer.allocate(0)); // A writer would only log a failure here.
    }
    buffer.put(new byte[size]);
  }
}
