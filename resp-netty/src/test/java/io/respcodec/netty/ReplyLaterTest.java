package io.respcodec.netty;

import static io.respcodec.netty.TestServer.PUSH;
import static io.respcodec.netty.TestServer.PUSHED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.respcodec.RespVersion;
import io.respcodec.command.CommandException;
import io.respcodec.encode.RespWriter;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class ReplyLaterTest extends EmbeddedServerTest {
  @Test
  void earlierRepliesAndPushesGoAtOnceAndLaterCommandsWaitEvenHello() {
    assertThat(ask("ECHO a\r\nWAIT\r\nHELLO 3\r\n")).isEqualTo(A);
    assertThat(ask("ECHO b\r\n")).isEmpty();
    channel.writeOutbound(PUSH);
    assertThat(received()).isEqualTo(PUSHED);
    assertThat(server.handled).hasValue(2);

    server.waits.remove().complete(RespWriter::nullArray);
    assertThat(received()).startsWith("*-1\r\n%7\r\n").endsWith(B);
  }

  @Test
  void aFutureThatIsAlreadyCompleteIsAnsweredInItsTurn() {
    Consumer<RespWriter> ok = RespWriter::ok;
    server.action =
        (context, command, out) -> server.replyLater(CompletableFuture.completedFuture(ok));
    assertThat(ask("ECHO a\r\nDO\r\nDO\r\nECHO b\r\n")).isEqualTo(A + "+OK\r\n+OK\r\n" + B);
  }

  @Test
  void aCommandExceptionBecomesTheReplyHoweverItIsRaised() {
    ask("WAIT\r\nWAIT\r\nWAIT\r\nECHO a\r\n");
    server.waits.remove().completeExceptionally(new CommandException("ERR 1"));
    assertThat(received()).isEqualTo("-ERR 1\r\n");
    server
        .waits
        .remove()
        .completeExceptionally(new CompletionException(new CommandException("ERR 2")));
    assertThat(received()).isEqualTo("-ERR 2\r\n");
    server
        .waits
        .remove()
        .complete(
            out -> {
              out.arrayHeader(2);
              throw new CommandException("ERR 3");
            });
    assertThat(received()).isEqualTo("-ERR 3\r\n" + A);
  }

  @Test
  void whatHandleWroteIsHeldBackAndPushesPassIt() {
    server.action =
        (context, command, out) -> {
          out.arrayHeader(1);
          server.await();
        };
    assertThat(ask("ECHO a\r\nDO\r\nECHO b\r\n")).isEqualTo(A);
    channel.writeOutbound(PUSH);
    assertThat(received()).isEqualTo(PUSHED);
    server.waits.remove().complete(RespWriter::ok);
    assertThat(received()).isEqualTo("*1\r\n+OK\r\n" + B);
  }

  @Test
  void whatHandleWroteIsDroppedIfTheFutureFailsOrIsCancelled() {
    server.action =
        (context, command, out) -> {
          out.version(RespVersion.RESP3).ok();
          server.await();
        };
    assertThat(ask("DO\r\nPUSH\r\nDO\r\n")).isEmpty();
    server.waits.remove().completeExceptionally(new CommandException("ERR no"));
    assertThat(received()).isEqualTo("-ERR no\r\n" + PUSHED + "+OK\r\n");
    channel.pipeline().fireUserEventTriggered(ChannelInputShutdownEvent.INSTANCE);
    assertThat(received()).isEmpty();
    assertThat(channel.isOpen()).isFalse();
  }

  @Test
  void anyOtherFailureIsReportedAndCloses() {
    ask("WAIT\r\nECHO a\r\n");
    server.waits.remove().completeExceptionally(new IOException("the back end is gone"));
    assertThat(received()).isEmpty();
    assertReportedAndClosed("the back end is gone");
  }

  @Test
  void aFutureWithNoConsumerIsReportedAndCloses() {
    ask("WAIT\r\nECHO a\r\n");
    server.waits.remove().complete(null);
    assertThat(received()).isEmpty();
    assertReportedAndClosed("completed with null");
  }

  @Test
  void aFutureThatTheApplicationCancelsIsReportedAndCloses() {
    ask("WAIT\r\nECHO a\r\n");
    server.waits.remove().cancel(false);
    assertThat(received()).isEmpty();
    assertReportedAndClosed("");
  }

  @Test
  void aDisconnectCancelsTheReplyAndTheCommandsBehindItDoNotRun() {
    ask("WAIT\r\nECHO a\r\n");
    disconnect();
    assertThat(server.waits.remove()).isCancelled();
    assertThat(server.handled).hasValue(1);
  }

  @Test
  void theEndOfInputCancelsTheReplyAsInRedis() {
    assertThat(ask("ECHO a\r\nWAIT\r\nECHO b\r\n")).isEqualTo(A);
    channel.pipeline().fireUserEventTriggered(ChannelInputShutdownEvent.INSTANCE);
    assertThat(server.waits.remove()).isCancelled();
    assertThat(received()).isEmpty();
    assertThat(channel.isOpen()).isFalse();
  }

  @Test
  void theCommandsBehindAReplyThatCompletedBeforeTheDisconnectStillRun() {
    ask("WAIT\r\nECHO a\r\n");
    server.waits.remove().complete(RespWriter::ok);
    disconnect();
    assertThat(server.handled).hasValue(2);
    channel.releaseOutbound();
  }

  @Test
  void aCommandThatIsRefusedAfterAllHasItsFutureCancelled() {
    server.action =
        (context, command, out) -> {
          server.await();
          throw new CommandException("ERR no");
        };
    assertThat(ask("DO\r\nECHO a\r\n")).isEqualTo("-ERR no\r\n" + A);
    assertThat(server.waits.remove()).isCancelled();
  }

  @Test
  void aCommandHasOnlyOneLaterReply() {
    assertThatThrownBy(server::await).hasMessageContaining("no command is being handled");
    server.action =
        (context, command, out) -> {
          server.await();
          server.await();
        };
    assertThat(ask("ECHO a\r\nDO\r\n")).isEqualTo(A);
    assertThat(server.waits.remove()).isCancelled();
    assertReportedAndClosed("already called");
  }

  @Test
  void aCloseWaitsForTheLaterReply() {
    server.action =
        (context, command, out) -> {
          server.await();
          server.closeAfterReply();
        };
    ask("DO\r\nECHO a\r\n");
    assertThat(channel.isOpen()).isTrue();
    server.waits.remove().complete(RespWriter::ok);
    assertThat(received()).isEqualTo("+OK\r\n");
    assertThat(channel.isOpen()).isFalse();
  }

  @Test
  void theConsumerMayPutTheReplyOffAgain() {
    ask("WAIT\r\nECHO a\r\n");
    server.waits.remove().complete(out -> server.await());
    assertThat(received()).isEmpty();
    server.waits.remove().complete(RespWriter::ok);
    assertThat(received()).isEqualTo("+OK\r\n" + A);
  }

  @Test
  void aHandlerThatIsRemovedWhileItOwesAReplyFailsAndCloses() {
    ask("WAIT\r\nECHO a\r\n");
    channel.pipeline().remove(server);
    assertThat(server.waits.remove()).isCancelled();
    assertReportedAndClosed("while a reply was awaited");
  }
}
