package io.respcodec.netty;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Stops a channel from reading while too much input waits for a server handler.
 *
 * <p>{@code autoRead} belongs to the application: if it were left off here, nobody could tell
 * whether the application had turned it off too. So it is off just long enough to stop the
 * transport, and is on again before the server handler gets more input. A {@link Gate}, as the
 * first handler in the pipeline, then holds back each request to read.
 */
final class ReadThrottle {
  private final Channel channel;

  /** The bytes that the event loop has passed to the handler's executor, which has yet to run. */
  private final AtomicLong inTransit = new AtomicLong();

  /** How many more bytes may wait. It is zero or less when the handler's queue is full. */
  private volatile long room;

  /** The gate while reading is stopped. Only the event loop changes this. */
  private volatile @Nullable Gate gate;

  private volatile boolean allRead;

  ReadThrottle(Channel channel, long room) {
    this.channel = channel;
    this.room = room;
  }

  void setRoom(long bytes) {
    room = bytes;
    update();
  }

  void addInTransit(int bytes) {
    inTransit.addAndGet(bytes);
    update();
  }

  /**
   * Stops reading for good after the end of the input. On Netty 4.2.21's epoll, one more request to
   * read would close the channel, and lose the replies that are still owed.
   */
  void allRead() {
    allRead = true;
    update();
  }

  /** Leaves the pipeline of a channel that stays open, and lets the channel read. */
  void detach() {
    allRead = false;
    setRoom(Long.MAX_VALUE);
  }

  /**
   * Ends the transport's run of reads, once the handlers have had a buffer. This also stops a read
   * that missed the gate, as one that was between two threads does on Netty 4.1.
   */
  void afterRead() {
    Gate shut = gate;
    if (shut != null && channel.eventLoop().inEventLoop() && shut.borrowAutoRead()) {
      channel.eventLoop().execute(shut::restoreAutoRead); // In case no channelReadComplete follows.
    }
  }

  void restoreAutoRead() {
    Gate shut = gate;
    if (shut != null && channel.eventLoop().inEventLoop()) {
      shut.restoreAutoRead();
    }
  }

  private void update() {
    // The loop catches a change that the other thread made while this one moved the gate.
    while ((allRead || inTransit.get() >= room) != (gate != null) && channel.isOpen()) {
      if (!channel.eventLoop().inEventLoop()) {
        channel.eventLoop().execute(this::update);
        return;
      }
      Gate shut = gate;
      if (shut == null) {
        shut = new Gate();
        gate = shut;
        shut.shut();
      } else {
        gate = null;
        shut.open();
      }
    }
  }

  private final class Gate extends ChannelOutboundHandlerAdapter {
    private boolean autoReadBorrowed;

    /** Whether an application that reads by hand has asked for a read. */
    private boolean readWanted;

    void shut() {
      channel.pipeline().addFirst(this);
      borrowAutoRead(); // This withdraws the transport's interest in reading.
      restoreAutoRead();
    }

    /** Turns {@code autoRead} off, and returns whether it was on. */
    boolean borrowAutoRead() {
      if (!channel.config().isAutoRead()) {
        return false;
      }
      autoReadBorrowed = true;
      channel.config().setAutoRead(false);
      return true;
    }

    void restoreAutoRead() {
      if (autoReadBorrowed) {
        autoReadBorrowed = false;
        channel.config().setAutoRead(true);
      }
    }

    @Override
    public void read(ChannelHandlerContext context) {
      readWanted |= !autoReadBorrowed && !channel.config().isAutoRead();
    }

    void open() {
      restoreAutoRead();
      channel.pipeline().remove(this);
      if (readWanted || channel.config().isAutoRead()) {
        channel.read();
      }
    }
  }
}
