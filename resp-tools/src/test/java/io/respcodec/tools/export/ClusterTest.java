package io.respcodec.tools.export;

import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.testing.AofFiles;
import io.respcodec.testing.MixedData;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import io.respcodec.testing.Session;
import io.respcodec.tools.AofExport;
import io.respcodec.tools.Replayed;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The manual's recipe for loading a standalone server's data into a cluster of three nodes. */
class ClusterTest {
  private static final List<String> RANGES = List.of("0-5460", "5461-10922", "10923-16383");

  @TempDir Path scratch;
  private final List<RedisServer> nodes = new ArrayList<>();

  @AfterEach
  void stopNodes() throws Exception {
    for (RedisServer node : nodes) {
      node.close();
    }
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  @Timeout(120)
  void eachNodeGetsTheKeysOfItsSlots(Server kind) throws Exception {
    startCluster(kind);
    Path home = scratch.resolve("from");
    Map<String, String> expected = new TreeMap<>();
    try (RedisServer server = AofFiles.logging(kind, home);
        var session = new Session(server)) {
      new MixedData(1).ordinary("base:", 60).add("SELECT", 3).ordinary("three:", 9).sendTo(session);
      session.run("SELECT 0", "SET renewed 1 PX 900");
      session.call(
          "FUNCTION",
          "LOAD",
          "#!lua name=l\nredis.register_function('f', function() return 7 end)");
      session.rewrite();
      session.run(
          "PERSIST renewed", "MSET a 1 b 2 c 3 d 4 e 5 f 6 {a}2 7", "DEL a b c", "UNLINK d e");
      session.run("MULTI", "INCR g", "INCR h", "INCR i", "INCR j", "MSET k 1 l 2 m 3 n 4", "EXEC");
      session.run("MULTI", "INCR {t}1", "RENAME {t}1 {t}2", "EXEC", "SELECT 3", "INCR three");
      Thread.sleep(900);
      session.data().forEach((key, value) -> expected.put("0" + key.substring(1), value));
    }
    awaitCluster();

    Map<String, String> piped = new TreeMap<>();
    Map<String, String> loaded = new TreeMap<>();
    for (int i = 0; i < RANGES.size(); i++) {
      String slots = RANGES.get(i);
      String[] ends = slots.split("-", -1);
      AofExport export =
          AofExport.of(home)
              .slots(Integer.parseInt(ends[0]), Integer.parseInt(ends[1]))
              .mapDatabase(3, 0);
      byte[] replay = Replayed.of(export).bytes();
      assertThat(nodes.get(i).pipe(replay).out()).contains("errors: 0,");
      assertThat(nodes.get(i).cli("FCALL", "f", "0")).isEqualTo("7");
      try (var session = new Session(nodes.get(i))) {
        piped.putAll(session.data());
      }

      Path directory = scratch.resolve("filtered" + i);
      Path out = directory.resolve("appendonlydir");
      export.writeTo(out);
      try (RedisServer node = startNode(kind, directory, freePort(), "--appendonly", "yes")) {
        node.cli("KEYS", "*")
            .lines()
            .forEach(key -> loaded.merge("0/" + key, slots, String::concat));
      }
    }
    assertThat(piped).isEqualTo(expected);
    assertThat(loaded.keySet()).isEqualTo(expected.keySet());
    assertThat(loaded.values()).isSubsetOf(RANGES);
  }

  private void startCluster(Server kind) throws Exception {
    for (String range : RANGES) {
      String bus = freePort();
      RedisServer node = startNode(kind, Files.createDirectory(scratch.resolve(range)), bus);
      nodes.add(node);
      node.cli(("CLUSTER ADDSLOTSRANGE " + range.replace('-', ' ')).split(" ", -1));
      nodes.get(0).cli("CLUSTER", "MEET", "127.0.0.1", "" + node.port(), bus);
    }
  }

  private void awaitCluster() throws Exception {
    for (RedisServer node : nodes) {
      try (var session = new Session(node)) {
        while (!session.call("CLUSTER", "INFO").asString().contains("cluster_state:ok")) {
          Thread.sleep(20);
        }
      }
    }
  }

  private static RedisServer startNode(Server kind, Path directory, String bus, String... more)
      throws Exception {
    var settings = new ArrayList<>(List.of("--cluster-enabled", "yes", "--cluster-port", bus));
    settings.addAll(List.of(more));
    return kind.start(directory, settings.toArray(String[]::new));
  }

  private static String freePort() throws Exception {
    try (var probe = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return Integer.toString(probe.getLocalPort());
    }
  }
}
