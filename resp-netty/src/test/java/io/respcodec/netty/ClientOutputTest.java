package io.respcodec.netty;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.embedded.EmbeddedChannel;
import io.respcodec.command.Command;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(Leaks.class)
class ClientOutputTest {
  private final RespClientHandler client = new RespClientHandler(push -> {});
  private final EmbeddedChannel channel = new EmbeddedChannel(client);

  @AfterEach
  void release() {
    channel.finishAndReleaseAll();
  }

  @Test
  void aLargeCommandIsSentWholeThoughTheChannelNeverStopsBeingWritable() {
    channel.config().setWriteBufferWaterMark(new WriteBufferWaterMark(1 << 24, 1 << 25));
    String value = "x".repeat(700_000);
    var unused = client.send(Command.of("ECHO", value));
    channel.runPendingTasks();
    assertThat(Storage.sent(channel)).isEqualTo(TestServer.echo(value));
    assertThat(client.pendingCommands()).isOne();
  }

  @Test
  void aMultiThatFindsNoRoomEndsTheConnectionSoThatItsCommandsCannotRunAlone() {
    client.maxPending(1, 1000);
    var earlier = client.send(Command.of("PING"));
    assertThat(client.send(Command.of("MULTI"))).isCompletedExceptionally();
    channel.runPendingTasks();
    assertThat(earlier).isCompletedExceptionally();
    assertThat(channel.isOpen()).isFalse();
  }
}
