package io.respcodec.netty;

import static io.respcodec.netty.Storage.DIRECT;
import static io.respcodec.netty.Storage.sent;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.channel.embedded.EmbeddedChannel;
import io.respcodec.RespLimits;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.extension.ExtendWith;

/** A server on an embedded channel, whose tests control every event. */
@ExtendWith(Leaks.class)
abstract class EmbeddedServerTest {
  static final String BIG = TestServer.bulk("x".repeat(20_000));
  static final String A = TestServer.bulk("a");
  static final String B = TestServer.bulk("b");

  final SlowPeer peer = new SlowPeer();
  final TestServer server = new TestServer(RespLimits.UNAUTHENTICATED);
  final EmbeddedChannel channel = new EmbeddedChannel(peer, server);

  @AfterEach
  void nothingIsLeftOver() {
    assertThat(channel.finish()).isFalse();
    assertThat(server.failures).isEmpty();
  }

  String ask(String requests) {
    channel.writeInbound(DIRECT.of(requests));
    return received();
  }

  String received() {
    channel.runPendingTasks();
    return sent(channel);
  }

  /** Closes the channel from the socket's side, which no handler is asked about. */
  void disconnect() {
    channel.unsafe().close(channel.voidPromise());
    channel.runPendingTasks();
  }

  void assertReportedAndClosed(String message) {
    assertThat(received()).isEmpty();
    assertThat(server.failures.poll()).startsWith("open: ").contains(message);
    assertThat(channel.isOpen()).isFalse();
  }
}
