package io.respcodec.netty;

import static io.respcodec.testing.Bytes.latin1;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.CompositeByteBuf;
import io.netty.channel.embedded.EmbeddedChannel;

/** The kinds of buffer that a channel may deliver. The leak detector watches them all. */
enum Storage {
  HEAP,
  DIRECT,
  READ_ONLY_SLICE,
  COMPOSITE;

  ByteBuf of(String text) {
    ByteBufAllocator allocator = ByteBufAllocator.DEFAULT;
    return switch (this) {
      case HEAP -> allocator.heapBuffer().writeBytes(latin1("??" + text)).skipBytes(2);
      case DIRECT -> allocator.directBuffer().writeBytes(latin1("??" + text)).skipBytes(2);
      case READ_ONLY_SLICE -> DIRECT.of(text + "??").slice(2, text.length()).asReadOnly();
      case COMPOSITE -> {
        CompositeByteBuf parts = allocator.compositeBuffer(Integer.MAX_VALUE);
        int step = Math.max(3, text.length() / 5);
        for (int at = 0; at < text.length(); at += step) {
          String part = text.substring(at, Math.min(at + step, text.length()));
          parts.addComponent(true, (at / step % 2 == 0 ? HEAP : DIRECT).of(part));
        }
        yield parts;
      }
    };
  }

  /** Takes all that a channel has sent. */
  static String sent(EmbeddedChannel channel) {
    var sent = new StringBuilder();
    for (ByteBuf piece; (piece = channel.readOutbound()) != null; piece.release()) {
      sent.append(piece.toString(ISO_8859_1));
    }
    return sent.toString();
  }
}
