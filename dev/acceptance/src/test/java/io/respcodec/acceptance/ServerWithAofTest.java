package io.respcodec.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.testing.Child;
import io.respcodec.testing.Server;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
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

  @Test
  void aDamagedLogStopsTheStartWithItsPlace() throws Exception {
    Examples.Server.start(command()).close();
    Files.writeString(log(), "???" + Peer.multibulk("SET", "k", "v"));

    Child.Result result = Child.run(command());

    assertThat(result.exitCode()).isEqualTo(1);
    assertThat(result.err()).contains("appendonly.aof.1.incr.aof, offset 0").hasLineCount(1);
  }
}
