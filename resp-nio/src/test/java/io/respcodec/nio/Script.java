package io.respcodec.nio;

import static io.respcodec.testing.Bytes.latin1;

import java.nio.ByteBuffer;
import java.nio.channels.Pipe;
import java.nio.channels.spi.SelectorProvider;
import java.util.Iterator;
import java.util.List;

/** A selectable channel that gives one string a read, and then ends. */
final class Script extends Pipe.SourceChannel {
  private final Iterator<String> reads;

  Script(String... reads) {
    super(SelectorProvider.provider());
    this.reads = List.of(reads).iterator();
  }

  @Override
  public int read(ByteBuffer target) {
    return reads.hasNext() ? target.put(latin1(reads.next())).position() : -1;
  }

  @Override
  public long read(ByteBuffer[] targets) {
    return read(targets[0]);
  }

  @Override
  public long read(ByteBuffer[] targets, int offset, int length) {
    return read(targets[offset]);
  }

  @Override
  protected void implCloseSelectableChannel() {}

  @Override
  protected void implConfigureBlocking(boolean block) {}
}
