package io.respcodec.netty;

import static io.respcodec.netty.OutboundQueue.PIECE;
import static io.respcodec.netty.Storage.DIRECT;
import static io.respcodec.netty.TestServer.HUGE;
import static io.respcodec.netty.TestServer.PUSH;
import static io.respcodec.netty.TestServer.PUSHED;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.MessageToByteEncoder;
import io.respcodec.command.Command;
import io.respcodec.command.CommandException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** How an application's own writes and closes fit between the replies. */
@SuppressWarnings("FutureReturnValueIgnored")
class WriteOrderTest extends EmbeddedServerTest {
  @Test
  void whatHandleWritesToItsContextGoesOutInOrder() {
    assertThat(ask("ECHO a\r\nPUSH\r\nECHO b\r\nRAW\r\nECHO a\r\nCLOSE\r\nECHO b\r\n"))
        .isEqualTo(A + PUSHED + "+OK\r\n" + B + "+raw\r\n" + A);
    assertThat(channel.isOpen()).isFalse();
  }

  @Test
  void aWriteInTheMiddleOfAReplyFollowsTheReply() {
    server.action =
        (context, command, out) -> {
          if (command.is(1, "counted")) {
            out.arrayHeader(1);
          } else {
            out.beginArray();
          }
          context.write(PUSH);
          out.integer(1);
          if (!command.is(1, "counted")) {
            out.endAggregate();
          }
        };
    assertThat(ask("DO counted\r\nDO open\r\n")).isEqualTo(("*1\r\n:1\r\n" + PUSHED).repeat(2));
  }

  @Test
  void aWriteToTheChannelFollowsTheReplyAndIsNotOvertaken() {
    server.action =
        (context, command, out) -> {
          context.channel().write(PUSH);
          context.write(DIRECT.of("+raw\r\n"));
          out.ok();
        };
    assertThat(ask("DO\r\nECHO a\r\n")).isEqualTo("+OK\r\n" + PUSHED + "+raw\r\n" + A);
  }

  @Test
  void aPushSurvivesTheRefusalOfItsCommand() {
    server.action =
        (context, command, out) -> {
          context.write(PUSH);
          out.arrayHeader(1);
          throw new CommandException("ERR no");
        };
    assertThat(ask("ECHO a\r\nDO\r\n")).isEqualTo(A + PUSHED + "-ERR no\r\n");
  }

  @Test
  void aContextThatWasKeptWorksOutsideHandleAndItsCloseDoesNotWait() {
    ask("ECHO a\r\n");
    server.savedContext.writeAndFlush(PUSH);
    assertThat(received()).isEqualTo(PUSHED);
    peer.stalled = true;
    ask("HUGE\r\n");
    assertThat(server.savedContext.close().isSuccess()).isTrue();
    assertThat(channel.isOpen()).isFalse();
  }

  @Test
  void aCloseInsideHandleCompletesWhenTheRepliesAreSent() {
    List<ChannelFuture> closes = new ArrayList<>();
    server.action = (context, command, out) -> closes.add(context.channel().close());
    peer.stalled = true;
    ask("ECHO a\r\nDO\r\n");
    assertThat(closes.get(0).isDone()).isFalse();
    assertThat(peer.resume(channel)).isEqualTo(A);
    assertThat(closes.get(0).isSuccess()).isTrue();
  }

  @Test
  void aFailedWriteIsReportedAndNoLaterReplyTakesItsPlace() {
    peer.failingWrite = 2;
    assertThat(ask("BIG\r\n".repeat(6))).isEqualTo(BIG.repeat(2));
    assertReportedAndClosed("the write failed");
    assertThat(server.handled).hasValue(4);
  }

  @Test
  void aLargeReplyGoesOutInPiecesAndLaterWritesWaitBehindIt() {
    peer.stalled = true;
    ask("ECHO a\r\nHUGE\r\nQUIT\r\n");
    ChannelFuture push = channel.writeAndFlush(PUSH);
    ChannelFuture raw = server.savedContext.writeAndFlush(DIRECT.of("+raw\r\n"));
    assertThat(peer.bytesOffered).isEqualTo(PIECE);
    assertThat(channel.bytesBeforeWritable()).isGreaterThan(1_000_000);

    assertThat(peer.resume(channel)).isEqualTo(A + HUGE + PUSHED + "+raw\r\n+OK\r\n");
    assertThat(List.of(push, raw)).allMatch(ChannelFuture::isSuccess);
    assertThat(channel.isOpen()).isFalse();
  }

  @Test
  void theWritesBehindALargeReplyFailWhenTheClientLeaves() {
    peer.stalled = true;
    ask("HUGE\r\n");
    ByteBuf bytes = DIRECT.of("+raw\r\n");
    List<ChannelFuture> writes = List.of(channel.write(PUSH), channel.write(bytes));
    disconnect();
    assertThat(writes).allMatch(write -> write.cause() != null);
    assertThat(bytes.refCnt()).isZero();
  }

  @Test
  void aHandlerThatIsInsertedJustBeforeOursSeesEveryByteOnce() {
    var doubler =
        new MessageToByteEncoder<ByteBuf>() {
          @Override
          protected void encode(ChannelHandlerContext context, ByteBuf in, ByteBuf out) {
            String text = in.toString(US_ASCII);
            out.writeCharSequence(text.replace("a", "aa").replace("9", "99"), US_ASCII);
          }
        };
    channel.pipeline().addBefore(channel.pipeline().context(server).name(), null, doubler);
    assertThat(ask("RAW\r\nECHO a\r\nPUSH\r\n"))
        .isEqualTo("+raaw\r\n$1\r\naa\r\n*1\r\n:99\r\n+OK\r\n");
  }

  @Test
  void theCommandOfHandleCanBeForwardedDuringTheCallButNotAfterIt() {
    var backEnd = new EmbeddedChannel(new RespMessageEncoder());
    List<Command> kept = new ArrayList<>();
    server.action =
        (context, command, out) -> {
          backEnd.writeOutbound(command);
          kept.add(command);
          server.await();
        };
    ask("DO\r\nECHO a\r\n");
    assertThat(backEnd.writeAndFlush(kept.get(0)).cause()).hasMessageContaining("command.copy()");
    assertThat(Storage.sent(backEnd)).isEqualTo("*1\r\n$2\r\nDO\r\n");
  }
}
