import static io.respcodec.testing.Bytes.latin1;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.respcodec.RespBoolean;
import io.respcodec.RespBulkString;
import io.respcodec.RespMap;
import io.respcodec.RespNull;
import io.respcodec.RespProtocolException;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import org.junit.jupiter.api.Test;

class NettyCodecTest {
  private static final String REPLIES = "%1\r\n$1\r\nk\r\n#t\r\n_\r\n";
  private static final RespValue MAP = RespMap.of(RespBulkString.of("k"), RespBoolean.of(true));

  @Test
  void valuesAreDecodedWhereverTheBytesAreCutAndTheBuffersReleased() {
    for (int cut = 1; cut < REPLIES.length(); cut++) {
      var channel = new EmbeddedChannel(new NettyCodec.ValueDecoder());
      ByteBuf first = bytes(REPLIES.substring(0, cut));
      channel.writeInbound(first, bytes(REPLIES.substring(cut)));
      channel.finish();
      assertThat(channel.inboundMessages()).containsExactly(MAP, RespNull.NULL);
      assertThat(first.refCnt()).isZero();
    }
  }

  @Test
  void commandsFromACompositeBufferOutliveIt() {
    var channel = new EmbeddedChannel(new NettyCodec.CommandDecoder());
    ByteBuf both =
        Unpooled.wrappedBuffer(bytes("PING\r\n*2\r\n$3\r\nGE"), bytes("T\r\n$1\r\nk\r\n"));
    channel.writeInbound(both.retain());
    both.setZero(0, both.capacity()).release();
    assertThat(channel.inboundMessages())
        .containsExactly(Command.of("PING"), Command.of("GET", "k"));
  }

  @Test
  void framesBeforeABadOneAreDeliveredAndTheErrorComesOnce() {
    var channel = new EmbeddedChannel(new NettyCodec.CommandDecoder());
    assertThatThrownBy(() -> channel.writeInbound(bytes("PING\r\n*x")))
        .hasCauseInstanceOf(RespProtocolException.class);
    channel.finish();
    assertThat(channel.inboundMessages()).containsExactly(Command.of("PING"));
  }

  @Test
  void aCloseInsideAFrameIsReported() {
    var channel = new EmbeddedChannel(new NettyCodec.ValueDecoder());
    channel.writeInbound(bytes("$5\r\nab"));
    assertThatThrownBy(channel::finish)
        .isInstanceOf(RespProtocolException.class)
        .hasMessageContaining("the end of the input");
  }

  @Test
  void theEncoderStartsInResp2AndGrowsItsBuffer() {
    var encoder = new NettyCodec.ValueEncoder();
    var channel = new EmbeddedChannel(encoder);
    channel.writeOutbound(MAP);
    encoder.version(RespVersion.RESP3);
    channel.writeOutbound(MAP, RespNull.NULL, RespBulkString.of("x".repeat(70_000)));
    var sent = new StringBuilder();
    for (ByteBuf piece; (piece = channel.readOutbound()) != null; piece.release()) {
      sent.append(piece.toString(ISO_8859_1));
    }
    assertThat(sent.toString())
        .isEqualTo(
            "*2\r\n$1\r\nk\r\n:1\r\n" + REPLIES + "$70000\r\n" + "x".repeat(70_000) + "\r\n");
  }

  private static ByteBuf bytes(String text) {
    return Unpooled.directBuffer().writeBytes(latin1(text));
  }
}
