package io.respcodec.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.testing.Child;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class ServerWithAofTest {
  @TempDir Path home;

  private List<String> command() {
    return Child.java("KeyValueServer", "0", home.resolve("appendonlydir").toString());
  }

  private Path log() {
    return home.resolve("appendonlydir/appendonly.aof.1.incr.aof");
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void dataOutlivesAKillAndATornTailAndLoadsInRedis(Server kind) throws Exception {
    String writes =
        "SET n 40 EX 9999\r\nINCR n\r\nSET n 0 NX\r\nHSET n f v\r\nSET gone 1\r\nDEL gone\r\n"
            + "SET h expired PXAT 1\r\nHSET h f v\r\n";
    String reads = "GET n\r\nGET gone\r\nHGETALL h\r\n";
    String data = "$2\r\n42\r\n$-1\r\n*2\r\n$1\r\nf\r\n$1\r\nv\r\n+OK\r\n";
    try (var server = Examples.Server.start(command())) {
      Peer.conversation(server.port(), writes);
    }
    Files.writeString(log(), "*2\r\n$3\r\nDEL\r\n$1\r\nn", StandardOpenOption.APPEND);

    try (var server = Examples.Server.start(command())) {
      assertThat(Peer.conversation(server.port(), "INCR n\r\n" + reads))
          .isEqualTo(":42\r\n" + data);
    }

    try (var redis = kind.start(home, "--appendonly", "yes", "--aof-load-truncated", "no")) {
      assertThat(Peer.conversation(redis.port(), reads)).isEqualTo(data);
      assertThat(Long.parseLong(redis.cli("TTL", "n"))).isBetween(1L, 9999L);
    }
  }

  @Test
  void aKeyThatExpiredWhileTheServerWasDownStaysGone() throws Exception {
    long expiry;
    try (var server = Examples.Server.start(command())) {
      // One write, which the server answers in one turn.
      assertThat(Peer.conversation(server.port(), "SET a 41 PX 1000\r\nINCR a\r\n"))
          .isEqualTo("+OK\r\n:42\r\n+OK\r\n");
      expiry = System.currentTimeMillis() + 1000;
    }
    Thread.sleep(Math.max(0, expiry + 1 - System.currentTimeMillis()));
    try (var server = Examples.Server.start(command())) {
      assertThat(Peer.conversation(server.port(), "GET a\r\nINCR a\r\n"))
          .isEqualTo("$-1\r\n:1\r\n+OK\r\n");
    }
    try (var server = Examples.Server.start(command())) {
      assertThat(Peer.conversation(server.port(), "GET a\r\nTTL a\r\n"))
          .isEqualTo("$1\r\n1\r\n:-1\r\n+OK\r\n");
    }
  }

  @ParameterizedTest
  @CsvSource({"REDIS_7_0, yes", "REDIS_7_0, no", "REDIS_8_6, yes", "VALKEY_9_1, yes"})
  void aRealServersDirectoryOfStringsAndHashesLoads(Server kind, String rdbBase) throws Exception {
    String base =
        "SET s old;SET n 7;SET e v EX 9999;HSET h a 1 b 2;HSET eh f v;EXPIRE eh 9999;SET p v EX 9999";
    String later =
        "APPEND s er;INCRBY n 5;DECR n;INCRBYFLOAT f 1.5;MSET m 1 d 2;GETDEL d;SETNX x 1;GETSET x 2;"
            + "SETEX se 9999 v;PERSIST p;EXPIRE m 9999 NX;MULTI;HDEL h a;HINCRBY h b 3;HSETNX h c x;EXEC;"
            + "HINCRBYFLOAT h g 0.5;SET gone 41 PX 500;INCR gone";
    var reads = new StringBuilder("HGETALL h;HGETALL eh;TTL h;");
    for (String key : "s n e p f m d x se".split(" ", -1)) {
      reads.append("GET ").append(key).append(';');
    }
    reads.append("GET gone;PERSIST e;PERSIST eh;PERSIST p;PERSIST m;PERSIST se;PERSIST s;");
    long expiry;
    try (var redis = kind.start(home, logging(rdbBase))) {
      writeAroundARewrite(redis, base, later);
      expiry = System.currentTimeMillis() + 500;
    }
    Thread.sleep(Math.max(0, expiry + 1 - System.currentTimeMillis()));
    Path copy = Files.createDirectory(home.resolve("copy"));
    Child.run(List.of("cp", "-R", home.resolve("appendonlydir").toString(), copy.toString()));

    try (var redis = kind.start(copy, logging(rdbBase));
        var server = Examples.Server.start(command())) {
      assertThat(Peer.conversation(server.port(), lines(reads.toString())))
          .contains("older")
          .isEqualTo(Peer.conversation(redis.port(), lines(reads.toString())));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          RPUSH queue a | PING | "RPUSH" on the key "queue"
          PING | SETBIT bits 1 1 | "SETBIT" on the key "bits"
          SELECT 3;SET k v | PING | "SET" on the key "k": it is for database 3
          """)
  void anythingElseStopsTheStartAndIsNamed(String base, String later, String named)
      throws Exception {
    try (var redis = RedisServer.start(home, logging("yes"))) {
      writeAroundARewrite(redis, base, later);
    }
    Child.Result result = Child.run(command());
    assertThat(result.exitCode()).isEqualTo(1);
    assertThat(result.err()).contains(named).hasLineCount(1);
  }

  private static String[] logging(String rdbBase) {
    return new String[] {
      "--appendonly", "yes", "--appendfsync", "always", "--aof-use-rdb-preamble", rdbBase
    };
  }

  private static void writeAroundARewrite(RedisServer redis, String base, String later)
      throws Exception {
    assertThat(Peer.conversation(redis.port(), lines(base + ";BGREWRITEAOF;")))
        .doesNotContain("-ERR");
    while (redis
        .cli("INFO", "persistence")
        .matches("(?s).*aof_rewrite_(in_progress|scheduled):1.*")) {
      Thread.sleep(10);
    }
    assertThat(Peer.conversation(redis.port(), lines(later + ";"))).doesNotContain("-ERR");
  }

  private static String lines(String script) {
    return script.replace(";", "\r\n");
  }

  @Test
  void aDamagedLogStopsTheStartWithItsPlace() throws Exception {
    Examples.Server.start(command()).close();
    Files.writeString(log(), "???" + Peer.multibulk("SET", "k", "v"));

    Child.Result result = Child.run(command());

    assertThat(result.exitCode()).isEqualTo(1);
    assertThat(result.err()).contains("appendonly.aof.1.incr.aof, offset 0").hasLineCount(1);
  }
}
