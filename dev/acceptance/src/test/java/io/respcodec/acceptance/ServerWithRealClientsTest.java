package io.respcodec.acceptance;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lettuce.core.RedisClient;
import io.lettuce.core.SetArgs;
import io.lettuce.core.protocol.ProtocolVersion;
import io.lettuce.core.pubsub.RedisPubSubAdapter;
import io.respcodec.testing.Child;
import io.respcodec.testing.Project;
import io.respcodec.testing.RedisServer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.NullSource;
import org.junit.jupiter.params.provider.ValueSource;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.JedisPubSub;
import redis.clients.jedis.Pipeline;
import redis.clients.jedis.RedisProtocol;
import redis.clients.jedis.Response;
import redis.clients.jedis.params.SetParams;

/** The example server, started as its guide says, under clients that know nothing of it. */
@Timeout(180)
class ServerWithRealClientsTest {
  private static final Path CLIENTS = Project.path("dev/acceptance/clients");

  /** Debian's packages belong to this one, which need not be the python3 on the PATH. */
  private static final String PYTHON = "/usr/bin/python3";

  private static Examples.Server server;

  @BeforeAll
  static void start() throws Exception {
    server = Examples.Server.start(Examples.fromSource("KeyValueServer", "0"));
  }

  @AfterAll
  static void stop() throws IOException {
    try (Examples.Server stopping = server) {
      assertThat(stopping.child().err()).isEmpty();
    }
  }

  @BeforeEach
  void removeKeys() throws IOException {
    Peer.conversation(server.port(), "DEL k n h\r\n");
  }

  @ParameterizedTest
  @ValueSource(strings = {"-2", "-3"})
  void redisCliWorksInBothVersions(String version) throws Exception {
    RedisServer.assumeInstalled();
    String[] flags =
        version.equals("-3") ? new String[] {"--no-raw", "-3"} : new String[] {"--no-raw"};
    String typed = "PING\nSET k \"a b\"\nGET k\nGET n\nINCR k\nHSET h f v\nHGETALL h\n";
    Child.Result result = Child.run(RedisServer.cliCommand(server.port(), flags), latin1(typed));
    assertThat(result.err()).isEmpty();
    // The tool adds a line such as (0.52s) after a slow reply.
    assertThat(result.out().replaceAll("\\([0-9.]+s\\)\n", ""))
        .isEqualTo(
            "PONG\nOK\n\"a b\"\n(nil)\n(error) ERR value is not an integer or out of range\n(integer) 1\n"
                + (version.equals("-3") ? "1# \"f\" => \"v\"\n" : "1) \"f\"\n2) \"v\"\n"));
  }

  @Test
  void redisBenchmarkRunsPipelinedAndEveryIncrementCounts() throws Exception {
    RedisServer.assumeInstalled();
    String line =
        "redis-benchmark -h 127.0.0.1 -p "
            + server.port()
            + " -P 16 -t ping,set,get,incr -q -n 16000 -c 10";
    Child.Result result = Child.run(List.of(line.split(" ", -1)));
    assertThat(result.exitCode()).as(result.err()).isZero();
    for (String test : List.of("PING_INLINE", "PING_MBULK", "SET", "GET", "INCR")) {
      assertThat(result.out()).containsPattern(test + ": [0-9.]+ requests per second");
    }
    assertThat(Peer.conversation(server.port(), "GET counter:__rand_int__\r\n"))
        .isEqualTo("$5\r\n16000\r\n+OK\r\n");
  }

  @ParameterizedTest
  @NullSource
  @EnumSource(names = {"RESP2", "RESP3"})
  void jedisWorksWithItsOwnHandshake(RedisProtocol protocol) throws Exception {
    try (Jedis jedis = jedis(protocol)) {
      assertThat(jedis.ping()).isEqualTo("PONG");
      assertThat(jedis.echo("é\r\n")).isEqualTo("é\r\n");
      assertThat(jedis.set("k", "v", SetParams.setParams().nx().ex(1000))).isEqualTo("OK");
      assertThat(jedis.set("k", "w", SetParams.setParams().nx())).isNull();
      assertThat(jedis.setGet("k", "x")).isEqualTo("v");
      assertThat(jedis.hset("h", Map.of("a", "1", "b", "2"))).isEqualTo(2);
      assertThat(jedis.hgetAll("h")).isEqualTo(Map.of("a", "1", "b", "2"));
      assertThatThrownBy(() -> jedis.get("h")).hasMessageStartingWith("WRONGTYPE");
      try (Pipeline pipeline = jedis.pipelined()) {
        List<Response<Long>> counts =
            Stream.generate(() -> pipeline.incr("n")).limit(1000).toList();
        pipeline.sync();
        assertThat(counts)
            .map(Response::get)
            .isEqualTo(LongStream.rangeClosed(1, 1000).boxed().toList());
      }
      assertThat(jedis.del("k", "h", "absent")).isEqualTo(2);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"RESP2", "RESP3"})
  void jedisReceivesWhatIsPublished(RedisProtocol protocol) {
    try (Jedis publisher = jedis(protocol);
        Jedis subscriber = jedis(protocol)) {
      List<String> received = new ArrayList<>();
      var listener =
          new JedisPubSub() {
            @Override
            public void onSubscribe(String channel, int count) {
              assertThat(publisher.publish(channel, "hello")).isEqualTo(1);
            }

            @Override
            public void onMessage(String channel, String message) {
              received.add(message);
              unsubscribe();
            }
          };
      subscriber.subscribe(listener, "jedis-" + protocol);
      assertThat(received).containsExactly("hello");
      assertThat(subscriber.get("k")).isNull();
    }
  }

