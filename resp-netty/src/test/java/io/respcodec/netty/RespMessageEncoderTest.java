package io.respcodec.netty;

import static io.respcodec.netty.Storage.sent;
import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.AbstractByteBufAllocator;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.PooledByteBufAllocator;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.EncoderException;
import io.respcodec.RespArray;
import io.respcodec.RespBoolean;
import io.respcodec.RespBulkString;
import io.respcodec.RespNull;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.command.CommandParser;
import io.respcodec.command.Hello;
import io.respcodec.command.ServerInfo;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@ExtendWith(Leaks.class)
class RespMessageEncoderTest {
  private static final ServerInfo SERVER = ServerInfo.of("s", "1", 7);
  private static final RespValue TRUE = RespBoolean.of(true);
  private static final RespValue LARGE = RespBulkString.of("0123456789".repeat(60_000));
  private static final String LARGE_WIRE = TestServer.bulk(LARGE.asString());

  private final RespMessageEncoder encoder = new RespMessageEncoder();
  private final EmbeddedChannel channel = new EmbeddedChannel(encoder);

  private static Hello hello(String line) {
    return Hello.parse(Command.of(line.split(" ", -1)));
  }

  @Test
  void valuesOfAnySizeAreWrittenWithEveryAllocator() {
    String big = "x".repeat(70_000);
    for (var allocator :
        List.of(
            channel.alloc(), PooledByteBufAllocator.DEFAULT, new UnpooledByteBufAllocator(false))) {
      channel.config().setAllocator(allocator);
      channel.writeOutbound(TRUE, RespNull.ARRAY, RespBulkString.of(big));
      assertThat(sent(channel)).isEqualTo(":1\r\n*-1\r\n$70000\r\n" + big + "\r\n");
    }
  }

  @Test
  void aClientWritesCommandsAndHelloAndBytesPassThrough() {
    channel.writeOutbound(
        Hello.request(RespVersion.RESP3), Storage.DIRECT.of("PING\r\n"), Command.of("GET", "k"));
    assertThat(sent(channel))
        .isEqualTo("*2\r\n$5\r\nHELLO\r\n$1\r\n3\r\nPING\r\n*2\r\n$3\r\nGET\r\n$1\r\nk\r\n");
  }

  @Test
  void theVersionChangesWhereTheReplyToHelloIsWritten() {
    HelloReply three = HelloReply.accept(hello("HELLO 3"), SERVER);
    channel.writeOutbound(TRUE, three, TRUE);
    assertThat(sent(channel))
        .startsWith(":1\r\n%7\r\n$6\r\nserver\r\n$1\r\ns\r\n")
        .contains("proto\r\n:3\r\n")
        .endsWith("*0\r\n#t\r\n");

    channel.writeOutbound(HelloReply.accept(hello("HELLO"), SERVER));
    assertThat(sent(channel)).startsWith("%7\r\n").contains("proto\r\n:3\r\n");
    assertThat(encoder.version()).isEqualTo(RespVersion.RESP3);

    encoder.version(RespVersion.RESP2);
    channel.writeOutbound(TRUE);
    assertThat(sent(channel)).isEqualTo(":1\r\n");
  }

  @Test
  void credentialsNeverPassUnchecked() {
    Hello hello = hello("HELLO 2 AUTH u secret");
    assertThatThrownBy(() -> HelloReply.accept(hello, SERVER)).hasMessageStartingWith("WRONGPASS");
    HelloReply reply = HelloReply.acceptAuthenticated(hello, SERVER);
    assertThat(reply.toString()).contains("HELLO 2").doesNotContain("secret");
    channel.writeOutbound(reply);
    assertThat(sent(channel)).startsWith("*14\r\n");
  }

  @Test
  void aMessageThatCannotBeEncodedEndsTheConnectionAfterTheMessagesBeforeIt() {
    var parser = new CommandParser().truncateArguments(1);
    assertThat(parser.parse(wire("*1\r\n$4\r\nPING\r\n"))).isTrue();
    RespValue huge =
        RespArray.of(Collections.nCopies(2100, RespBulkString.wrap(new byte[1 << 20])));
    for (Object message : List.of(parser.command(), huge)) {
      var link = new EmbeddedChannel(new RespMessageEncoder());
      ChannelFuture earlier = link.write(TRUE);
      assertThat(link.write(message).cause()).isInstanceOf(EncoderException.class);
      assertThat(link.writeAndFlush(TRUE).cause()).isNotNull();
      assertThat(earlier.isSuccess()).isTrue();
      assertThat(link.isOpen()).isFalse();
      assertThat(sent(link)).isEqualTo(":1\r\n");
    }
  }

