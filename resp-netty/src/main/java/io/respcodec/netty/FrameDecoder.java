package io.respcodec.netty;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.codec.CorruptedFrameException;
import io.netty.handler.codec.DecoderException;
import io.netty.handler.codec.TooLongFrameException;
import io.respcodec.RespProtocolException;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Runs a parser over a channel's input. The parser keeps any unfinished frame, so nothing
 * accumulates here and no byte is parsed twice.
 */
abstract class FrameDecoder extends ByteToMessageDecoder {
  private boolean failed;

  /** Returns the next message, or consumes all the input and returns null. */
  abstract @Nullable Object parse(ByteBuffer input);

  abstract void endOfInput();

  /** Decodes one message, which Netty delivers before it asks for the next. */
  @Override
  protected final void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
    if (failed) {
      in.skipBytes(in.readableBytes());
      return;
    }
    ByteBuffer input = ByteBufs.view(in);
    int start = input.position();
    try {
      Object message = parse(input);
      in.skipBytes(input.position() - start);
      if (message != null) {
        out.add(message);
      }
    } catch (RuntimeException | Error e) {
      failed = true;
      in.skipBytes(in.readableBytes());
      if (e instanceof RespProtocolException refusal) {
        throw inNettysTerms(refusal);
      }
      throw e;
    }
  }

  /** Reports an end inside a frame, and does so before the channel is reported inactive. */
  @Override
  protected final void decodeLast(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
    while (in.isReadable()) {
      decode(context, in, out); // Only setSingleDecode leaves input for now.
    }
    try {
      if (!failed) {
        endOfInput();
      }
    } catch (RespProtocolException e) {
      failed = true;
      out.forEach(context::fireChannelRead);
      out.clear();
      context.fireExceptionCaught(inNettysTerms(e));
    }
  }

  private static DecoderException inNettysTerms(RespProtocolException e) {
    return e.kind() == RespProtocolException.Kind.LIMIT
        ? new TooLongFrameException(e.getMessage(), e)
        : new CorruptedFrameException(e.getMessage(), e);
  }
}
