package io.respcodec.netty;

import static io.respcodec.netty.Storage.DIRECT;
import static io.respcodec.netty.Storage.sent;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.respcodec.RespInteger;
import io.respcodec.RespLimits;
import io.respcodec.RespPush;
import io.respcodec.command.Command;
import io.respcodec.command.CommandException;
import io.respcodec.command.Hello;
import io.respcodec.command.ServerInfo;
import io.respcodec.encode.RespWriter;
import java.io.IOException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@ExtendWith(Leaks.class)
class RespServerHandlerTest {
  private static final String BIG = "$20000\r\n" + "x".repeat(20_000) + "\r\n";
  private static final String BIG_ECHO = "*2\r\n$4\r\nECHO\r\n" + BIG;
  private static final RespPush PUSH = RespPush.of(RespInteger.of(9));

  private final SlowPeer peer = new SlowPeer();
  private final Server server = new Server();
  private final EmbeddedChannel channel = new EmbeddedChannel(peer, server);

  private static final class Server extends RespServerHandler {
    int handled;

    Server() {
      super(RespLimits.UNAUTHENTICATED);
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored")
    protected void handle(ChannelHandlerContext context, Command command, RespWriter out)
        throws IOException {
      handled++;
      switch (command.string(0)) {
        case "ECHO" -> out.bulk(command.bytes(1));
        case "BIG" -> out.bulk("x".repeat(20_000));
        case "HELLO" -> Hello.parse(command).accept(out, ServerInfo.of("s", "1", 1));
        case "AUTH" -> parser().limits(RespLimits.DEFAULT);
        case "LEAVE" -> context.pipeline().remove(this);
        case "QUIT" -> {
          out.ok();
          closeAfterReply();
        }
        case "PUBLISH" -> {
          out.arrayHeader(1);
          context.channel().writeAndFlush(PUSH);
          out.integer(command.asLong(1));
        }
        case "CRASH" -> {
          out.arrayHeader(2);
          throw new IOException("the disk is gone");
        }
        default -> {
          out.beginArray().integer(1);
          throw new CommandException("ERR no");
        }
      }
    }
  }

  /** Takes no output while it is stalled, as a full socket does. */
  private static final class SlowPeer extends ChannelOutboundHandlerAdapter {
    boolean stalled;

    @Override
    public void flush(ChannelHandlerContext context) {
      if (!stalled) {
        context.flush();
      }
    }
  }

  @AfterEach
  void nothingIsLeftOver() {
    assertThat(channel.finish()).isFalse();
  }

  private String ask(String requests) {
    channel.writeInbound(DIRECT.of(requests));
    return sent(channel);
  }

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
  void badInputGetsTheServersErrorAfterTheEarlierRepliesAndThenAClose() {
    assertThat(ask("ECHO a\r\n" + BIG_ECHO))
        .isEqualTo("$1\r\na\r\n-ERR Protocol error: unauthenticated bulk length\r\n");
    assertThat(channel.isOpen()).isFalse();
  }

  @Test
  void aBrowsersRequestIsCutOffBeforeItsBodyRuns() {
    assertThat(ask("POST / HTTP/1.1\r\nECHO a\r\n")).isEmpty();
    assertThat(server.handled).isZero();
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
    assertThatThrownBy(() -> channel.writeInbound(DIRECT.of("ECHO a\r\nCRASH\r\nECHO b\r\n")))
        .hasMessage("the disk is gone");
    assertThat(sent(channel)).isEqualTo("$1\r\na\r\n");
    assertThat(channel.isOpen()).isFalse();
  }

  @Test
  void aPushGoesBetweenRepliesInTheConnectionsVersion() {
    assertThat(ask("PUBLISH 1\r\nPUBLISH x\r\nECHO a\r\n"))
        .isEqualTo(
            "*1\r\n:1\r\n*1\r\n:9\r\n-ERR value is not an integer or out of range\r\n*1\r\n:9\r\n$1\r\na\r\n");
    assertThat(ask("HELLO 3\r\n")).startsWith("%7\r\n");
    channel.writeOutbound(PUSH);
    assertThat(sent(channel)).isEqualTo(">1\r\n:9\r\n");
  }

  @Test
  void aClientThatDoesNotReadIsNotReadFromAndLosesNothing() {
    peer.stalled = true;
    channel.writeInbound(DIRECT.of("BIG\r\n".repeat(100)), DIRECT.of("ECHO a\r\n"));
    assertThat(server.handled).isEqualTo(4); // 80,000 bytes pass Netty's 64 KiB.
    assertThat(channel.config().isAutoRead()).isFalse();

    peer.stalled = false;
    channel.flushOutbound().runPendingTasks();
    assertThat(sent(channel)).isEqualTo(BIG.repeat(100) + "$1\r\na\r\n");
    assertThat(channel.config().isAutoRead()).isTrue();
  }

  @Test
  void aClientThatStopsSendingGetsAllItsRepliesBeforeTheClose() {
    peer.stalled = true;
    channel.writeInbound(DIRECT.of("BIG\r\n".repeat(10) + "*2\r\n"));
    channel.pipeline().fireUserEventTriggered(ChannelInputShutdownEvent.INSTANCE);
    peer.stalled = false;
    channel.flushOutbound().runPendingTasks();
    assertThat(sent(channel)).isEqualTo(BIG.repeat(10));
    assertThat(channel.isOpen()).isFalse();
  }

  @Test
  void requestsThatWaitAreReleasedWhenTheChannelCloses() {
    channel.unsafe().outboundBuffer().setUserDefinedWritability(1, false);
    ByteBuf waiting = DIRECT.of("ECHO a\r\n");
    channel.writeInbound(waiting);
    assertThat(waiting.refCnt()).isOne();
    channel.close().syncUninterruptibly();
    assertThat(waiting.refCnt()).isZero();
    assertThat(server.handled).isZero();
  }

  @Test
  void aHandlerThatIsRemovedPassesOnTheBytesAfterItsLastCommand() {
    assertThat(ask("ECHO a\r\nLEAVE\r\nnot RESP")).isEqualTo("$1\r\na\r\n");
    ByteBuf rest = channel.readInbound();
    assertThat(rest.toString(US_ASCII)).isEqualTo("not RESP");
    assertThat(rest.release()).isTrue();
  }
}
