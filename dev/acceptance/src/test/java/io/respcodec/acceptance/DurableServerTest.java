package io.respcodec.acceptance;

import static io.respcodec.acceptance.Peer.multibulk;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandler;
import io.netty.channel.embedded.EmbeddedChannel;
import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofWriter;
import io.respcodec.testing.Child;
import io.respcodec.testing.RedisServer;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.lang.reflect.Constructor;
import java.net.SocketException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(value = 300, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class DurableServerTest {
  private static final int KILLS = 6;
  private static final int CLIENTS = 4;
  private static final int PIPELINE = 8;

  @TempDir Path home;
  private final ExecutorService pool = Executors.newCachedThreadPool();

  @AfterEach
  void stopThreads() {
    pool.shutdownNow();
  }

  private Path directory() {
    return home.resolve("appendonlydir");
  }

  private List<String> command() {
    return Child.java("-XX:TieredStopAtLevel=1", "DurableServer", "0", directory().toString());
  }

  /** Starts a real server on a copy of the log, so that a torn tail is left for the example. */
  private RedisServer loadCopy() throws IOException, InterruptedException {
    Path root = Files.createTempDirectory(home, "copy");
    Path copy = Files.createDirectory(root.resolve("appendonlydir"));
    try (Stream<Path> files = Files.list(directory())) {
      for (Path file : files.toList()) {
        Files.copy(file, copy.resolve(file.getFileName()));
      }
    }
    return RedisServer.start(root, "--appendonly", "yes");
  }

  @Test
  void itRepliesAsRedisDoesAndKeepsItsDataOverARestart() throws Exception {
    String writes =
        String.join(
            "\r\n",
            "PING",
            "ECHO hi",
            "SET n 41",
            "INCR n",
            "INCR new",
            "SET text v",
            "INCR text",
            "SET max 9223372036854775807",
            "INCR max",
            "SET gone 1",
            "DEL gone gone missing",
            "GET",
            "NOSUCH x",
            multibulk("SET", "\0\377", "\r\n"));
    String reads =
        "GET n\r\nGET new\r\nGET text\r\nGET max\r\nGET gone\r\n" + multibulk("GET", "\0\377");
    try (var redis = RedisServer.start(home)) {
      for (String request : List.of(writes + reads, reads)) {
        try (var server = Examples.Server.start(command())) {
          assertThat(Peer.conversation(server.port(), request))
              .isEqualTo(Peer.conversation(redis.port(), request));
        }
      }
    }
  }

  @Test
  void afterRepeatedKillsARealServerLoadsEveryAcknowledgedWrite() throws Exception {
    var random = new Random(26);
    long[] loaded = new long[CLIENTS];
    for (int kill = 0; kill < KILLS; kill++) {
      List<Future<Long>> acknowledged = new ArrayList<>();
      try (var server = Examples.Server.start(command())) {
        var busy = new CountDownLatch(CLIENTS);
        for (int client = 0; client < CLIENTS; client++) {
          String name = Integer.toString(client);
          long first = loaded[client] + 1;
          long enough = first + random.nextInt(400);
          acknowledged.add(pool.submit(() -> writeUntilKilled(server, name, first, enough, busy)));
        }
        busy.await();
      }

      try (RedisServer redis = loadCopy()) {
        for (int client = 0; client < CLIENTS; client++) {
          long last = acknowledged.get(client).get();
          assertThat(last).isGreaterThan(loaded[client]);
          loaded[client] = Long.parseLong(redis.cli("GET", "count:" + client));
          assertThat(loaded[client]).isBetween(last, last + PIPELINE);
          requireSteps(redis, client, loaded[client]);
        }
      }
    }
  }

  /**
   * Each step sets a key of its own, sets and deletes another, and raises a counter. Returns the
   * last step that was acknowledged.
   */
  private static long writeUntilKilled(
      Examples.Server server, String client, long first, long enough, CountDownLatch busy)
      throws IOException {
    long last = first - 1;
    try (var peer = new Peer(server.port())) {
      var replies =
          new BufferedReader(new InputStreamReader(peer.socket().getInputStream(), ISO_8859_1));
      while (true) {
        var steps = new StringBuilder();
        for (long step = last + 1; step <= last + PIPELINE; step++) {
          String id = client + ":" + step;
          steps.append(multibulk("SET", "kept:" + id, id));
          steps.append(multibulk("SET", "gone:" + id, "v".repeat(500)));
          steps.append(multibulk("DEL", "gone:" + id)).append(multibulk("INCR", "count:" + client));
        }
        peer.send(steps.toString());
        for (int i = 0; i < PIPELINE; i++) {
          for (String expected : List.of("+OK", "+OK", ":1", ":" + (last + 1))) {
            String reply = replies.readLine();
            if (reply == null) {
              return last;
            }
            assertThat(reply).isEqualTo(expected);
          }
          if (++last == enough) {
            busy.countDown();
          }
        }
      }
    } catch (SocketException killed) {
      return last;
    } finally {
      if (last < enough) {
        busy.countDown();
      }
    }
  }

  private static void requireSteps(RedisServer redis, int client, long count) throws IOException {
    var requests = new StringBuilder();
    var expected = new StringBuilder();
    for (long step = 1; step <= count; step++) {
      String id = client + ":" + step;
      requests.append(multibulk("MGET", "kept:" + id, "gone:" + id));
      expected.append("*2\r\n").append(Peer.bulk(id)).append("$-1\r\n");
    }
    assertThat(Peer.conversation(redis.port(), requests.toString()))
        .isEqualTo(expected + "+OK\r\n");
  }

  @Test
  void noReplyOnAnyConnectionRevealsAWriteBeforeTheLogHasIt() throws Exception {
    List<String> requests = List.of("SET k v", "GET k", "INCR k", "DEL k", "GET k", "INCR k");
    List<EmbeddedChannel> connections = new ArrayList<>();
    try (AofWriter log = AofWriter.builder(directory()).fsync(AofWriter.Fsync.ALWAYS).open()) {
      Object store = construct("DurableServer$Store", log);
      CompletableFuture<Void> resume = stall(log);
      try {
        for (String request : requests) {
          var connection = new EmbeddedChannel((ChannelHandler) construct("DurableServer", store));
          connection.writeInbound(Unpooled.copiedBuffer(request + "\r\n", ISO_8859_1));
          assertThat(received(connection)).as(request).isEmpty();
          connections.add(connection);
        }
      } finally {
        resume.complete(null);
      }
    }

    assertThat(connections.stream().map(DurableServerTest::received))
        .containsExactly(
            "+OK\r\n",
            "$1\r\nv\r\n",
            "-ERR value is not an integer or out of range\r\n",
            ":1\r\n",
            "$-1\r\n",
            ":1\r\n");
  }

  /** Blocks the writer's thread in a callback, as a slow disk would, until the result completes. */
  private static CompletableFuture<Void> stall(AofWriter log) {
    Thread caller = Thread.currentThread();
    var resume = new CompletableFuture<Void>();
    while (true) {
      var stalled = new CompletableFuture<Boolean>();
      var unused =
          log.appendAsync(0, Command.of("DEL", "other"))
              .thenRun(
                  () -> {
                    // The callback runs on the caller's thread if the append has already finished.
                    stalled.complete(!Thread.currentThread().equals(caller));
                    if (stalled.join()) {
                      resume.join();
                    }
                  });
      if (stalled.join()) {
        return resume;
      }
    }
  }

  /** The example is in the unnamed package, which no other package can import. */
  private static Object construct(String name, Object argument)
      throws ReflectiveOperationException {
    Constructor<?> constructor = Class.forName(name).getDeclaredConstructor(argument.getClass());
    constructor.setAccessible(true);
    return constructor.newInstance(argument);
  }

  private static String received(EmbeddedChannel connection) {
    connection.runPendingTasks();
    var text = new StringBuilder();
    for (ByteBuf bytes; (bytes = connection.readOutbound()) != null; bytes.release()) {
      text.append(bytes.toString(ISO_8859_1));
    }
    return text.toString();
  }

  @Test
  void whenTheLogFailsItExitsWithoutShowingTheWrite() throws Exception {
    List<String> limited = new ArrayList<>(List.of("sh", "-c", "ulimit -f 512; exec \"$@\"", "sh"));
    limited.addAll(command());
    try (var server = Examples.Server.start(limited);
        var peer = new Peer(server.port())) {
      peer.send("SET k old\r\n").expect("+OK\r\n");

      peer.send(multibulk("SET", "k", "v".repeat(1 << 20)) + "GET k\r\n");

      assertThat(peer.readToEnd()).isEmpty();
      Child.Result result = server.child().await();
      assertThat(result.exitCode()).isEqualTo(1);
      assertThat(result.err()).contains("memory and the log may differ");
    }
    try (RedisServer redis = loadCopy()) {
      assertThat(redis.cli("GET", "k")).isEqualTo("old");
    }
  }
}
