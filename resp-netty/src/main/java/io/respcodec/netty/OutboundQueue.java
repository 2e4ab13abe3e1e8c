package io.respcodec.netty;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.DefaultByteBufHolder;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.channel.PendingWriteQueue;
import io.netty.handler.codec.EncoderException;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.Future;
import io.respcodec.RespValue;
import io.respcodec.command.Command;
import io.respcodec.command.Hello;
import io.respcodec.encode.RespWriter;
import java.nio.channels.ClosedChannelException;

/**
 * Moves a writer's output to a channel, in order with the other messages that are written there.
 *
 * <p>Netty copies every write into direct memory at once, however slowly the peer reads. So output
 * larger than {@link #PIECE} stays in the writer, which only references large payloads, and each
 * piece is written when the socket has taken the one before. Later writes wait behind the pieces.
 * All that waits counts against the channel's water marks, so {@code isWritable()} stays truthful.
 *
 * <p>Only the context's executor may use this class.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Each write reports to the promise that it is given.
class OutboundQueue {
  static final int PIECE = 256 << 10;

  /** Stands in the queue for the writer's next bytes. Netty reads only the size of its content. */
  private static final class Piece extends DefaultByteBufHolder {
    private static final byte[] FILLER = new byte[PIECE];

    Piece(int size) {
      super(Unpooled.wrappedBuffer(FILLER, 0, size));
    }
  }

  final ChannelHandlerContext context;
  final RespWriter writer;
  private final PendingWriteQueue waiting;

  /** How many of the writer's pending bytes belong to the pieces that wait. */
  private long waitingBytes;

  private boolean pieceInFlight;
  private boolean advancing;

  OutboundQueue(ChannelHandlerContext context, RespWriter writer) {
    this.context = context;
    this.writer = writer;
    waiting = new PendingWriteQueue(context);
  }

  static boolean canEncode(Object message) {
    return message instanceof RespValue
        || message instanceof Command
        || message instanceof HelloReply
        || message instanceof Hello;
  }

  /** Encodes a message and sends it. A message of any other type is passed on in its turn. */
  final void write(Object message, ChannelPromise promise) {
    if (!canEncode(message)) {
      if (isEmpty()) {
        forward(message, promise);
      } else {
        waiting.add(message, promise);
      }
      return;
    }
    long mark = writer.mark();
    try {
      encode(message);
      send(promise);
    } catch (RuntimeException | Error e) {
      writer.rollback(mark);
      promise.tryFailure(new EncoderException(e));
    }
  }

  private void encode(Object message) {
    if (message instanceof Command command) {
      CommandViews.requireReadable(command);
      command.writeTo(writer);
    } else if (message instanceof RespValue value) {
      writer.value(value);
    } else if (message instanceof HelloReply reply) {
      reply.writeTo(writer);
    } else {
      ((Hello) message).writeTo(writer);
    }
    if (unsentBytes() > Integer.MAX_VALUE) {
      throw new IllegalArgumentException(
          "a message can have up to 2 GiB, but this one has " + unsentBytes() + " bytes");
    }
  }

  /** Returns how many bytes were put into the writer since the last {@link #send}. */
  final long unsentBytes() {
    return writer.pendingBytes() - waitingBytes;
  }

  /** Sends the {@link #unsentBytes}, and completes {@code promise} with the last of them. */
  final void send(ChannelPromise promise) {
    long size = unsentBytes();
    if (size <= PIECE && isEmpty()) {
      forward(ByteBufs.drain(writer, (int) size, context.alloc()), promise);
      return;
    }
    waitingBytes += size;
    for (; size > PIECE; size -= PIECE) {
      waiting.add(new Piece(PIECE), context.voidPromise());
    }
    waiting.add(new Piece((int) size), promise);
    advance(false);
  }

  /** Drops the {@link #unsentBytes} of a channel that has closed, and all that waits. */
  final void discardUnsent() {
    failWaiting(new ClosedChannelException());
    writer.clear();
  }

  private void failWaiting(Throwable cause) {
    writer.consume(waitingBytes);
    waitingBytes = 0;
    pieceInFlight = false;
    waiting.removeAndFailAll(cause);
  }

  /** Hands all that waits to the channel, because the handler is leaving the pipeline. */
  final void sendAllNow() {
    advance(true);
    context.flush();
  }

  /** Off the event loop, a close would overtake the pieces that the socket can still take. */
  final void beforeClose() {
    if (!waiting.isEmpty() && !context.channel().eventLoop().inEventLoop()) {
      sendAllNow();
    }
  }

  private boolean isEmpty() {
    return !pieceInFlight && !advancing && waiting.isEmpty();
  }

  private void advance(boolean all) {
    if (advancing) {
      return;
    }
    advancing = true;
    try {
      while (!waiting.isEmpty() && (all || !pieceInFlight)) {
        Object next = waiting.current();
        if (next instanceof Piece piece) {
          int size = piece.content().readableBytes();
          ByteBuf bytes = ByteBufs.drain(writer, size, context.alloc());
          waitingBytes -= size;
          pieceInFlight |= size == PIECE;
          forwardAndWatch(bytes, waiting.remove(), size == PIECE);
        } else {
          forward(ReferenceCountUtil.retain(next), waiting.remove()); // remove() releases.
        }
      }
    } catch (RuntimeException | Error e) {
      lose(e);
    } finally {
      advancing = false;
    }
  }

  private void forward(Object message, ChannelPromise promise) {
    if (message instanceof ByteBuf bytes && watchesEveryWrite()) {
      forwardAndWatch(bytes, promise, false);
    } else {
      writeToChannel(message, promise);
    }
  }

  /** The listener runs on the event loop, so it can close the channel before any later write. */
  private void forwardAndWatch(ByteBuf bytes, ChannelPromise promise, boolean holdsUpQueue) {
    ChannelPromise watched = context.channel().newPromise();
    watched.addListener(result -> written(result, promise, holdsUpQueue));
    writeToChannel(bytes, watched);
  }

  private void written(Future<?> result, ChannelPromise promise, boolean heldUpQueue) {
    if (!result.isSuccess()) {
      lose(result.cause());
      if (!promise.isVoid()) {
        promise.tryFailure(result.cause());
      }
      return;
    }
    promise.trySuccess();
    if (heldUpQueue) {
      onExecutor(
          () -> {
            pieceInFlight = false;
            advance(false);
            context.flush();
          });
    }
  }

  /** Gives up after bytes were lost, because the peer would misread all that follows them. */
  private void lose(Throwable cause) {
    boolean wasActive = context.channel().isActive();
    onExecutor(
        () -> {
          failWaiting(cause);
          if (wasActive) {
            report(cause);
          }
        });
    closeNow();
  }

  private void onExecutor(Runnable task) {
    if (context.executor().inEventLoop()) {
      task.run();
    } else {
      context.executor().execute(task);
    }
  }

  /** Returns whether the failure of a whole message also closes the channel, as a piece's does. */
  boolean watchesEveryWrite() {
    return false;
  }

  void writeToChannel(Object message, ChannelPromise promise) {
    context.write(message, promise);
  }

  void report(Throwable cause) {
    context.fireExceptionCaught(cause);
  }

  /** Closes the channel without waiting for output. The event loop may call this too. */
  void closeNow() {
    context.flush().close();
  }
}
