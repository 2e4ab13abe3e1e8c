package io.respcodec.acceptance;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.testing.Child;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The replica example, whose output a second server loads. */
@Timeout(180)
class ReplicaTest {
  /** Every type, small and large. Each {@code @} stands for a prefix. */
  private static final String DATA =
      """
      SET @string "a\\r\\n\\xff"
      SET @expiring 12 PXAT 4102444800000
      SETBIT @bits 100000 1
      PFADD @hll a b c
      GEOADD @geo 13.361389 38.115556 place
      RPUSH @list a 1 ""
      SADD @ints 1 -2 3
      SADD @set a b
      ZADD @zset 0.1 a inf b -3 c
      HSET @hash f v n 1
      PEXPIREAT @hash 4102444800001
      XADD @stream 1-1 f v
      XADD @stream 2-1 g w
      XADD @stream 3-1 g x
      XGROUP CREATE @stream group 0
      XREADGROUP GROUP group reader COUNT 2 STREAMS @stream >
      XDEL @stream 3-1
      FUNCTION LOAD "#!lua name=@\\nredis.register_function('@', function() return 7 end)"
      MULTI
      INCR @counter
      EVAL "redis.call('INCR', KEYS[1])" 1 @counter
      EXEC
      SELECT 5
      RPUSH @list MANY
      SADD @set MANY
      ZADD @zset MANY
      HSET @hash MANY
      """
          .replace(
              "MANY",
              IntStream.range(0, 1000)
                  .mapToObj(i -> i + " m" + i)
                  .collect(Collectors.joining(" ")));

  private static final String FIELD_EXPIRY = "HPEXPIREAT @hash 4102444800002 FIELDS 1 7\n";

  /** What a digest leaves out. */
  private static final String READS =
      """
      PEXPIRETIME @expiring
      PEXPIRETIME @hash
      XINFO GROUPS @stream
      XPENDING @stream group
      FCALL @ 0
      SELECT 5
      HPEXPIRETIME @hash FIELDS 2 7 8
      """;

  @ParameterizedTest
  @MethodSource("io.respcodec.acceptance.ReplicationTest#serversAndFramings")
  void theOutputMakesAnEqualCopyAndWaitCountsTheReplica(
      Server kind, boolean diskless, @TempDir Path home, @TempDir Path copyHome) throws Exception {
    String data = DATA + (kind == Server.REDIS_7_0 ? "" : FIELD_EXPIRY);
    try (var primary = ReplicationTest.startPrimary(kind, home, diskless, 1);
        var copy = kind.start(copyHome)) {
      assertThat(ask(primary, data, "before")).doesNotContain("\n-ERR", "\n-WRONG");
      // Compiling takes a second, and one run shows that the source file can be launched.
      List<String> command =
          kind == Server.REDIS_7_0 && !diskless
              ? Examples.fromSource("Replica", "" + primary.port())
              : Child.java("Replica", "" + primary.port());
      try (var replica = Child.start(command)) {
        while (!primary.cli("INFO", "replication").contains("state=online")) {
          assertThat(replica.err()).isEmpty();
          Thread.sleep(10);
        }
        try (var writer = new Peer(primary.port())) {
          writer.send("DEL beforeset\r\nWAIT 1 0\r\n").expect(":1\r\n:1\r\n");
          awaitPing(primary);
          assertThat(ask(primary, data, "after")).doesNotContain("\n-ERR", "\n-WRONG");
          writer.send("SET last 1\r\nWAIT 1 0\r\n").expect("+OK\r\n:1\r\n");
        }
        assertThat(replica.out().toUpperCase(Locale.ROOT).lines())
            .filteredOn(List.of("PING", "REPLCONF", "RESTORE")::contains)
            .isEmpty();
        assertThat(copy.pipe(latin1(replica.out())).out()).contains("errors: 0,");
      }
      assertThat(copy.cli("DEBUG", "DIGEST")).isEqualTo(primary.cli("DEBUG", "DIGEST"));
      for (String prefix : List.of("before", "after")) {
        // Redis 7.0 does not replicate the number of entries that a group has read.
        boolean unsent = kind == Server.REDIS_7_0 && prefix.equals("after");
        assertThat(ask(copy, READS, prefix))
            .startsWith(":4102444800000\r\n")
            .isEqualTo(
                ask(primary, READS, prefix)
                    .replace("read\r\n:2", unsent ? "read\r\n$-1" : "read\r\n:2"));
      }
    }
  }

  /** While nothing writes, only the primary's PING moves its offset. */
  private static void awaitPing(RedisServer primary) throws Exception {
    String before = offset(primary);
    while (offset(primary).equals(before)) {
      Thread.sleep(20);
    }
  }

  private static String offset(RedisServer primary) throws Exception {
    return primary.cli("ROLE").lines().toList().get(1);
  }

  private static String ask(RedisServer server, String script, String prefix) throws Exception {
    return Peer.conversation(server.port(), script.replace("@", prefix));
  }

  @Test
  void behindAnotherReplicaWritesGoToTheDatabaseThatTheStreamHadSelected(
      @TempDir Path home, @TempDir Path middleHome, @TempDir Path copyHome) throws Exception {
    String[] noDelay = {"--repl-diskless-sync-delay", "0"};
    try (var primary = RedisServer.start(home, noDelay);
        var middle = RedisServer.start(middleHome, noDelay);
        var copy = RedisServer.start(copyHome);
        var writer = new Peer(primary.port())) {
      middle.cli("REPLICAOF", "127.0.0.1", "" + primary.port());
      while (!middle.cli("INFO", "replication").contains("master_link_status:up")) {
        Thread.sleep(10);
      }
      writer.send("SELECT 9\r\nSET a 1\r\nSELECT 3\r\nSET b 2\r\nWAIT 1 0\r\n");
      writer.expect("+OK\r\n".repeat(4) + ":1\r\n");
      try (var replica = Child.start(Child.java("Replica", "" + middle.port()))) {
        replica.awaitOutput("SELECT");
        writer.send("SET later 3\r\n").expect("+OK\r\n");
        copy.pipe(latin1(replica.awaitOutput("later\r\n$1\r\n3\r\n")));
      }
      assertThat(copy.cli("-n", "3", "GET", "later")).isEqualTo("3");
      assertThat(copy.cli("DEBUG", "DIGEST")).isEqualTo(primary.cli("DEBUG", "DIGEST"));
    }
  }

  @Test
  void aStrayLineIsRefusedAfterTheCommandsBeforeIt() throws Exception {
    String set = Peer.multibulk("SET", "k", "v");
    String emptySnapshot = "$18\r\nREDIS0009\377" + "\0".repeat(8);
    try (var primary = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        var replica = Child.start(Child.java("Replica", "" + primary.getLocalPort()));
        Socket link = primary.accept()) {
      String answers = "+OK\r\n+OK\r\n+FULLRESYNC id 0\r\n" + emptySnapshot + set + "FLUSHALL\r\n";
      link.getOutputStream().write(latin1(answers));
      Child.Result result = replica.await();
      assertThat(result.out()).isEqualTo(set);
      assertThat(result.err()).contains("inline requests are refused").hasLineCount(1);
      assertThat(result.exitCode()).isOne();
    }
  }

  @Test
  void aRefusalByThePrimaryIsExplained(@TempDir Path home) throws Exception {
    try (var primary = RedisServer.start(home, "--requirepass", "secret")) {
      Child.Result result = Child.run(Child.java("Replica", "" + primary.port()));
      assertThat(result.err()).contains("refused REPLCONF", "NOAUTH").hasLineCount(1);
      assertThat(result.exitCode()).isOne();
    }
  }
}
