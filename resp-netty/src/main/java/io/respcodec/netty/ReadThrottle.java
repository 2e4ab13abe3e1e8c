package io.respcodec.netty;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.util.concurrent.EventExecutor;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Stops a channel from reading while too much input waits for a server handler.
 *
 * <p>Turning off {@code autoRead} is not enough, because any handler may turn it on again or call
 * {@code read()}. So while reading is stopped, a {@link Gate} is the first handler in the pipeline.
 */
final class ReadThrottle {
  private final Channel channel;
  private final @Nullable Meter meter;

  /** The bytes that the event loop has passed to the handler's executor, which has yet to run. */
  private final AtomicLong inTransit = new AtomicLong();

  /** How many more bytes may wait. It is zero or less when the handler's queue is full. */
  private volatile long room;

  /** The gate while reading is stopped. Only the event loop changes this. */
  private volatile @Nullable Gate gate;

  ReadThrottle(ChannelHandlerContext context, long room) {
    channel = context.channel();
    this.room = room;
    meter = context.executor().equals(channel.eventLoop()) ? null : new Meter(context.executor());
    if (meter != null) {
      channel.pipeline().addBefore(context.name(), null, meter);
    }
  }

  void setRoom(long bytes) {
    room = bytes;
    update();
  }

  /** Leaves the pipeline of a channel that stays open, and lets the channel read. */
  void detach() {
    setRoom(Long.MAX_VALUE);
    if (meter != null && channel.pipeline().context(meter) != null) {
      channel.pipeline().remove(meter);
    }
  }

  private void update() {
    // The loop catches a change that the other thread made while this one moved the gate.
    while ((inTransit.get() >= room) != (gate != null) && channel.isOpen()) {
      if (!channel.eventLoop().inEventLoop()) {
        channel.eventLoop().execute(this::update);
        return;
      }
      Gate shut = gate;
      if (shut == null) {
        shut = new Gate();
        gate = shut;
        channel.pipeline().addFirst(shut);
        shut.stopAutoRead();
      } else {
        gate = null;
        channel.pipeline().remove(shut);
        shut.resumeReading();
      }
    }
  }

  /** Holds back every request to read, and remembers how to make up for it. */
  private final class Gate extends ChannelOutboundHandlerAdapter {
    private boolean autoReadWanted;
    private boolean readWanted;

    @Override
    public void read(ChannelHandlerContext context) {
      readWanted = true;
      stopAutoRead();
    }

    void stopAutoRead() {
      autoReadWanted |= channel.config().isAutoRead();
      channel.config().setAutoRead(false);
    }

    void resumeReading() {
      if (autoReadWanted) {
        channel.config().setAutoRead(true);
      } else if (readWanted) {
        channel.read();
      }
    }
  }

  /** Counts, on the event loop, the input that waits in the task queue of another executor. */
  private final class Meter extends ChannelInboundHandlerAdapter {
    private final EventExecutor executor;

    Meter(EventExecutor executor) {
      this.executor = executor;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
      int size = message instanceof ByteBuf bytes ? bytes.readableBytes() : 0;
      count(size);
      context.fireChannelRead(message);
      executor.execute(() -> count(-size));
    }

    private void count(int bytes) {
      inTransit.addAndGet(bytes);
      update();
    }
  }
}
