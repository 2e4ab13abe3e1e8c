package io.respcodec.nio.aof;

import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.command.Command;
import io.respcodec.testing.Child;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Kills a writing process again and again. Each life goes on from what the last one left. */
class AofKillTest {
  private static final int KILLS = 50;

  @Test
  void noAcknowledgedCommandIsLostAndARealServerLoadsTheResult(@TempDir Path root)
      throws Exception {
    List<Server> servers = Server.installed();
    Path directory = root.resolve("appendonlydir");
    var random = new Random(4);
    int duringRewrite = 0;
    for (int kill = 0; kill < KILLS; kill++) {
      List<String> command =
          Child.java("-XX:TieredStopAtLevel=1", Counter.class.getName(), directory.toString());
      long acknowledged;
      try (Child child = Child.start(command)) {
        child.awaitOutput("\n");
        TimeUnit.MICROSECONDS.sleep(random.nextInt(60_000));
        assertThat(child.process().isAlive()).as(child.err()).isTrue();
        child.process().destroyForcibly().waitFor();
        acknowledged = child.out().lines().mapToLong(Long::parseLong).max().orElseThrow();
      }
      duringRewrite += Files.exists(directory.resolve("temp-appendonly.aof.rewrite")) ? 1 : 0;

      for (Server kind : servers) {
        try (RedisServer server = kind.start(copy(directory, root), "--appendonly", "yes")) {
          String count = server.cli("GET", "a");
          assertThat(Long.parseLong(count)).isBetween(acknowledged, acknowledged + 1);
          assertThat(server.cli("GET", "b")).isEqualTo(count);
        }
      }
    }
    assertThat(duringRewrite).isPositive();
  }

  /** A server would mend and tidy the files, which is the next writer's job. */
  private static Path copy(Path directory, Path root) throws IOException {
    Path home = Files.createTempDirectory(root, "server");
    Path copy = Files.createDirectory(home.resolve("appendonlydir"));
    for (String name : Aofs.list(directory)) {
      Files.copy(directory.resolve(name), copy.resolve(name));
    }
    return home;
  }

  /** Raises two counters together for ever, and prints each count that is acknowledged. */
  static final class Counter {
    private static final List<Command> STEP =
        List.of(Command.of("INCR", "a"), Command.of("INCR", "b"));

    private static long count;

    private Counter() {}

    public static void main(String[] arguments) throws IOException {
      Path directory = Path.of(arguments[0]);
      try (AofWriter writer = AofWriter.builder(directory).fsync(AofWriter.Fsync.ALWAYS).open();
          AofReader reader = AofReader.open(directory)) {
        reader.replay(Counter::apply);
        while (true) {
          step(writer);
          try (AofWriter.Rewrite rewrite = writer.rewrite()) {
            rewrite.append(0, Command.of("INCRBY", "a", Long.toString(count)));
            rewrite.append(0, Command.of("INCRBY", "b", Long.toString(count)));
            step(writer);
            rewrite.commit();
          }
        }
      }
    }

    private static void apply(Command command) {
      if (command.size() > 1 && command.is(1, "a")) {
        count += command.is(0, "INCR") ? 1 : command.asLong(2);
      }
    }

    private static void step(AofWriter writer) throws IOException {
      for (int i = 0; i < 4; i++) {
        writer.appendTransaction(0, STEP);
        count++;
        System.out.println(count);
      }
    }
  }
}
