package io.respcodec.nio;

import static io.respcodec.testing.Bytes.latin1;

import java.nio.ByteBuffer;
import java.nio.channels.Pipe;
import java.nio.channels.spi.SelectorProvider;
import java.util.Iterator;
import java.util.List;

/** A selectable channel that gives one string a read, or as much as fits, and then ends. */
final class Script extends Pipe.SourceChannel {
  private final Iterator<String> reads;
  private String rest = "";

  Script(String... reads) {
    super(SelectorProvider.provider());
    this.reads = List.of(reads).iterator();
  }

  @Override
  public int read(ByteBuffer target) {
    if (rest.isEmpty()) {
      if (!reads.hasNext()) {
        return -1;
      }
      rest = reads.next();
    }
    int count = Math.min(rest.length(), target.remaining());
    target.put(latin1(rest.substring(0, count)));
    rest = rest.substring(count);
    return count;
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
