package io.respcodec.netty;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.util.ReferenceCountUtil;

/** Takes no output while it is stalled, as a full socket does. It can also fail one write. */
final class SlowPeer extends ChannelOutboundHandlerAdapter {
  boolean stalled;

  /** The number of the write that fails, counting from 1. */
  volatile int failingWrite;

  volatile long bytesOffered;
  int reads;
  int writes;
  int flushes;
  private boolean heldBack;

  @Override
  @SuppressWarnings({"FutureReturnValueIgnored", "NonAtomicVolatileUpdate"})
  public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
    if (++writes == failingWrite) {
      ReferenceCountUtil.release(message);
      promise.setFailure(new IllegalStateException("the write failed"));
    } else {
      bytesOffered += message instanceof ByteBuf bytes ? bytes.readableBytes() : 0;
      context.write(message, promise);
    }
  }

  @Override
  public void flush(ChannelHandlerContext context) {
    flushes++;
    heldBack = stalled;
    if (!stalled) {
      context.flush();
    }
  }

  @Override
  public void read(ChannelHandlerContext context) {
    reads++;
    context.read();
  }

  boolean flushWasHeldBack() {
    return heldBack;
  }

  /** Ends the stall, and returns all that the channel then sends. */
  String resume(EmbeddedChannel channel) {
    stalled = false;
    channel.flushOutbound().runPendingTasks();
    return Storage.sent(channel);
  }
}
