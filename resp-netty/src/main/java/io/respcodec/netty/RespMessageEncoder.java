package io.respcodec.netty;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.EncoderException;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.command.Hello;
import io.respcodec.encode.RespWriter;

/**
 * Turns a server's {@link RespValue} or {@link HelloReply}, or a client's {@link Command} or {@link
 * Hello}, into a buffer of the exact size. Under RESP2, values are downgraded as Redis does it.
 *
 * <p>A message that cannot be encoded fails its promise with an {@link EncoderException}, and none
 * of it is sent.
 */
public final class RespMessageEncoder extends ChannelOutboundHandlerAdapter {
  final RespWriter writer;

  /** Creates an encoder that starts in RESP2, as a connection does. */
  public RespMessageEncoder() {
    this(RespVersion.RESP2);
  }

  /** Creates an encoder that starts in {@code version}. */
  public RespMessageEncoder(RespVersion version) {
    writer = new RespWriter(version);
  }

  /** Returns the version being written. Call it on the channel's event loop. */
  public RespVersion version() {
    return writer.version();
  }

  /**
   * Sets the version of the values that follow, as {@code RESET} needs. Call it on the channel's
   * event loop.
   */
  public void version(RespVersion version) {
    writer.version(version);
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // It is the caller's promise.
  public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
    ByteBuf bytes;
    try {
      bytes = encode(message) ? ByteBufs.drain(writer, context.alloc()) : null;
    } catch (RuntimeException | Error e) {
      writer.clear();
      promise.tryFailure(new EncoderException(e));
      return;
    }
    context.write(bytes != null ? bytes : message, promise);
  }

  private boolean encode(Object message) {
    if (message instanceof Command command) {
      command.writeTo(writer);
    } else if (message instanceof RespValue value) {
      writer.value(value);
    } else if (message instanceof HelloReply reply) {
      reply.writeTo(writer);
    } else if (message instanceof Hello hello) {
      hello.writeTo(writer);
    } else {
      return false;
    }
    return true;
  }
}
