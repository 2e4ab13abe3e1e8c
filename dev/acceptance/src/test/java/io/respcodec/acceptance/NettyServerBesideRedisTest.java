package io.respcodec.acceptance;

import static io.respcodec.acceptance.Session.outcome;
import static org.assertj.core.api.Assertions.assertThat;

import io.lettuce.core.resource.ClientResources;
import io.respcodec.testing.Child;
import io.respcodec.testing.RedisServer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each scenario runs on Redis and on the Netty example, and must give the same results. */
@Timeout(value = 240, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class NettyServerBesideRedisTest {
  private static final String PASSWORD = "s3cret";
  private static final String AUTH = "AUTH " + PASSWORD + "\r\n";

  private static final ExecutorService THREADS = Executors.newCachedThreadPool();
  private static ClientResources lettuceThreads;
  private static RedisServer redis;
  private static Examples.Server example;

  private interface Scenario {
    void play(Stage stage) throws Exception;
  }

  /** A server, a kind of client, and the results so far. */
  private record Stage(int port, Session.Kind kind, List<String> results) {
    Session connect() {
      return connect(PASSWORD);
    }

    Session connect(String password) {
      for (int attempt = 1; ; attempt++) {
        try {
          return kind.connect(port, password, lettuceThreads);
        } catch (RuntimeException e) {
          // Lettuce loses the server's error if a refusal arrives before it looks for the answer.
          String cause = outcome(() -> e);
          if (attempt == 10 || !cause.contains("RedisHandshakeHandler not registered")) {
            throw e;
          }
        }
      }
    }

    void note(Callable<?> action) {
      results.add(outcome(action));
    }

    void call(Session session, String... lines) {
      for (String line : lines) {
        note(() -> session.call(line));
      }
    }
  }

  @BeforeAll
  static void start(@TempDir Path home) throws Exception {
    redis = RedisServer.start(home, "--requirepass", PASSWORD);
    var command =
        new ArrayList<>(Examples.launch(Examples.nettyJars(), "NettyServer", "0", PASSWORD));
    // With one record a buffer, the detector still follows every buffer, and costs far less.
    command.addAll(
        1,
        List.of(
            "-Xmx256m",
            "-Dio.netty.leakDetection.level=paranoid",
            "-Dio.netty.leakDetection.targetRecords=0"));
    example = Examples.Server.start(command);
    lettuceThreads = ClientResources.create();
  }

  @AfterAll
  static void stop() throws Exception {
    THREADS.shutdownNow();
    try (RedisServer reference = redis;
        Examples.Server server = example) {
      if (reference != null && server != null) {
        lettuceThreads.shutdown().get();
        // The detector reports a leak at the first allocation after a garbage collection.
        String pid = Long.toString(server.child().process().pid());
        assertThat(Child.run(List.of(Child.jdkTool("jcmd"), pid, "GC.run")).exitCode()).isZero();
        assertThat(Peer.conversation(server.port(), AUTH)).isEqualTo("+OK\r\n+OK\r\n");
        assertThat(server.child().err()).doesNotContain("LEAK", "Exception", "Error");
      }
    }
  }

  /** Returns the results, which Redis and the example have agreed on. */
  private static List<String> onBoth(Session.Kind kind, Scenario scenario) throws Exception {
    var expected = new Stage(redis.port(), kind, new ArrayList<>());
    var actual = new Stage(example.port(), kind, new ArrayList<>());
    for (Stage stage : List.of(expected, actual)) {
      Peer.conversation(stage.port(), AUTH + "DEL list other\r\nSET key value\r\n");
      scenario.play(stage);
    }
    assertThat(actual.results().stream().map(NettyServerBesideRedisTest::comparable))
        .containsExactlyElementsOf(expected.results());
    return actual.results();
  }

  /** Gives a BLPOP or a disconnect time to arrive, as no reply shows that it has. */
  private static void letBlock() throws InterruptedException {
    Thread.sleep(300);
  }

  @ParameterizedTest
  @EnumSource
  void blockingWithATimeoutAndWithAPush(Session.Kind kind) throws Exception {
    Scenario scenario =
        stage -> {
          try (Session waiter = stage.connect();
              Session pusher = stage.connect()) {
            stage.note(() -> waiter.popThenGet("list", 0.05, "key"));
            Future<?> waiting = THREADS.submit(() -> waiter.popThenGet("list", 0, "key"));
            letBlock();
            stage.call(pusher, "SET key changed", "RPUSH list a b");
            stage.note(waiting::get);
            stage.call(pusher, "LLEN list", "BLPOP other list 1", "BLPOP key 1", "BLPOP list -1");
          }
        };
    assertThat(onBoth(kind, scenario)).startsWith("[null, value]", "OK", "2", "[a, changed]", "1");
  }

  @ParameterizedTest
  @EnumSource
  void aBlockedClientThatDisconnectsGetsNoElement(Session.Kind kind) throws Exception {
    Scenario scenario =
        stage -> {
          try (Session pusher = stage.connect()) {
            try (Session leaver = stage.connect()) {
              var unused = THREADS.submit(() -> leaver.call("BLPOP list 0"));
              letBlock();
            }
            letBlock();
            stage.call(pusher, "RPUSH list a", "LLEN list", "LPOP list");
          }
        };
    assertThat(onBoth(kind, scenario)).containsExactly("1", "1", "a");
  }

  @ParameterizedTest
  @EnumSource
  void aSubscriberGetsEveryMessageInOrder(Session.Kind kind) throws Exception {
    Scenario scenario =
        stage -> {
          try (Session subscriber = stage.connect();
              Peer publisher = new Peer(stage.port())) {
            List<String> messages = new ArrayList<>();
            var script = new StringBuilder(AUTH);
            IntStream.range(0, 5000).forEach(i -> script.append("PUBLISH news " + i + "\r\n"));
            Runnable publish =
                () -> THREADS.execute(() -> outcome(() -> publisher.send("" + script)));
            stage.note(
                () ->
                    subscriber.listenThenGet(
                        "news",
                        publish,
                        each -> messages.add(each) && messages.size() < 5000,
                        "key"));
            publisher.expect("+OK\r\n" + ":1\r\n".repeat(5000));
            stage.note(() -> messages);
          }
        };
    assertThat(onBoth(kind, scenario))
        .containsExactly("value", IntStream.range(0, 5000).boxed().toList().toString());
  }

  @ParameterizedTest
  @EnumSource
  void noMessageFollowsTheReplyToUnsubscribeUnderLoad(Session.Kind kind) throws Exception {
    Scenario scenario =
        stage -> {
          var stop = new AtomicBoolean();
          Future<?> flood = THREADS.submit(() -> flood(stage.port(), stop));
          try (Session subscriber = stage.connect()) {
            for (int i = 0; i < 15; i++) {
              stage.note(
                  () -> subscriber.listenThenGet("flood", () -> {}, message -> false, "key"));
            }
          } finally {
            stop.set(true);
            flood.get();
          }
        };
    assertThat(onBoth(kind, scenario)).hasSize(15).containsOnly("value");
  }

  private static Void flood(int port, AtomicBoolean stop) throws IOException {
    try (var publisher = new Peer(port)) {
      publisher.send(AUTH).expect("+OK\r\n");
      while (!stop.get()) {
        publisher.send("PUBLISH flood m\r\n".repeat(20)).socket().getInputStream().skipNBytes(80);
      }
    }
    return null;
  }

  @ParameterizedTest
  @EnumSource
  void transactions(Session.Kind kind) throws Exception {
    Scenario scenario =
        stage -> {
          try (Session session = stage.connect();
              Session waiter = stage.connect()) {
            Future<?> waiting = THREADS.submit(() -> waiter.popThenGet("list", 0, "key"));
            letBlock();
            stage.note(() -> session.transaction("key", "list"));
            stage.note(waiting::get);
            stage.call(session, "EXEC", "DISCARD", "LLEN list");
          }
        };
    assertThat(onBoth(kind, scenario))
        .startsWith(
            "[OK, error: WRONGTYPE Operation against a key holding the wrong kind of value, 1, 1]",
            "[a, 1]");
  }

  @ParameterizedTest
  @EnumSource
  void authentication(Session.Kind kind) throws Exception {
    Scenario scenario =
        stage -> {
          for (String password : new String[] {PASSWORD, "wrong", null}) {
            stage.note(
                () -> {
                  try (Session session = stage.connect(password)) {
                    return session.call("GET key");
                  }
                });
          }
          try (Session session = stage.connect()) {
            stage.call(session, "AUTH wrong", "GET key", "AUTH default " + PASSWORD, "AUTH a b");
            stage.call(
                session, "CLIENT SETNAME me", "CLIENT GETNAME", "CLIENT NOSUCH", "CLIENT ID 1");
          }
        };
    List<String> results = onBoth(kind, scenario);
    assertThat(results.get(0)).isEqualTo("value");
    assertThat(results.get(1)).contains("WRONGPASS");
    assertThat(results.get(2)).contains("NOAUTH");
  }

  @ParameterizedTest
  @EnumSource
  void aPipelineOf50000Pairs(Session.Kind kind) throws Exception {
    List<String> values = IntStream.range(0, 50_000).mapToObj(i -> i + "v".repeat(1000)).toList();
    Scenario scenario =
        stage -> {
          try (Session session = stage.connect()) {
            stage.note(() -> session.setAndGet(values).equals(values));
          }
        };
    assertThat(onBoth(kind, scenario)).containsExactly("true");
  }

  @Test
  void redisCliLogsInWithItsOwnOption() throws Exception {
    var command = RedisServer.cliCommand(example.port(), "-a", PASSWORD, "PING");
    assertThat(Child.run(command).out()).isEqualTo("PONG\n");
  }

  /** Client libraries hide some replies, so these scripts compare the bytes. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "MULTI;SET key 2;GET;EXEC;GET key;MULTI;MULTI;SET key 3;DISCARD;GET key",
        "MULTI;BLPOP list 0;LPUSH list a b;BLPOP list 0;PING;PUBLISH c m;EXEC;MULTI;EXEC",
        "SUBSCRIBE a b;PING;PING x;GET key;UNSUBSCRIBE a;UNSUBSCRIBE b;UNSUBSCRIBE;PING a b",
        "BLPOP list 0.01;BLPOP list x;RPUSH key a;RPUSH list a;GET list;DEL list key other",
        "CLIENT;CLIENT SETNAME 'a b';CLIENT SETNAME '';CLIENT GETNAME;AUTH a b c;ECHO x;nosuch"
      })
  void theSameBytesComeBack(String script) throws IOException {
    for (String version : List.of("2", "3")) {
      String login = "GET key;HELLO 3;HELLO " + version + " AUTH default " + PASSWORD;
      String request = (login + ";SET key 1;DEL list;" + script + ";").replace(";", "\r\n");
      assertThat(comparable(Peer.conversation(example.port(), request)))
          .isEqualTo(comparable(Peer.conversation(redis.port(), request)));
    }
  }

  /** Drops HELLO's reply, which names the server, and a word that Redis 7.0 lacks in its error. */
  private static String comparable(String replies) {
    return replies
        .replaceFirst("(?s)\\$6\r\nserver.*?modules\r\n\\*0\r\n", "")
        .replace("<proto> ", "");
  }
}
