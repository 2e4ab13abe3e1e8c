package io.respcodec.netty;

import static io.respcodec.netty.Storage.DIRECT;
import static io.respcodec.netty.TestServer.PUSH;
import static io.respcodec.netty.TestServer.PUSHED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelFuture;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.respcodec.RespBulkString;
import io.respcodec.RespVersion;
import io.respcodec.command.CommandException;
import io.respcodec.encode.RespWriter;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReplyInOrderTest extends EmbeddedServerTest {
  private static final String OK = "+OK\r\n";

  @Test
  void laterCommandsRunAtOnceAndTheRepliesKeepTheirOrder() {
    assertThat(ask("ECHO a\r\nASK\r\nECHO b\r\nASK\r\nNO\r\n")).isEqualTo(A);
    assertThat(server.handled).hasValue(5);
    var first = server.waits.remove();
    server.waits.remove().complete(out -> out.integer(2));
    assertThat(received()).isEmpty();
    first.complete(out -> out.integer(1));
    assertThat(received()).isEqualTo(":1\r\n" + B + ":2\r\n-ERR no\r\n");
  }

  @Test
  void aBurstOfCompletionsCostsOneWriteAndOneFlush() {
    ask("ASK\r\nHOLD\r\nECHO a\r\n".repeat(50));
    peer.writes = 0;
    peer.flushes = 0;
    server.waits.forEach(stage -> stage.complete(RespWriter::ok));
    assertThat(received()).isEqualTo((OK + "+held\r\n" + A).repeat(50));
    assertThat(List.of(peer.writes, peer.flushes)).containsOnly(1);
  }

  @Test
  void eachReplyIsInTheVersionOfItsOwnCommand() {
    ask("ASK\r\nHELLO 3\r\nASK\r\nHELLO 2\r\n");
    server.waits.forEach(stage -> stage.complete(RespWriter::nullValue));
    assertThat(received()).startsWith("$-1\r\n%7\r\n").contains("*0\r\n_\r\n*14\r\n");
  }

  @Test
  void aConsumerCannotChangeTheVersionAfterLaterCommandsHaveRun() {
    ask("ASK\r\n");
    server.waits.remove().complete(out -> out.version(RespVersion.RESP3).ok());
    assertThat(received() + ask("PUSH\r\nASK\r\nECHO a\r\n")).isEqualTo(OK + ">1\r\n:9\r\n" + OK);
    server.waits.remove().complete(out -> out.version(RespVersion.RESP2).ok());
    assertReportedAndClosed("changed the protocol version");
  }

  @ParameterizedTest
  @CsvSource({"QUIT,+OK", "*x,-ERR Protocol error: invalid multibulk length", "CLOSE,", "POST,"})
  void aCloseAndItsErrorWaitForThePendingReplies(String request, String reply) {
    assertThat(ask("ASK\r\n" + request + "\r\nECHO a\r\n")).isEmpty();
    assertThat(channel.isOpen()).isTrue();
    server.waits.remove().complete(out -> out.integer(1));
    assertThat(received()).isEqualTo(":1\r\n" + (reply == null ? "" : reply + "\r\n"));
    assertThat(channel.isOpen()).isFalse();
  }

  @Test
  void aCommandThatCrashesClosesAfterThePendingReplies() {
    ask("ASK\r\nCRASH\r\nECHO a\r\n");
    server.waits.remove().complete(RespWriter::ok);
    assertThat(received()).isEqualTo(OK);
    assertReportedAndClosed("the disk is gone");
  }

  @Test
  void aCommandExceptionReplacesTheWholeReply() {
    server.action =
        (context, command, out) -> {
          out.arrayHeader(1);
          server.replyInOrder(server.newStage());
        };
    ask("DO\r\nDO\r\nDO\r\nECHO a\r\n");
    server.waits.remove().completeExceptionally(new CommandException("ERR 1"));
    server.waits.remove().complete(RespWriter::ok);
    server
        .waits
        .remove()
        .complete(
            out -> {
              out.beginArray();
              throw new CommandException("ERR 3");
            });
    assertThat(received()).isEqualTo("-ERR 1\r\n*1\r\n+OK\r\n-ERR 3\r\n" + A);
  }

  @Test
  void anyOtherFailureClosesAfterTheEarlierRepliesAndNoLaterReplyTakesItsPlace() {
    ask("ASK\r\nASK\r\nECHO a\r\nASK\r\nWAIT\r\n");
    ByteBuf bytes = DIRECT.of("+raw\r\n");
    ChannelFuture write = channel.writeAndFlush(bytes);
    var first = server.waits.remove();
    server.waits.remove().completeExceptionally(new IOException("the back end is gone"));
    first.complete(RespWriter::ok);
    assertThat(received()).isEqualTo(OK);
    assertReportedAndClosed("the back end is gone");
    assertThat(server.waits.remove()).isNotDone();
    assertThat(server.waits.remove()).isCancelled();
    assertThat(write.cause()).hasMessage("the back end is gone");
    assertThat(bytes.refCnt()).isZero();
  }

  @Test
  void aConsumerThatLeavesItsReplyOpenIsReportedAndCloses() {
    ask("ASK\r\nECHO a\r\n");
    server.waits.remove().complete(RespWriter::beginArray);
    assertReportedAndClosed("the reply is unfinished");
  }

  @Test
  void aConsumerMayWriteAndCloseButNotPutItsReplyOffAgain() {
    ask("ASK\r\nECHO a\r\nASK\r\n");
    server
        .waits
        .remove()
        .complete(
            out -> {
              out.arrayHeader(1);
              var unused = server.savedContext.writeAndFlush(PUSH);
              assertThatThrownBy(server::await).hasMessageContaining("inside handle");
              server.closeAfterReply();
              out.ok();
            });
    assertThat(received() + ask("ECHO b\r\n")).isEqualTo("*1\r\n" + OK + A);
    server.waits.remove().complete(RespWriter::ok);
    assertThat(received()).isEqualTo(OK + PUSHED);
    assertThat(channel.isOpen()).isFalse();
  }

  @Test
  void aCommandThatIsRefusedAfterAllDoesNotWaitForItsStage() {
    server.action =
        (context, command, out) -> {
          server.replyInOrder(server.newStage());
          throw new CommandException("ERR no");
        };
    assertThat(ask("DO\r\nECHO a\r\n")).isEqualTo("-ERR no\r\n" + A);
    assertThat(server.waits.remove()).isNotDone();
  }

  @Test
  void aCommandHasOnlyOneStage() {
    server.action =
        (context, command, out) -> {
          server.replyInOrder(server.newStage());
          server.holdReplyUntil(server.newStage());
        };
    ask("DO\r\n");
    assertReportedAndClosed("already called");
  }

  @Test
  @SuppressWarnings("unchecked")
  void aStageNeedNotBeAFuture() {
    server.action =
        (context, command, out) -> {
          CompletionStage<Consumer<RespWriter>> minimal =
              server.newStage().minimalCompletionStage();
          Object foreign =
              Proxy.newProxyInstance(
                  null,
                  new Class<?>[] {CompletionStage.class},
                  (proxy, method, arguments) -> {
                    assertThat(method.getName()).isNotEqualTo("toCompletableFuture");
                    return method.invoke(minimal, arguments);
                  });
          server.replyInOrder(
              command.size() == 1 ? minimal : (CompletionStage<Consumer<RespWriter>>) foreign);
        };
    ask("DO\r\nDO foreign\r\nDO foreign\r\n");
    server.waits.remove().complete(RespWriter::ok);
    server.waits.remove().complete(RespWriter::ok);
    server.waits.remove().completeExceptionally(new CommandException("ERR no"));
    assertThat(received()).isEqualTo(OK + OK + "-ERR no\r\n");
  }

  @Test
  void aBlockingCommandMayFollowAndPushesPassOnlyThat() {
    ask("ASK\r\nWAIT\r\nECHO a\r\n");
    assertThat(server.handled).hasValue(2);
    var unused = channel.writeAndFlush(PUSH);
    assertThat(received()).isEmpty();
    server.waits.remove().complete(out -> out.integer(1));
    assertThat(received()).isEqualTo(":1\r\n" + PUSHED);
    server.waits.remove().complete(out -> out.integer(2));
    assertThat(received()).isEqualTo(":2\r\n" + A);
  }

  @Test
  void pushesThatWaitBehindAReplyCountAgainstTheWaterMarks() {
    ask("ASK\r\n");
    var unused = channel.writeAndFlush(RespBulkString.of("x".repeat(200_000)));
    assertThat(channel.bytesBeforeWritable()).isGreaterThan(150_000);
    server.waits.remove().complete(RespWriter::ok);
    assertThat(received()).isEqualTo(OK + TestServer.bulk("x".repeat(200_000)));
    assertThat(channel.isWritable()).isTrue();
  }

  @Test
  void commandsWaitWhileTooManyRepliesArePending() {
    assertThat(server.pendingRepliesBound()).isEqualTo(1024);
    assertThatThrownBy(() -> server.maxPendingReplies(0)).hasMessageContaining("must be positive");
    server.maxPendingReplies(3);
    ask("ECHO a\r\n".repeat(5) + "ASK\r\nHOLD\r\nECHO a\r\nASK\r\nECHO b\r\n");
    assertThat(server.handled).hasValue(5 + 3);
    server.waits.remove().complete(RespWriter::ok);
    assertThat(received()).isEqualTo(OK);
    assertThat(server.handled).hasValue(5 + 4);
  }

  @Test
  void commandsWaitWhileThePendingRepliesHaveTooManyBytes() {
    ask("ASK\r\n" + "HUGE\r\n".repeat(6));
    assertThat(server.handled).hasValue(1 + 4); // The fourth passes 4 MiB.
    server.waits.remove().complete(RespWriter::ok);
    assertThat(received()).isEqualTo(OK + TestServer.HUGE.repeat(6));
  }

  @Test
  void consumersWaitWhileTheClientDoesNotRead() {
    var written = new AtomicInteger();
    peer.stalled = true;
    ask("ASK\r\n".repeat(100));
    for (var stage : server.waits) {
      stage.complete(
          out -> {
            written.incrementAndGet();
            out.bulk("x".repeat(20_000));
          });
      channel.runPendingTasks();
    }
    assertThat(written).hasValueLessThan(10);
    assertThat(peer.resume(channel)).isEqualTo(BIG.repeat(100));
  }

  @Test
  void aClientThatStopsSendingGetsItsPendingRepliesButNotABlockingOne() {
    ask("ASK\r\nECHO a\r\nWAIT\r\nECHO b\r\n");
    channel.pipeline().fireUserEventTriggered(ChannelInputShutdownEvent.INSTANCE);
    assertThat(server.waits.remove().complete(RespWriter::ok)).isTrue();
    assertThat(server.waits.remove()).isCancelled();
    assertThat(received()).isEqualTo(OK + A);
    assertThat(channel.isOpen()).isFalse();
  }

  @Test
  void afterADisconnectTheCommandsStillRunWithinTheBoundAndNoStageIsCancelled() {
    server.maxPendingReplies(2);
    ByteBuf requests = DIRECT.of("ASK\r\n".repeat(5));
    channel.writeInbound(requests);
    ChannelFuture push = channel.writeAndFlush(PUSH);
    disconnect();
    assertThat(push.cause()).isNotNull();
    assertThat(requests.refCnt()).isZero();
    for (int done = 0; done < 5; done++) {
      assertThat(server.handled).hasValue(Math.min(5, done + 2));
      assertThat(server.waits.remove().complete(RespWriter::ok)).isTrue();
      channel.runPendingTasks();
    }
  }

  @Test
  void aDisconnectFailsAWaitingPushAlsoIfTheHandlerStaysInThePipeline() {
    ask("ASK\r\n");
    ByteBuf message = DIRECT.of("+raw\r\n");
    ChannelFuture push = channel.writeAndFlush(message);
    channel.pipeline().fireChannelInactive();
    assertThat(push.cause()).isNotNull();
    assertThat(message.refCnt()).isZero();
  }

  @Test
  void theStartOfACancelledReplyDoesNotGoOutWithALaterPush() {
    server.action =
        (context, command, out) -> {
          out.simple("start");
          server.await();
        };
    ask("ASK\r\nDO\r\n");
    channel.pipeline().fireUserEventTriggered(ChannelInputShutdownEvent.INSTANCE);
    var unused = channel.writeAndFlush(PUSH);
    server.waits.remove().complete(RespWriter::ok);
    assertThat(received()).isEqualTo(OK + PUSHED);
  }

  @Test
  void outputThatHasBeenSentNoLongerCountsAgainstAnyBound() {
    long room = channel.bytesBeforeUnwritable();
    ask("PUSH\r\nRAW\r\n".repeat(200) + "HUGE\r\n".repeat(3));
    channel.writeOutbound(DIRECT.of("x".repeat(3 << 20)));
    received();
    assertThat(channel.bytesBeforeUnwritable()).isEqualTo(room);
    ask("ASK\r\nASK\r\n");
    assertThat(server.waits).hasSize(2);
  }

  @Test
  void aStageThatIsAlreadyCompleteIsAnsweredInItsTurn() {
    Consumer<RespWriter> ok = RespWriter::ok;
    server.action =
        (context, command, out) -> server.replyInOrder(CompletableFuture.completedFuture(ok));
    assertThat(ask("DO\r\nASK\r\nDO\r\n")).isEqualTo(OK);
    server.waits.remove().complete(out -> out.integer(1));
    assertThat(received()).isEqualTo(":1\r\n" + OK);
  }

  @Test
  void aHandlerThatIsRemovedWhileRepliesArePendingFailsAndCloses() {
    ask("ASK\r\nECHO a\r\n");
    channel.pipeline().remove(server);
    assertThat(server.waits.remove()).isNotDone();
    assertReportedAndClosed("while a reply was awaited");
  }
}
