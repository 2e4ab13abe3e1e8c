package io.respcodec.encode;

import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.testing.Buffers;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Set;

/** Lends buffers of one size that start inside their arrays, and spoils those that come back. */
final class TestPool implements BufferPool {
  private final int size;
  final Set<ByteBuffer> lent = Collections.newSetFromMap(new IdentityHashMap<>());

  TestPool(int size) {
    this.size = size;
  }

  @Override
  public ByteBuffer acquire() {
    ByteBuffer buffer = Buffers.SLICED.of(new byte[size]);
    lent.add(buffer);
    return buffer;
  }

  @Override
  public void release(ByteBuffer buffer) {
    assertThat(lent.remove(buffer)).isTrue();
    buffer.put(new byte[size]);
  }
}
