package io.respcodec.nio.aof;

import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.command.Command;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Each folder was written by the release that it is named for, and must never be changed. */
class StoredFormatsTest {
  @TempDir Path home;

  @ParameterizedTest
  @EnumSource(Server.class)
  void formatOneOpensWholeAndTakesMoreWrites(Server kind) throws Exception {
    Path directory = Files.createDirectory(home.resolve("appendonlydir"));
    for (String name : Aofs.list(Aofs.sample("format-1"))) {
      Files.copy(Aofs.sample("format-1").resolve(name), directory.resolve(name));
    }

    try (AofWriter writer = AofWriter.open(directory)) {
      assertThat(writer.savedTail()).isEmpty();
      writer.append(0, Command.of("INCR", "visits"));
    }

    assertThat(String.join(", ", Aofs.replay(directory)))
        .isEqualTo(
            "SELECT 0, SET visits 41, SELECT 2, HSET user name Zoe, SELECT 0, INCR visits, MULTI,"
                + " INCR visits, SELECT 2, HSET user plan team, EXEC, RPUSH queue a\r\nb, SELECT 0,"
                + " INCR visits");
    try (RedisServer server = kind.start(home, "--appendonly", "yes")) {
      assertThat(server.cli("GET", "visits")).isEqualTo("44");
      assertThat(server.cli("-n", "2", "HVALS", "user")).isEqualTo("Zoe\nteam");
    }
  }
}
