package io.respcodec.netty;

import io.respcodec.RespLimits;
import io.respcodec.RespValue;
import io.respcodec.decode.RespParser;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A client's decoder: turns bytes into {@link RespValue}s, replies and pushes alike.
 *
 * <p>Bad input reaches {@code exceptionCaught} once, after the values before it, and all later
 * input is dropped: close the channel. It comes as a {@link
 * io.netty.handler.codec.TooLongFrameException} if it is over a limit, and otherwise, also for a
 * close inside a value, as a {@link io.netty.handler.codec.CorruptedFrameException}. The cause is
 * the {@link io.respcodec.RespProtocolException}.
 */
public final class RespValueDecoder extends FrameDecoder {
  private final RespParser parser;

  /** Creates a decoder with the default limits. */
  public RespValueDecoder() {
    this(RespLimits.DEFAULT);
  }

  /** Creates a decoder with {@code limits}. */
  public RespValueDecoder(RespLimits limits) {
    parser = new RespParser(limits);
  }

  /** Returns the parser, for its limits, version and offset. Use it on the channel's event loop. */
  public RespParser parser() {
    return parser;
  }

  @Override
  @Nullable Object parse(ByteBuffer input) {
    return parser.parse(input) instanceof RespValue value ? value : null;
  }

  @Override
  void endOfInput() {
    parser.endOfInput();
  }
}
