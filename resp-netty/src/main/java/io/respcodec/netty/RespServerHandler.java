package io.respcodec.netty;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.command.Command;
import io.respcodec.command.CommandException;
import io.respcodec.command.CommandParser;
import io.respcodec.encode.RespWriter;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Queue;

/**
 * A server's whole pipeline, for commands that are answered at once. Each is parsed in place, and
 * the replies to a pipeline go out together, so no command needs a buffer of its own.
 *
 * <p>Bad input gets Redis's error after the earlier replies, and the channel is closed; so it is
 * for a line of HTTP, with no error. While the channel is not writable, no command is run and none
 * is read: {@link io.netty.channel.ChannelOption#WRITE_BUFFER_WATER_MARK} bounds what a slow client
 * costs.
 *
 * <p>Any thread may write a push, or another message of {@link RespMessageEncoder}, to the {@link
 * io.netty.channel.Channel}. It goes out between replies, in the connection's version. A subclass
 * that overrides one of Netty's methods must call the one here.
 */
public abstract class RespServerHandler extends ChannelDuplexHandler {
  /** Replies go to the channel at this size, so that its writability can stop a long pipeline. */
  private static final int BATCH = 32 << 10;

  private final CommandParser parser;
  private final RespMessageEncoder encoder = new RespMessageEncoder();
  private final RespWriter out = encoder.writer;
  private final Queue<ByteBuf> unread = new ArrayDeque<>(2);

  /** Writes to the channel that came while a reply may have been half written. */
  private final Queue<Runnable> heldWrites = new ArrayDeque<>(1);

  private boolean answering;
  private boolean handling;
  private boolean paused;
  private boolean inputEnded;
  private boolean closing;
  private boolean removed;

  /** Creates a handler with the default limits. */
  protected RespServerHandler() {
    this(RespLimits.DEFAULT);
  }

  /** Creates a handler with {@code limits}, such as {@link RespLimits#UNAUTHENTICATED}. */
  protected RespServerHandler(RespLimits limits) {
    parser = new CommandParser(limits);
  }

  /**
   * Answers a command by writing to {@code out}. Both are valid only during this call.
   *
   * <p>If it throws, what it wrote is dropped. A {@link CommandException} becomes the reply.
   * Anything else goes to {@code exceptionCaught}, and the channel closes after the earlier
   * replies.
   */
  protected abstract void handle(ChannelHandlerContext context, Command command, RespWriter out)
      throws Exception;

  /** Returns the parser. Limits that {@link #handle} sets apply from the next command on. */
  protected final CommandParser parser() {
    return parser;
  }

  /**
   * Runs no more commands, and closes the channel once this reply is sent, as {@code QUIT} does.
   *
   * @throws IllegalStateException outside {@link #handle}
   */
  protected final void closeAfterReply() {
    if (!handling) {
      throw new IllegalStateException("no command is being handled; close the channel instead");
    }
    closing = true;
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) throws Exception {
    if (!(message instanceof ByteBuf bytes)) {
      context.fireChannelRead(message);
    } else if (closing) {
      bytes.release();
    } else {
      unread.add(bytes);
      answer(context);
    }
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) throws Exception {
    context.flush().fireChannelReadComplete();
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) throws Exception {
    if (context.channel().isWritable() && !unread.isEmpty()) {
      // Not now: this event can come from inside another channel's command, which wrote to ours.
      context
          .executor()
          .execute(
              () -> {
                answer(context);
                context.flush();
              });
    }
    context.fireChannelWritabilityChanged();
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) throws Exception {
    if (event instanceof ChannelInputShutdownEvent) {
      inputEnded = true;
      answer(context);
    }
    context.fireUserEventTriggered(event);
  }

  @Override
  public void write(ChannelHandlerContext context, Object message, ChannelPromise promise)
      throws Exception {
    if (handling) {
      heldWrites.add(() -> encoder.write(context, message, promise));
    } else {
      encoder.write(context, message, promise);
    }
  }

  @Override
  public void handlerRemoved(ChannelHandlerContext context) throws Exception {
    removed = true;
    answer(context);
  }

  private void answer(ChannelHandlerContext context) {
    if (answering || closing) {
      return;
    }
    Throwable failure = null;
    answering = true;
    try {
      while (!unread.isEmpty() && takesCommands(context) && hasRoom(context)) {
        answerBatch(context, unread.element());
        send(context);
      }
    } catch (Throwable e) {
      closing = true;
      failure = e;
    }
    answering = false;
    closing |= inputEnded && unread.isEmpty();
    if (closing || removed) {
      finish(context);
    }
    pauseReading(context, !unread.isEmpty());
    if (failure != null) {
      report(context, failure);
    }
  }

  private boolean takesCommands(ChannelHandlerContext context) {
    return !closing && !removed && context.channel().isOpen();
  }

  private static boolean hasRoom(ChannelHandlerContext context) {
    return context.channel().isWritable() || context.flush().channel().isWritable();
  }

  private void answerBatch(ChannelHandlerContext context, ByteBuf in) throws Exception {
    ByteBuffer input = ByteBufs.view(in);
    int start = input.position();
    do {
      try {
        if (!parser.parse(input)) {
          break;
        }
      } catch (RespProtocolException e) {
        out.value(e.reply());
        closing = true;
        return;
      }
    } while (execute(context, parser.command()) && out.pendingBytes() < BATCH);
    if (!in.skipBytes(input.position() - start).isReadable()) {
      unread.remove().release();
    }
  }

  /** Returns whether the batch may go on. */
  private boolean execute(ChannelHandlerContext context, Command command) throws Exception {
    if (command.looksLikeHttp()) {
      closing = true;
      return false;
    }
    long mark = out.mark();
    handling = true;
    try {
      handle(context, command, out);
    } catch (CommandException e) {
      out.rollback(mark).value(e.reply());
    } catch (Exception | Error e) {
      out.rollback(mark);
      throw e;
    } finally {
      handling = false;
    }
    return takesCommands(context) && heldWrites.isEmpty();
  }

  /** Hands the replies so far to the channel, and then the writes that waited for them. */
  @SuppressWarnings("FutureReturnValueIgnored") // A void promise fails through exceptionCaught.
  private void send(ChannelHandlerContext context) {
    if (out.pendingBytes() > 0 && context.channel().isOpen()) {
      context.write(ByteBufs.drain(out, context.alloc()), context.voidPromise());
    }
    out.clear();
    for (Runnable write; (write = heldWrites.poll()) != null; ) {
      write.run();
    }
  }

  /**
   * Closes after the replies; or, for a handler that was removed, passes on what it left unread.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // The listener closes, whatever the outcome.
  private void finish(ChannelHandlerContext context) {
    try {
      send(context);
    } finally {
      for (ByteBuf left; (left = unread.poll()) != null; ) {
        if (closing || !context.channel().isOpen()) {
          left.release();
        } else {
          context.fireChannelRead(left);
        }
      }
      if (closing) {
        context.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(ChannelFutureListener.CLOSE);
      } else {
        context.flush();
      }
    }
  }

  /** Leaves alone an application's own choice to read by hand. */
  private void pauseReading(ChannelHandlerContext context, boolean pause) {
    if (pause ? context.channel().config().isAutoRead() : paused) {
      paused = pause;
      context.channel().config().setAutoRead(!pause);
    }
  }

  private void report(ChannelHandlerContext context, Throwable cause) {
    try {
      exceptionCaught(context, cause);
    } catch (Exception e) {
      context.fireExceptionCaught(e);
    }
  }
}
