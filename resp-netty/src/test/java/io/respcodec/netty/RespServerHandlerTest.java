package io.respcodec.netty;

import static io.respcodec.netty.Storage.DIRECT;
import static io.respcodec.netty.Storage.sent;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.embedded.EmbeddedChannel;
import io.respcodec.command.Command;
import io.respcodec.command.CommandException;
import io.respcodec.command.Hello;
import io.respcodec.command.ServerInfo;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class RespServerHandlerTest extends EmbeddedServerTest {
  private static final String BIG_ECHO = "*2\r\n$4\r\nECHO\r\n" + BIG;

  @ParameterizedTest
  @EnumSource
  void commandsAreAnsweredWhereverTheBytesAreCut(Storage storage) {
    String wire = "ECHO 'a b'\r\n*2\r\n$4\r\nECHO\r\n$1\r\nk\r\n";
    for (int cut = 0; cut <= wire.length(); cut++) {
      channel.writeInbound(storage.of(wire.substring(0, cut)), storage.of(wire.substring(cut)));
      assertThat(sent(channel)).isEqualTo("$3\r\na b\r\n$1\r\nk\r\n");
    }
  }

  @ParameterizedTest
  @EnumSource
  void limitsThatAuthSetsApplyToTheRestOfItsPipeline(Storage storage) {
    channel.writeInbound(storage.of("AUTH\r\n" + BIG_ECHO.repeat(3)));
    assertThat(sent(channel)).isEqualTo(BIG.repeat(3));
  }

  @Test
  void aPipelinesRepliesShareOneBuffer() {
    channel.writeInbound(DIRECT.of("ECHO a\r\n".repeat(100)));
    assertThat(channel.outboundMessages()).hasSize(1);
    assertThat(sent(channel)).isEqualTo("$1\r\na\r\n".repeat(100));
  }

  @Test
  void aRefusedCommandGetsItsErrorInPlaceOfAHalfReply() {
    assertThat(ask("ECHO a\r\nNO\r\nECHO b\r\n")).isEqualTo("$1\r\na\r\n-ERR no\r\n$1\r\nb\r\n");
  }

  @Test
  void aHelloThatIsRefusedAfterAllLeavesTheVersionAsItWas() {
    server.action =
        (context, command, out) -> {
          Hello.parse(Command.of("HELLO", "3")).accept(out, ServerInfo.of("s", "1", 1));
          throw new CommandException("ERR no");
        };
    assertThat(ask("DO\r\nPUSH\r\n")).isEqualTo("-ERR no\r\n" + TestServer.PUSHED + "+OK\r\n");
  }

  @Test
  void badInputGetsTheServersErrorAfterTheEarlierRepliesAndThenAClose() {
    assertThat(ask("ECHO a\r\n" + BIG_ECHO))
        .isEqualTo("$1\r\na\r\n-ERR Protocol error: unauthenticated bulk length\r\n");
    assertThat(channel.isOpen()).isFalse();
  }

  @Test
  void aBrowsersRequestIsCutOffBeforeItsBodyRuns() {
    assertThat(ask("POST / HTTP/1.1\r\nECHO a\r\n")).isEmpty();
    assertThat(server.handled).hasValue(0);
    assertThat(channel.isOpen()).isFalse();
  }

  @Test
  void nothingRunsAfterQuitAndTheCloseWaitsForItsReply() {
    assertThatThrownBy(server::closeAfterReply).isInstanceOf(IllegalStateException.class);
    peer.stalled = true;
    channel.writeInbound(DIRECT.of("QUIT\r\nECHO a\r\n"), DIRECT.of("ECHO b\r\n"));
    assertThat(channel.isOpen()).isTrue();
    peer.stalled = false;
    assertThat(sent(channel.flushOutbound())).isEqualTo("+OK\r\n");
    assertThat(channel.isOpen()).isFalse();
  }

  @Test
  void aCrashIsReportedAndClosesAfterTheEarlierReplies() {
    peer.stalled = true;
    assertThat(ask("ECHO a\r\nCRASH\r\nECHO b\r\n")).isEmpty();
    assertThat(peer.resume(channel)).isEqualTo(A);
    assertReportedAndClosed("the disk is gone");
  }

  @Test
  void anExceptionThatTheHandlerDoesNotCatchReachesTheRestOfThePipeline() {
    var bare =
        new EmbeddedChannel(
            new TestServer() {
              @Override
              public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
                throw new IllegalStateException(cause);
              }
            });
    assertThatThrownBy(() -> bare.writeInbound(DIRECT.of("ECHO a\r\nCRASH\r\n")))
        .hasRootCauseMessage("the disk is gone");
    assertThat(sent(bare)).isEqualTo(A);
    assertThat(bare.isOpen()).isFalse();
  }

  @Test
  void aReplyThatIsLeftOpenIsReportedAndNoLaterReplyTakesItsPlace() {
    assertThat(ask("ECHO a\r\nOPEN\r\nECHO b\r\n")).isEqualTo(A);
    assertReportedAndClosed("the reply is unfinished");
  }

  @Test
  void otherMessagesAndEventsPassThrough() {
    List<Object> seen = new ArrayList<>();
    channel
        .pipeline()
        .addLast(
            new ChannelInboundHandlerAdapter() {
              @Override
              public void userEventTriggered(ChannelHandlerContext context, Object event) {
                seen.add(event);
              }

              @Override
              public void channelWritabilityChanged(ChannelHandlerContext context) {
                seen.add("writability");
              }

              @Override
              public void channelReadComplete(ChannelHandlerContext context) {
                seen.add("read");
              }

              @Override
              public void channelInactive(ChannelHandlerContext context) {
                seen.add("inactive");
              }
            });
    channel.writeInbound("in");
    channel.writeOutbound("out");
    channel.pipeline().fireUserEventTriggered("event").fireChannelWritabilityChanged();
    assertThat(channel.<String>readInbound()).isEqualTo("in");
    assertThat(channel.<String>readOutbound()).isEqualTo("out");
    assertThat(channel.isOpen()).isTrue();
    disconnect();
    assertThat(seen).containsExactly("read", "event", "writability", "inactive");
  }

  @Test
  void aPushGoesBetweenRepliesInTheConnectionsVersion() {
    assertThat(ask("PUBLISH 1\r\nPUBLISH x\r\nECHO a\r\n"))
        .isEqualTo(
            "*1\r\n:1\r\n*1\r\n:9\r\n-ERR value is not an integer or out of range\r\n*1\r\n:9\r\n$1\r\na\r\n");
    assertThat(ask("HELLO 3\r\n")).startsWith("%7\r\n");
    channel.writeOutbound(TestServer.PUSH);
    assertThat(sent(channel)).isEqualTo(">1\r\n:9\r\n");
  }

  @Test
  void aHandlerThatIsRemovedPassesOnTheBytesAfterItsLastCommand() {
    assertThat(ask("ECHO a\r\nLEAVE\r\nnot RESP")).isEqualTo("$1\r\na\r\n");
    ByteBuf rest = channel.readInbound();
    assertThat(rest.toString(US_ASCII)).isEqualTo("not RESP");
    assertThat(rest.release()).isTrue();
    assertThat(channel.pipeline().toMap().values()).containsExactly(peer);
  }

  @Test
  void theBytesThatARemovedHandlerPassesOnEndWithAReadComplete() {
    peer.stalled = true;
    ask("HUGE\r\nrest");
    List<String> seen = new ArrayList<>();
    channel
        .pipeline()
        .addLast(
            new ChannelInboundHandlerAdapter() {
              @Override
              public void channelRead(ChannelHandlerContext context, Object message) {
                seen.add(((ByteBuf) message).toString(US_ASCII));
                ((ByteBuf) message).release();
              }

              @Override
              public void channelReadComplete(ChannelHandlerContext context) {
                seen.add("complete");
              }
            });
    channel.pipeline().remove(server);
    assertThat(seen).containsExactly("rest", "complete");
    assertThat(peer.resume(channel)).isEqualTo(TestServer.HUGE);
  }

  @Test
  void aHandlerThatIsRemovedFinishesItsRepliesFirst() {
    peer.stalled = true;
    ask("HUGE\r\n");
    channel.pipeline().remove(server);
    channel.writeOutbound(DIRECT.of("next"));
    assertThat(peer.resume(channel)).isEqualTo(TestServer.HUGE + "next");
  }

  @Test
  void aHandlerCanBeReplacedByAnother() {
    var next = new TestServer();
    server.action =
        (context, command, out) -> {
          context.pipeline().replace(server, "next", next);
          out.ok();
        };
    assertThat(ask("ECHO a\r\nDO\r\nPUSH\r\n"))
        .isEqualTo(A + "+OK\r\n" + TestServer.PUSHED + "+OK\r\n");
    assertThat(next.handled).hasValue(1);
  }

  @Test
  void aHandlerThatIsRemovedInsideARequestFailsAndCloses() {
    assertThat(ask("ECHO a\r\n*2\r\n$4\r\nECHO\r\n$10\r\n")).isEqualTo(A);
    channel.pipeline().remove(server);
    assertReportedAndClosed("in the middle of a frame");
  }
}
