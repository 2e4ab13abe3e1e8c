package io.respcodec.netty;

import io.respcodec.RespLimits;
import io.respcodec.RespValue;
import io.respcodec.decode.RespParser;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Decodes what a client receives, both replies and pushes, into {@link RespValue}s.
 *
 * <p>Bad input reaches {@code exceptionCaught} once, after all earlier values have been delivered.
 * The decoder drops all later input, so the application should close the channel. Input over a
 * limit is a {@link io.netty.handler.codec.TooLongFrameException}. Malformed input, or a connection
 * that closes inside a value, is a {@link io.netty.handler.codec.CorruptedFrameException}. In both
 * cases the cause is the {@link io.respcodec.RespProtocolException}.
 *
 * <p>A decoder that is removed between frames passes the remaining bytes to the next handler. A
 * decoder that is removed in the middle of a frame reports a {@code CorruptedFrameException} and
 * closes the channel.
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

  /**
   * Returns the parser, so that you can set its limits and version or get its offset. Use the
   * parser only on the channel's event loop.
   */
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
