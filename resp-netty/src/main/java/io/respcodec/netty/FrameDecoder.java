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
 * Runs a parser over a channel's input. The parser keeps any unfinished frame, so this class
 * accumulates nothing and no byte is parsed twice.
 */
abstract class FrameDecoder extends ByteToMessageDecoder {
  private boolean failed;

  /** A view of the input, which all the messages of one read share. It is null between reads. */
  private @Nullable ByteBuffer view;

  /** The reader index that matches the view's position. It differs if Netty moved the bytes. */
  private int viewIndex;

  /** Returns the next message, or consumes all the input and returns null. */
  abstract @Nullable Object parse(ByteBuffer input);

  /** Throws a {@link RespProtocolException} if the parser is inside a frame. */
  abstract void endOfInput();

  @Override
  protected final void callDecode(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
    view = null; // A handler can start another read while a message is being delivered.
    try {
      super.callDecode(context, in, out);
    } finally {
      view = null;
    }
  }

  /** Decodes one message, which Netty delivers before it asks for the next. */
  @Override
  protected final void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
    if (failed) {
      in.skipBytes(in.readableBytes());
      return;
    }
    ByteBuffer input = view;
    if (input == null || !input.hasRemaining() || viewIndex != in.readerIndex()) {
      input = ByteBufs.view(in);
      view = input;
    }
    int start = input.position();
    try {
      Object message = parse(input);
      viewIndex = in.skipBytes(input.position() - start).readerIndex();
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

  /** Reports input that ends inside a frame, before the channel is reported inactive. */
  @Override
  protected final void decodeLast(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
    while (in.isReadable()) {
      decode(context, in, out); // Input is left over only with setSingleDecode.
    }
    RespProtocolException truncation = truncation();
    if (truncation != null) {
      out.forEach(context::fireChannelRead);
      out.clear();
      context.fireExceptionCaught(inNettysTerms(truncation));
    }
  }

  /** Closes the channel inside a frame, or the next handler would take the rest for new frames. */
  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // The failure has been reported already.
  protected final void handlerRemoved0(ChannelHandlerContext context) {
    RespProtocolException truncation = truncation();
    if (truncation != null) {
      context.fireExceptionCaught(removedInsideFrame(truncation));
      context.close();
    }
  }

  /** Ends the input, and returns the failure if that cuts a frame short. */
  private @Nullable RespProtocolException truncation() {
    try {
      if (!failed) {
        endOfInput();
      }
      return null;
    } catch (RespProtocolException e) {
      failed = true;
      return e;
    }
  }

  static DecoderException removedInsideFrame(RespProtocolException truncation) {
    return new CorruptedFrameException(
        "the handler was removed from the pipeline in the middle of a frame", truncation);
  }

  private static DecoderException inNettysTerms(RespProtocolException e) {
    return e.kind() == RespProtocolException.Kind.LIMIT
        ? new TooLongFrameException(e.getMessage(), e)
        : new CorruptedFrameException(e.getMessage(), e);
  }
}
