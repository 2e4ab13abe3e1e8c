package io.respcodec.netty;

import io.respcodec.RespLimits;
import io.respcodec.command.Command;
import io.respcodec.command.CommandParser;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Decodes requests, multibulk or inline, into {@link Command}s that own their bytes. Use this
 * decoder in a proxy, or in a server that keeps its replies in order itself. Most servers should
 * extend {@link RespServerHandler}, which keeps replies in order and does not copy requests.
 *
 * <p>This decoder reports bad input in the same way as {@link RespValueDecoder}. The application
 * should then write the {@link io.respcodec.RespProtocolException#reply() reply} of the exception's
 * cause, and close the channel.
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
   * Returns the parser, so that you can set its limits or get its offset. Use the parser only on
   * the channel's event loop. Each command is delivered before the next is parsed. So if you change
   * the limits while you handle {@code AUTH}, the new limits apply to the commands that were
   * pipelined after it.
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
