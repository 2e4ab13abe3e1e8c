package io.respcodec.netty;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.EncoderException;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.command.Hello;
import io.respcodec.encode.RespWriter;
import org.jspecify.annotations.Nullable;

/**
 * Encodes outgoing messages. A server writes a {@link RespValue} or a {@link HelloReply}. A client
 * writes a {@link Command} or a {@link Hello}. Under RESP2, the encoder converts RESP3 types as
 * Redis does.
 *
 * <p>A message of up to 256 KiB becomes one buffer of its exact size. A larger one is sent in
 * pieces as the socket takes them, and later writes wait behind it.
 *
 * <p>A peer matches replies to commands by their order, so no message may be lost while later ones
 * go out. If any write fails, the encoder fails that write's promise, closes the channel, and fails
 * all later writes. For the same reason, a write cannot be cancelled.
 *
 * <p>If a message cannot be encoded, its write fails with an {@link EncoderException}, and no part
 * of the message is sent. The channel is closed, as for any failed write. For example, the command
 * that {@link RespServerHandler#handle} receives cannot be encoded on another thread. To forward
 * that command to another thread's channel, write its {@link Command#copy() copy}.
 */
public final class RespMessageEncoder extends ChannelOutboundHandlerAdapter {
  private final RespWriter writer;
  private @Nullable OutboundQueue queue;

  /** Creates an encoder that starts in RESP2, as a connection does. */
  public RespMessageEncoder() {
    this(RespVersion.RESP2);
  }

  /** Creates an encoder that starts in {@code version}. */
  public RespMessageEncoder(RespVersion version) {
    writer = new RespWriter(version, ThreadBufferPool.INSTANCE);
  }

  /** Returns the version being written. Call it on the channel's event loop. */
  public RespVersion version() {
    return writer.version();
  }

  /**
   * Sets the version of the values that follow, for example after {@code RESET}. Call this method
   * on the channel's event loop.
   */
  public void version(RespVersion version) {
    writer.version(version);
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // The write's promise carries the cause.
  public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
    if (queue == null) {
      queue = new OutboundQueue(context, writer);
    }
    promise.setUncancellable();
    if (!queue.write(message, promise)) {
      queue.closed(); // Another handler may delay the close, and nothing may follow meanwhile.
      context.flush().close();
    }
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // The close reports to its promise.
  public void close(ChannelHandlerContext context, ChannelPromise promise) throws Exception {
    if (queue != null) {
      queue.beforeClose();
    }
    context.close(promise);
  }

  @Override
  public void handlerRemoved(ChannelHandlerContext context) throws Exception {
    if (queue != null && context.channel().isOpen()) {
      queue.sendAllNow();
    }
  }
}
