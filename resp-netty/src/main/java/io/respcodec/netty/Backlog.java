package io.respcodec.netty;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.PendingWriteQueue;
import org.jspecify.annotations.Nullable;

/**
 * Counts output that waits outside the channel against the channel's water marks, so that {@code
 * isWritable()} and {@code bytesBeforeWritable()} stay truthful.
 *
 * <p>Netty offers that only for the messages in a {@link PendingWriteQueue}. So this class keeps
 * such a queue filled with tokens, which are never written.
 */
final class Backlog {
  private static final int TOKEN_SIZE = 8 << 10;
  private static final ByteBuf TOKEN =
      Unpooled.unreleasableBuffer(Unpooled.wrappedBuffer(new byte[TOKEN_SIZE]));

  private final ChannelHandlerContext context;
  private @Nullable PendingWriteQueue tokens;
  private long wanted;

  Backlog(ChannelHandlerContext context) {
    this.context = context;
  }

  /** A change of writability is reported at once, so a handler may call this again meanwhile. */
  @SuppressWarnings("FutureReturnValueIgnored") // A token's promise is void.
  void set(long bytes) {
    wanted = bytes / TOKEN_SIZE;
    if (tokens == null) {
      if (wanted == 0) {
        return;
      }
      tokens = new PendingWriteQueue(context);
    }
    while (tokens.size() != wanted) {
      if (tokens.size() < wanted) {
        tokens.add(TOKEN, context.voidPromise());
      } else {
        tokens.remove();
      }
    }
  }
}
