package io.respcodec.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.testing.Child;
import io.respcodec.testing.RedisServer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ServerWithAofTest {
  @TempDir Path home;

  private List<String> command() {
    return Child.java("KeyValueServer", "0", home.resolve("appendonlydir").toString());
  }

  private Path log() {
    return home.resolve("appendonlydir/appendonly.aof.1.incr.aof");
  }

  @Test
  void dataOutlivesAKillAndATornTailAndLoadsInRedis() throws Exception {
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

    try (var redis = RedisServer.start(home, "--appendonly", "yes", "--aof-load-truncated", "no")) {
      assertThat(Peer.conversation(redis.port(), reads)).isEqualTo(data);
      assertThat(Long.parseLong(redis.cli("TTL", "n"))).isBetween(1L, 9999L);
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
