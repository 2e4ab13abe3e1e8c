package io.respcodec.acceptance;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.testing.Child;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The proxy example, in a 64 MiB heap, before each real server. */
@Timeout(180)
@ParameterizedClass
@EnumSource(Server.class)
class ProxyTest {
  private static RedisServer redis;
  private static Examples.Server proxy;

  @Parameter Server kind;

  @BeforeParameterizedClassInvocation
  static void start(Server kind, @TempDir Path directory) throws Exception {
    redis = kind.start(directory);
    String port = Integer.toString(redis.port());
    var command =
        new ArrayList<>(
            kind == Server.REDIS_7_0
                ? Examples.fromSource("Proxy", "0", port)
                : Child.java("Proxy", "0", port));
    command.add(1, "-Xmx64m");
    proxy = Examples.Server.start(command);
  }

  @AfterParameterizedClassInvocation
  static void stop() throws IOException {
    try (RedisServer server = redis;
        Examples.Server stopping = proxy) {
      redis = null;
      proxy = null;
      assertThat(server == null ? "" : stopping.child().err()).doesNotContain("Exception", "Error");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SET k 'a b';GET k;GET absent;LPOP absent 2;BLPOP absent 0.01;nosuch;MULTI;INCR k;EXEC",
        "DEBUG PROTOCOL attrib;DEBUG PROTOCOL push;DEBUG PROTOCOL verbatim;DEBUG PROTOCOL bignum",
        "ZINCRBY z 0.1 m;ZINCRBY z 1e30 m;ZRANGE z 0 -1 WITHSCORES;EVAL \"return {big_number='1 x'}\" 0",
        "SUBSCRIBE a b;PUBLISH a m;PING;UNSUBSCRIBE a b;CLIENT REPLY SKIP;PING;ECHO x",
        "EVAL 'local t = {} for i = 1, 7000 do t = {t} end return t' 0",
        "PING;*1;:1",
        "PING;ECHO \"open",
        "*0;;PING;*1;$536870913"
      })
  void theSameBytesComeBackAsFromTheServerItself(String script) throws IOException {
    for (String version : new String[] {"2", "3"}) {
      String request =
          ("HELLO " + version + ";MSET k 1 z 1;DEL k z;" + script + ";").replace(";", "\r\n");
      assertThat(afterHello(Peer.conversation(proxy.port(), request)))
          .isEqualTo(afterHello(Peer.conversation(redis.port(), request)));
    }
  }

  /** The reply to HELLO holds the connection's id. */
  private static String afterHello(String replies) {
    return replies.substring(replies.indexOf("+OK\r\n"));
  }

  @Test
  void theErrorForAMalformedRequestWaitsForTheRepliesBeforeIt() throws IOException {
    assertThat(Peer.conversation(proxy.port(), "BLPOP absent 0.05\r\n*x"))
        .isEqualTo("*-1\r\n-ERR Protocol error: invalid multibulk length\r\n");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "HELLO 3;SUBSCRIBE a b c",
        "SUBSCRIBE a b c;UNSUBSCRIBE",
        "HELLO 3;SUBSCRIBE a;PUBLISH a m;PUBLISH a m",
        "HELLO 3;SSUBSCRIBE s;SUNSUBSCRIBE s",
        "CLIENT REPLY SKIP;PING",
        "CLIENT REPLY OFF;PING;PING;CLIENT REPLY ON"
      })
  void itAlsoWaitsAfterCommandsThatDoNotGetOneReplyEach(String script) throws IOException {
    try (var peer = new Peer(proxy.port())) {
      peer.send((script + ";BLPOP absent 0.01;*1;$x;").replace(";", "\r\n"));
      assertThat(peer.readToEnd())
          .matches("(?s).*(\\*-1|_)\r\n-ERR Protocol error: invalid bulk length\r\n")
          .containsOnlyOnce("-ERR");
    }
  }

  @Test
  void aReplyOf200MegabytesPassesThroughASmallHeap() throws Exception {
    redis.cli("SETRANGE", "big", "199999999", "x");
    try (var peer = new Peer(proxy.port())) {
      peer.send("GET big\r\nDEL big\r\n").expect("$200000000\r\n");
      InputStream reply = peer.socket().getInputStream();
      byte[] zeros = new byte[1_000_000];
      for (int i = 0; i < 199; i++) {
        assertThat(Arrays.mismatch(reply.readNBytes(zeros.length), zeros)).isEqualTo(-1);
      }
      peer.expect(latin1(new byte[999_999]) + "x\r\n:1\r\n");
    }
  }

  @Test
  void aClientThatLeavesAfterAMalformedRequestIsNotLeftBlockedOnTheServer() throws Exception {
    try (var peer = new Peer(proxy.port())) {
      peer.send("BLPOP absent 0\r\n*x");
      awaitBlockedClients(1);
    }
    awaitBlockedClients(0);
  }

  private static void awaitBlockedClients(int count) throws Exception {
    while (!redis.cli("INFO", "clients").contains("\nblocked_clients:" + count)) {
      Thread.sleep(10);
    }
  }

  @Test
  void aPipelineLargerThanTheHeapPassesWhileTheServerIsNotReading() throws Exception {
    String set = Peer.multibulk("SET", "k", "v".repeat(1 << 20));
    try (var peer = new Peer(proxy.port())) {
      peer.send("DEBUG SLEEP 0.5\r\n");
      for (int i = 0; i < 100; i++) {
        peer.send(set);
      }
      peer.expect("+OK\r\n".repeat(101));
    }
  }

  @Test
  void aSubscriberThatSendsNothingGetsMessagesAndItsCloseReachesTheServer() throws Exception {
    try (var subscriber = new Peer(proxy.port())) {
      subscriber.send("SUBSCRIBE c\r\n").expect("*3\r\n$9\r\nsubscribe\r\n$1\r\nc\r\n:1\r\n");
      assertThat(redis.cli("PUBLISH", "c", "m")).isEqualTo("1");
      subscriber.expect(Peer.multibulk("message", "c", "m"));
    }
    while (!redis.cli("PUBSUB", "CHANNELS").isEmpty()) {
      Thread.sleep(10);
    }
  }

  @Test
  void theRepliesBeforeABadOneArriveAndAServerThatIsDownCostsOnlyItsClient() throws Exception {
    var broken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
    try (var other = Examples.Server.start(Child.java("Proxy", "0", "" + broken.getLocalPort()))) {
      try (broken;
          var peer = new Peer(other.port());
          Socket link = broken.accept()) {
        link.getOutputStream().write(latin1("+a\r\n+b\r\n?"));
        assertThat(peer.readToEnd()).isEqualTo("+a\r\n+b\r\n");
      }
      assertThat(Peer.conversation(other.port(), "PING\r\n")).isEmpty();
      assertThat(other.child().err()).contains("bad reply from", "Connection refused");
      assertThat(other.child().process().isAlive()).isTrue();
    }
  }

  @Test
  void wrongArgumentsGetAUsageMessage() throws Exception {
    Child.Result result = Child.run(Child.java("Proxy", "7000"));
    assertThat(result.err()).startsWith("usage: Proxy PORT SERVER_PORT");
    assertThat(result.exitCode()).isEqualTo(2);
  }
}
