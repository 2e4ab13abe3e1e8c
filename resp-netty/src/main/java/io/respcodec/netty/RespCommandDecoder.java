package io.respcodec.netty;

import io.respcodec.RespLimits;
import io.respcodec.command.Command;
import io.respcodec.command.CommandParser;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Decodes requests, multibulk or inline, into {@link Command}s that own their bytes. It suits a
 * proxy, or a server that keeps its replies in order itself. Most servers should extend {@link
 * RespServerHandler}, which keeps that order and does not copy requests.
 *
 * <p>This decoder reports bad input in the same way as {@link RespValueDecoder}. The application
 * should then write the cause's {@link io.respcodec.RespProtocolException#reply() reply} and close
 * the channel.
 */
public final class RespCommandDecoder extends FrameDecoder {
  private final CommandParser parser;

  /** Creates a decoder with the default limits. */
  public RespCommandDecoder() {
    this(RespLimits.DEFAULT);
  }

  /** Creates a decoder with {@code limits}, such as {@link RespLimits#UNAUTHENTICATED}. */
  public RespCommandDecoder(RespLimits limits) {
    parser = new CommandParser(limits);
  }

  /**
   * Returns the parser, for its limits and offset. Use it on the channel's event loop. A command is
   * delivered before the next is parsed, so limits that are set while {@code AUTH} is handled apply
   * to the rest of its pipeline.
   */
  public CommandParser parser() {
    return parser;
  }

  @Override
  @Nullable Object parse(ByteBuffer input) {
    return parser.parseOwned(input);
  }

  @Override
  void endOfInput() {
    parser.endOfInput();
  }
}