  private static Jedis jedis(RedisProtocol protocol) {
    return Clients.jedis(server.port(), protocol);
  }

  @ParameterizedTest
  @NullSource
  @EnumSource
  void lettuceWorksWithItsOwnHandshake(ProtocolVersion protocol) throws Exception {
    try (RedisClient client = Clients.lettuce(server.port(), protocol)) {
      var redis = client.connect().sync();
      assertThat(redis.ping()).isEqualTo("PONG");
      assertThat(redis.set("k", "v", SetArgs.Builder.nx().px(1_000_000))).isEqualTo("OK");
      assertThat(redis.set("n", "v", SetArgs.Builder.xx())).isNull();
      assertThat(redis.get("k")).isEqualTo("v");
      assertThat(redis.incr("n")).isEqualTo(1);
      assertThat(redis.hset("h", Map.of("a", "1", "b", "2"))).isEqualTo(2);
      assertThat(redis.hgetall("h")).isEqualTo(Map.of("a", "1", "b", "2"));
      assertThatThrownBy(() -> redis.incr("h")).hasMessageStartingWith("WRONGTYPE");

      var received = new CompletableFuture<String>();
      var subscriber = client.connectPubSub();
      subscriber.addListener(
          new RedisPubSubAdapter<>() {
            @Override
            public void message(String channel, String message) {
              received.complete(message);
            }
          });
      subscriber.sync().subscribe("lettuce-" + protocol);
      assertThat(redis.publish("lettuce-" + protocol, "hello")).isEqualTo(1);
      assertThat(received.get()).isEqualTo("hello");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "ioredis, default",
    "ioredis, 2",
    "ioredis, 3",
    "redis, default",
    "redis, 2",
    "redis, 3"
  })
  void nodesClientsWorkAsTheyCome(String client, String protocol) throws Exception {
    String module = CLIENTS.resolve("node_modules/" + client).toString();
    assumeRuns("run npm ci in " + CLIENTS, "node", "-e", "require(process.argv[1])", module);
    assertSession("node", CLIENTS.resolve("session.js").toString(), client, protocol);
  }

  @Test
  void pythonsClientWorksAsItComes() throws Exception {
    assumeRuns("apt-get install python3-redis", PYTHON, "-c", "import redis");
    assertSession(PYTHON, CLIENTS.resolve("session.py").toString());
  }

  private static void assertSession(String... program) throws Exception {
    List<String> command = new ArrayList<>(List.of(program));
    command.add(Integer.toString(server.port()));
    assertThat(Child.run(command))
        .isEqualTo(new Child.Result(0, "v 1 6 2 WRONGTYPE 1 hello 0 3\n", ""));
  }

  /** Skips the test, and says so, if a client is absent; under {@code CI=true}, fails it. */
  private static void assumeRuns(String advice, String... probe) throws InterruptedException {
    String failure;
    try {
      Child.Result result = Child.run(List.of(probe));
      failure = result.exitCode() == 0 ? null : "exit code " + result.exitCode();
    } catch (IOException e) {
      failure = e.getMessage();
    }
    if (failure != null) {
      String reason = probe[0] + " or its Redis client is absent (" + failure + "); " + advice;
      assertThat(System.getenv("CI")).as(reason).isNotEqualTo("true");
      System.err.println("Skipped: " + reason);
      Assumptions.abort(reason);
    }
  }

  @Test
  void theFirstServerOfTheManualStoresValues() throws Exception {
    try (var first = Examples.Server.start(Examples.fromSource("FirstServer", "0"));
        Jedis jedis = Clients.jedis(first.port(), null);
        var peer = new Peer(first.port())) {
      assertThat(jedis.set("k", "é\r\n")).isEqualTo("OK");
      assertThat(jedis.get("k")).isEqualTo("é\r\n");
      peer.send("get absent\r\nGET\r\n").expect("$-1\r\n-ERR unknown command");
    }
  }

  @Test
  void aBusyOrMissingPortIsExplainedWithoutAStackTrace() throws Exception {
    Child.Result busy = Child.run(Child.java("KeyValueServer", Integer.toString(server.port())));
    assertThat(busy.exitCode()).isEqualTo(1);
    assertThat(busy.err()).startsWith("cannot serve on port " + server.port()).hasLineCount(1);
    Child.Result usage = Child.run(Child.java("KeyValueServer", "65536"));
    assertThat(usage.exitCode()).isEqualTo(2);
    assertThat(usage.err()).startsWith("usage: KeyValueServer PORT");
  }
}
