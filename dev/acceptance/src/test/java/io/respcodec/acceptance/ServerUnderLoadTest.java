package io.respcodec.acceptance;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** What the example server holds in memory, shown by the heap that it survives in. */
@Timeout(300)
class ServerUnderLoadTest {
  private static final String MEBIBYTE = "x".repeat(1 << 20);
  private static Examples.Server server;

  @BeforeAll
  static void start() throws Exception {
    server = Examples.Server.withHeap("128m");
  }

  @AfterAll
  static void stop() throws IOException {
    server.close();
  }

  @AfterEach
  void theServerStillAnswers() throws IOException {
    assertThat(server.child().err()).isEmpty();
    assertThat(Peer.conversation(server.port(), "PING\r\n")).isEqualTo("+PONG\r\n+OK\r\n");
  }

  @Test
  void aThousandIdleConnectionsThatEachCarriedAMebibyteBothWaysFitIn128Mebibytes()
      throws IOException {
    byte[] request = latin1(Peer.multibulk("ECHO", MEBIBYTE));
    byte[] reply = latin1(Peer.bulk(MEBIBYTE));
    byte[] received = new byte[reply.length];
    List<Peer> peers = new ArrayList<>();
    try {
      while (peers.size() < 1000) {
        var peer = new Peer(server.port());
        peers.add(peer);
        peer.socket().getOutputStream().write(request);
        assertThat(peer.socket().getInputStream().readNBytes(received, 0, received.length))
            .isEqualTo(reply.length);
        assertThat(Arrays.mismatch(received, reply)).isEqualTo(-1);
      }
      for (Peer peer : peers) {
        peer.send("PING\r\n").expect("+PONG\r\n");
      }
    } finally {
      for (Peer peer : peers) {
        peer.close();
      }
    }
  }

  @Test
  void aClientThatDoesNotReadIsPausedAndLosesNothing() throws IOException {
    String value = "v".repeat(100_000);
    try (var slow = new Peer(server.port(), 4096);
        var other = new Peer(server.port())) {
      other.send(Peer.multibulk("SET", "big", value)).expect("+OK\r\n");
      slow.send("GET big\r\n".repeat(300) + "SET reached 1\r\n").expect("$100000");
      for (int turn = 0; turn < 1000; turn++) {
        other.send("GET reached\r\n").expect("$-1\r\n");
      }
      slow.expect("\r\n" + value + "\r\n");
      for (int i = 1; i < 300; i++) {
        slow.expect(Peer.bulk(value));
      }
      slow.expect("+OK\r\n");
    }
  }

  @Test
  void aClientThatWritesItsWholePipelineBeforeItReadsIsAnswered() throws IOException {
    String value = "v".repeat(1000);
    try (var peer = new Peer(server.port(), 64 << 10)) {
      peer.send((Peer.multibulk("SET", "k", value) + "GET k\r\n").repeat(50_000));
      peer.socket().shutdownOutput();
      for (int i = 0; i < 50_000; i++) {
        peer.expect("+OK\r\n" + Peer.bulk(value));
      }
      assertThat(peer.readToEnd()).isEmpty();
    }
  }

  @Test
  void aSubscriberThatDoesNotReadIsDropped() throws IOException {
    try (var deaf = new Peer(server.port(), 4096);
        var publisher = new Peer(server.port())) {
      deaf.send("SUBSCRIBE c\r\n").expect("*3\r\n$9\r\nsubscribe\r\n$1\r\nc\r\n:1\r\n");
      String publish = Peer.multibulk("PUBLISH", "c", MEBIBYTE);
      var counts = new StringBuilder();
      for (int i = 0; i < 80; i++) {
        counts.append(
            latin1(publisher.send(publish).socket().getInputStream().readNBytes(4)).strip());
      }
      assertThat(counts).matches("(:1){32,}(:0)+");
    }
  }

  @Test
  void declaredLengthsReserveNothing() throws IOException {
    try (var first = new Peer(server.port());
        var second = new Peer(server.port())) {
      first.send("PING\r\n*1\r\n$536870912\r\nx").expect("+PONG\r\n");
      second.send("PING\r\n*2000000000\r\n$1\r\nx").expect("+PONG\r\n");
    }
  }

  @Test
  void aClientThatStopsSendingGetsItsRepliesAndNoneForAHalfRequest() throws IOException {
    try (var peer = new Peer(server.port())) {
      peer.send("PING\r\n*2\r\n$4\r\nECHO").socket().shutdownOutput();
      assertThat(peer.readToEnd()).isEqualTo("+PONG\r\n");
    }
  }

  @Test
  void keysExpireAndKeepTheirExpiryThroughKeepTtlAndIncr() throws Exception {
    try (var peer = new Peer(server.port())) {
      peer.send("SET plain 1 PX 300\r\nSET plain 2\r\nSET late 1 EX 300\r\n")
          .expect("+OK\r\n".repeat(3));
      // One write, which the server answers in one turn.
      peer.send("SET e 1 PX 1000\r\nSET e 2 KEEPTTL\r\nINCR e\r\n").expect("+OK\r\n+OK\r\n:3\r\n");
      while (!Peer.conversation(server.port(), "GET e\r\n").startsWith("$-1")) {
        Thread.sleep(20);
      }
      peer.send("GET plain\r\nGET late\r\n").expect("$1\r\n2\r\n$1\r\n1\r\n");
    }
  }
}
