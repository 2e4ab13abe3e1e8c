package io.respcodec.netty;

import static io.respcodec.netty.TestServer.PUSH;
import static io.respcodec.netty.TestServer.PUSHED;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.respcodec.RespVersion;
import io.respcodec.command.CommandException;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class HoldReplyTest extends EmbeddedServerTest {
  private final CompletableFuture<Void> fsync = new CompletableFuture<>();

  @BeforeEach
  void holdEveryDoForTheSameStage() {
    server.action =
        (context, command, out) -> {
          server.holdReplyUntil(fsync);
          if (command.is(1, "three")) {
            out.version(RespVersion.RESP3).nullValue();
          } else {
            out.integer(command.asLong(1));
          }
        };
  }

  @Test
  void nothingPassesAHeldReplyThoughLaterCommandsRun() {
    assertThat(ask("ECHO a\r\nDO 1\r\nDO 2\r\nPUSH\r\nDO 3\r\nECHO b\r\n")).isEqualTo(A);
    assertThat(server.handled).hasValue(6);
    assertThat(fsync.getNumberOfDependents()).isOne();
    fsync.complete(null);
    assertThat(received()).isEqualTo(":1\r\n:2\r\n" + PUSHED + "+OK\r\n:3\r\n" + B);
    assertThat(ask("DO 4\r\n")).isEqualTo(":4\r\n");
  }

  @Test
  void oneStageMayHoldSomeRepliesAndWriteOthers() {
    var stage = server.newStage();
    server.action =
        (context, command, out) -> {
          if (command.is(1, "hold")) {
            server.holdReplyUntil(stage);
            out.integer(1);
          } else {
            server.replyInOrder(stage);
          }
        };
    assertThat(ask("DO hold\r\nDO ask\r\nDO ask\r\nDO hold\r\nDO hold\r\n")).isEmpty();
    stage.complete(out -> out.integer(2));
    assertThat(received()).isEqualTo(":1\r\n:2\r\n:2\r\n:1\r\n:1\r\n");
  }

  @Test
  void aCommandExceptionReplacesEachReplyThatWasHeldForItsStage() {
    ask("DO 1\r\nDO 2\r\nECHO a\r\nDO 3\r\n");
    fsync.completeExceptionally(new CommandException("MISCONF no"));
    assertThat(received()).isEqualTo("-MISCONF no\r\n-MISCONF no\r\n" + A + "-MISCONF no\r\n");
    assertThat(ask("DO 4\r\n")).isEqualTo("-MISCONF no\r\n");
  }

  @Test
  void anyOtherFailureClosesAndTheReplyIsNeverSent() {
    assertThat(ask("ECHO a\r\nDO 1\r\nECHO b\r\n")).isEqualTo(A);
    fsync.completeExceptionally(new IOException("the disk is full"));
    assertReportedAndClosed("the disk is full");
  }

  @Test
  void anErrorThatHandleThrowsAfterTheCallIsHeldToo() {
    assertThat(ask("DO x\r\n")).isEmpty();
    fsync.complete(null);
    assertThat(received()).startsWith("-ERR value is not an integer");
  }

  @Test
  void aHeldChangeOfVersionBlocksAndIsUndoneIfItsStageFails() {
    ask("DO three\r\nPUSH\r\n");
    assertThat(server.handled).hasValue(1);
    channel.writeOutbound(PUSH);
    fsync.completeExceptionally(new CommandException("ERR no"));
    assertThat(received()).isEqualTo(PUSHED + "-ERR no\r\n" + PUSHED + "+OK\r\n");
  }

  @Test
  void aHeldChangeOfVersionIsNotCancelledByTheEndOfInput() {
    ask("DO three\r\nPUSH\r\n");
    channel.pipeline().fireUserEventTriggered(ChannelInputShutdownEvent.INSTANCE);
    assertThat(fsync.complete(null)).isTrue();
    assertThat(received()).isEqualTo("_\r\n>1\r\n:9\r\n+OK\r\n");
    assertThat(channel.isOpen()).isFalse();
  }

  @Test
  void repliesThatShareAStageCountOneByOne() {
    server.maxPendingReplies(4);
    ask("DO 1\r\n".repeat(10));
    assertThat(server.handled).hasValue(4);
    fsync.complete(null);
    assertThat(received()).isEqualTo(":1\r\n".repeat(10));
  }
}