  @Test
  void aFailedWriteOfAnyMessageEndsTheConnection() {
    for (Object message : List.of(TRUE, Command.of("PING"), Storage.DIRECT.of("+raw\r\n"))) {
      var peer = new SlowPeer();
      peer.failingWrite = 1;
      var link = new EmbeddedChannel(peer, new RespMessageEncoder());
      assertThat(link.write(message).cause()).hasMessage("the write failed");
      assertThat(link.isOpen()).isFalse();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void nothingFollowsALostMessageWhileAnotherHandlerDelaysTheClose(boolean encodable) {
    var peer = new SlowPeer();
    peer.failingWrite = encodable ? 1 : 0;
    var delay =
        new ChannelOutboundHandlerAdapter() {
          @Override
          public void close(ChannelHandlerContext context, ChannelPromise promise) {}
        };
    var link = new EmbeddedChannel(delay, peer, new RespMessageEncoder());
    var parser = new CommandParser().truncateArguments(1);
    assertThat(parser.parse(wire("*1\r\n$4\r\nPING\r\n"))).isTrue();
    assertThat(link.write(encodable ? TRUE : parser.command()).cause()).isNotNull();
    assertThat(link.writeAndFlush(Storage.DIRECT.of("+later\r\n")).cause()).isNotNull();
    assertThat(link.writeAndFlush(TRUE).cause()).isNotNull();
    assertThat(link.isOpen()).isTrue();
    assertThat(sent(link)).isEmpty();
  }

  @Test
  void aWriteCannotBeCancelled() {
    assertThat(channel.write(TRUE).cancel(false)).isFalse();
    channel.flush();
    assertThat(sent(channel)).isEqualTo(":1\r\n");
  }

  @Test
  void aLargeMessageGoesOutInPiecesAndKeepsItsPlaceAndVersion() {
    var peer = new SlowPeer();
    channel.pipeline().addFirst(peer);
    peer.stalled = true;
    var writes = List.of(channel.write(LARGE), channel.write(TRUE), channel.write(LARGE));
    encoder.version(RespVersion.RESP3);
    channel.writeOutbound(TRUE, Storage.DIRECT.of("end"));
    assertThat(peer.bytesOffered).isEqualTo(OutboundQueue.PIECE);
    assertThat(writes).noneMatch(ChannelFuture::isDone);

    assertThat(peer.resume(channel)).isEqualTo(LARGE_WIRE + ":1\r\n" + LARGE_WIRE + "#t\r\nend");
    assertThat(writes).allMatch(ChannelFuture::isSuccess);
    assertThat(channel.isWritable()).isTrue();
  }

  @Test
  void aMessageOfOnePieceIsOneBuffer() {
    var peer = new SlowPeer();
    channel.pipeline().addFirst(peer);
    peer.stalled = true;
    RespValue onePiece =
        RespBulkString.wrap(new byte[OutboundQueue.PIECE - "$262133\r\n\r\n".length()]);
    channel.writeOutbound(onePiece, onePiece);
    assertThat(peer.bytesOffered).isEqualTo(2L * OutboundQueue.PIECE);
    assertThat(peer.resume(channel)).hasSize(2 * OutboundQueue.PIECE);
  }

  @Test
  void aPieceThatFailsEndsTheConnection() {
    var peer = new SlowPeer();
    channel.pipeline().addFirst(peer);
    peer.failingWrite = 3;
    assertThat(channel.writeAndFlush(LARGE).cause()).hasMessage("the write failed");
    assertThatThrownBy(channel::checkException).hasMessage("the write failed");
    assertThat(channel.isOpen()).isFalse();
    channel.releaseOutbound();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aMessageThatCannotBeAllocatedEndsTheConnection(boolean large) {
    channel
        .config()
        .setAllocator(
            new AbstractByteBufAllocator() {
              @Override
              protected ByteBuf newHeapBuffer(int initial, int max) {
                throw new IllegalStateException("no memory");
              }

              @Override
              protected ByteBuf newDirectBuffer(int initial, int max) {
                return newHeapBuffer(initial, max);
              }

              @Override
              public boolean isDirectBufferPooled() {
                return false;
              }
            });
    assertThat(channel.writeAndFlush(large ? LARGE : TRUE).cause())
        .hasMessageEndingWith("no memory");
    assertThat(channel.isOpen()).isFalse();
  }

  @Test
  void anEncoderThatIsRemovedFinishesItsMessagesFirst() {
    ChannelFuture write = channel.write(LARGE);
    channel.pipeline().remove(encoder);
    assertThat(write.isSuccess()).isTrue();
    assertThat(sent(channel)).isEqualTo(LARGE_WIRE);
  }
}
