package io.respcodec.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import io.lettuce.core.resource.ClientResources;
import io.respcodec.testing.Child;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The proxy, with two servers behind it, stands beside one real server. The keys b, c, f and
 * anything with the tag {b} lie on the first shard, and a, d and e on the second.
 */
@Timeout(180)
class ShardingProxyTest {
  /** Replies that differ between the versions in null, type or shape, and errors of each kind. */
  private static final String AWKWARD =
      """
      GET a;LPOP a;LPOP a 2;LMPOP 1 a LEFT;ZMPOP 1 a MIN;XREAD STREAMS a 0;GEOPOS a m;HGETALL a
      ZADD b 1.5 x inf y 1e100 z;ZSCORE b x;ZMSCORE b y no z;ZRANGE b 0 -1 WITHSCORES;ZPOPMIN b
      ZPOPMAX b 2;ZADD b XX INCR 1 no;ZRANDMEMBER b 1 WITHSCORES
      HSET d f 1 g 2;HGETALL d;HINCRBYFLOAT d f 0.1;HSCAN d 0;HDEL d g;HRANDFIELD d 1 WITHVALUES
      SADD c 1 2;SMEMBERS c;SINTER c {c}x;SMISMEMBER c 1 3;OBJECT ENCODING c;OBJECT ENCODING no
      XADD e 1-1 f v;XREAD COUNT 1 STREAMS e 0;XREAD STREAMS e 1-1;XRANGE e - + COUNT 0
      XGROUP CREATE e block 0;XREADGROUP GROUP block c STREAMS e >;XREADGROUP GROUP block c STREAMS e >
      XPENDING e block;SET {b}1 abc;SET {b}2 abd;LCS {b}1 {b}2 IDX;RENAME {b}1 {b}3
      EVAL 'return {1,false,{ok="x"},{err="E y"},{double=1.5},{map={a=1}}}' 1 a
      EVAL 'redis.setresp(3) return {true,{big_number="12"},{verbatim_string={format="txt",string="v"}}}' 1 a
      EVAL 'local t={} for i=1,600 do t={t} end return t' 1 a;EVAL nonsense 1 a
      MSET a 1 f "\\x00\\r\\n\\xff" a 2 {b}4 "";MGET a f no d {b}4 a;MGET f;EXISTS a f no a;DEL a f no a
      MSET a;MSET a 1 f;MGET;DEL;EXISTS;GET;gEt a b;OBJECT ENCODING;INCR d;SET a 1 NX XX;nosuch a b
      PING;PING a;PING a b;ECHO "\\x00";ECHO;HELLO 4;HELLO x;GET a
      """;

  @TempDir static Path directory;

  private static final List<AutoCloseable> RUNNING = new ArrayList<>();
  private static RedisServer reference;
  private static RedisServer first;
  private static RedisServer second;
  private static Examples.Server proxy;

  @BeforeAll
  static void start() throws Exception {
    reference = redis();
    first = redis();
    second = redis();
    proxy =
        Examples.Server.start(
            Examples.launch(
                Examples.nettyJars(), "ShardingProxy", "0", "" + first.port(), "" + second.port()));
    RUNNING.add(proxy);
  }

  private static RedisServer redis() throws Exception {
    RedisServer server = Server.REDIS_7_0.start(Files.createTempDirectory(directory, "redis"));
    RUNNING.add(server);
    return server;
  }

  private static Examples.Server proxy(int firstPort, int secondPort) throws Exception {
    return Examples.Server.start(
        Child.java("-Xmx128m", "ShardingProxy", "0", "" + firstPort, "" + secondPort));
  }

  @AfterAll
  static void stop() throws Exception {
    for (AutoCloseable each : RUNNING) {
      each.close();
    }
  }

  @BeforeEach
  void empty() throws IOException {
    for (RedisServer server : List.of(reference, first, second)) {
      Peer.conversation(server.port(), "FLUSHALL\r\n");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "HELLO 3\r\n"})
  void awkwardCommandsGetARealServersBytes(String start) throws IOException {
    String request = start + AWKWARD.replace(";", "\n");
    String expected = talk(reference.port(), request);

    assertThat(talk(proxy.port(), request)).isEqualTo(expected);
    assertThat(expected).contains(start.isEmpty() ? "*-1\r\n" : "%2\r\n");
  }

  @ParameterizedTest
  @EnumSource(value = Server.class, names = "REDIS_7_0", mode = EnumSource.Mode.EXCLUDE)
  void newerServersBytesPassUnchangedToo(Server kind, @TempDir Path scratch) throws Exception {
    try (RedisServer server = kind.start(scratch);
        var newer = proxy(server.port(), server.port())) {
      for (String start : List.of("", "HELLO 3\r\n")) {
        // Both shards are the one server here, so a key's shard does not show.
        String request = start + AWKWARD.replace(";", "\n");
        Peer.conversation(server.port(), "FLUSHALL\r\n");
        String expected = talk(server.port(), request);
        Peer.conversation(server.port(), "FLUSHALL\r\n");
        assertThat(talk(newer.port(), request)).isEqualTo(expected);
      }
    }
  }

  /** Returns the replies, without the fields of HELLO's reply, which describe the server. */
  private static String talk(int port, String request) throws IOException {
    return Peer.conversation(port, request)
        .replaceAll(
            "(?s)[%*]\\d+\r\n\\$6\r\nserver\r\n.*?modules\r\n(\\*0|\\*1.*?args\r\n\\*0)\r\n",
            "(hello)");
  }

  @Test
  void keysLieOnTheShardOfTheirSlot() throws Exception {
    assertThat(talk(proxy.port(), "MSET a 1 b 2 {b}x 3\nSET d 4\n")).isEqualTo("+OK\r\n".repeat(3));

    assertThat(first.cli("KEYS", "*").lines()).containsExactlyInAnyOrder("b", "{b}x");
    assertThat(second.cli("KEYS", "*").lines()).containsExactlyInAnyOrder("a", "d");
  }

  @Test
  void commandsKeepTheirOrderAcrossAChangeOfVersion() throws IOException {
    // The large value takes the shard several reads, so a command on the other connection could
    // pass it.
    String round =
        Peer.multibulk("SET", "a", "v".repeat(300_000))
            + "HELLO 3\nSTRLEN a\nMSET a 1 b 2\nGET no\nHELLO 2\nDEL a b\nGET no\n";

    assertThat(talk(proxy.port(), round.repeat(20)))
        .isEqualTo(talk(reference.port(), round.repeat(20)));
  }

  @Test
  void clientsThatShareTheConnectionsEachGetTheirOwnReplies() throws Exception {
    List<Callable<Void>> clients =
        IntStream.range(0, 8)
            .<Callable<Void>>mapToObj(
                client ->
                    () -> {
                      String request = randomPipeline(client);
                      try (var quitter = new Peer(proxy.port())) {
                        quitter.send("GET left\nMGET a b\n".repeat(200));
                      }
                      assertThat(talk(proxy.port(), request))
                          .isEqualTo(talk(reference.port(), request));
                      return null;
                    })
            .toList();
    var threads = Executors.newCachedThreadPool();
    try {
      for (Future<Void> result : threads.invokeAll(clients)) {
        result.get();
      }
    } finally {
      threads.shutdown();
    }
  }

  private static String randomPipeline(int client) {
    List<String> forms =
        List.of(
            "SET K K",
            "GET K",
            "INCR K",
            "APPEND K 1",
            "MGET K K K",
            "MSET K 1 K 2",
            "DEL K K",
            "EXISTS K K K",
            "RPUSH K x",
            "LPOP K 2",
            "PING K",
            "GET");
    var random = new Random(client);
    var request = new StringBuilder();
    for (int i = 0; i < 2000; i++) {
      String form =
          random.nextInt(100) == 0
              ? "HELLO " + (2 + random.nextInt(2))
              : forms.get(random.nextInt(forms.size()));
      for (String word : form.split(" ", -1)) {
        request.append(word.equals("K") ? client + ":" + random.nextInt(12) : word).append(' ');
      }
      request.append('\n');
    }
    return request.toString();
  }

  @ParameterizedTest
  @EnumSource(Session.Kind.class)
  void jedisAndLettuceSeeARealServer(Session.Kind kind) throws Exception {
    List<String> lines =
        List.of(
            "MSET a 1 b 2",
            "MGET b no a",
            "INCR a",
            "LPOP d 2",
            "HSET c f v",
            "HGETALL c",
            "GET c",
            "ZADD e 1.5 m",
            "ZSCORE e m",
            "ZRANGE e 0 -1 WITHSCORES",
            "XADD f 1-1 k v",
            "XREAD STREAMS f 0",
            "XREAD STREAMS f 1-1",
            "EXISTS a b no",
            "DEL a b no",
            "PING");
    List<String> values = IntStream.range(0, 500).mapToObj(i -> "v".repeat(i)).toList();
    ClientResources threads = ClientResources.create();
    try (Session ours = kind.connect(proxy.port(), null, threads);
        Session real = kind.connect(reference.port(), null, threads)) {
      for (String line : lines) {
        assertThat(Session.outcome(() -> asLists(ours.call(line))))
            .as(line)
            .isEqualTo(Session.outcome(() -> asLists(real.call(line))));
      }
      assertThat(ours.setAndGet(values)).isEqualTo(values);
    } finally {
      threads.shutdown(0, 10, TimeUnit.SECONDS).sync();
    }
  }

  /** Jedis gives a RESP3 map as a list of entries. */
  private static Object asLists(Object result) {
    if (result instanceof Map.Entry<?, ?> entry) {
      return List.of(asLists(entry.getKey()), asLists(entry.getValue()));
    }
    return result instanceof List<?> list
        ? list.stream().map(ShardingProxyTest::asLists).toList()
        : result;
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "BLPOP a 0", "XREAD BLOCK 0 STREAMS a $", "WAIT 1 0", "SELECT 1", "MULTI", "WATCH a",
        "SUBSCRIBE a", "SSUBSCRIBE a", "CLIENT REPLY OFF", "CLIENT TRACKING ON", "MONITOR", "RESET",
        "AUTH secret", "FLUSHALL", "KEYS *", "SCAN 0", "EVAL 'return 1' 0"
      })
  void whatCannotBeSharedOrRoutedIsRefusedAndTheConnectionGoesOn(String line) throws IOException {
    assertThat(talk(proxy.port(), "SET a 1\n" + line + "\nGET a\n"))
        .matches(
            "\\+OK\r\n-ERR the proxy cannot run this [A-Z|]+, because .*\r\n\\$1\r\n1\r\n\\+OK\r\n");
  }

  @Test
  void keysInSeveralSlotsAreRefusedUnlessTheCommandIsSplit() throws IOException {
    assertThat(talk(proxy.port(), "RENAME a b\n")).startsWith("-CROSSSLOT ");
  }

  @Test
  void aProtocolErrorFollowsTheRepliesThatAreOwed() throws IOException {
    String request = "SET a 1\nMGET a b\n*1\r\n:1\r\n";
    assertThat(talk(proxy.port(), request)).isEqualTo(talk(reference.port(), request));
  }

  @Test
  void aClientThatShutsDownItsOutputGetsAllItsReplies() throws IOException {
    try (var peer = new Peer(proxy.port())) {
      peer.send("HELLO 3\n" + "INCR a\nINCR b\n".repeat(2000)).socket().shutdownOutput();
      assertThat(peer.readToEnd()).endsWith(":1999\r\n:2000\r\n:2000\r\n");
    }
  }

  @Test
  void commandsBehindAWaitingHelloStillRunAfterAHalfClose() throws Exception {
    try (var peer = new Peer(proxy.port())) {
      second.cli("CLIENT", "PAUSE", "300", "WRITE");
      peer.send("INCR a\nHELLO 3\nINCR a\nGET no\n").socket().shutdownOutput();
      assertThat(peer.readToEnd()).startsWith(":1\r\n%").endsWith(":2\r\n_\r\n");
    }
  }

  @Test
  void aShardsErrorIsTheReplyToASplitCommand() throws Exception {
    second.cli("CONFIG", "SET", "maxmemory", "1");
    try {
      assertThat(talk(proxy.port(), "MSET a 1 b 2\n"))
          .startsWith("-OOM ")
          .isEqualTo(talk(second.port(), "MSET a 1\n"));
    } finally {
      second.cli("CONFIG", "SET", "maxmemory", "0");
    }
  }

  @Test
  void onlyTheKeysOfAShardThatIsDownFailAndTheyComeBackWithIt() throws Exception {
    String request = "SET b 1\nGET a\nDEL a c\nMGET a b\nMGET b c\nHELLO 3\nGET a\nGET c\n";
    String down = "-ERR no reply from the shard: .*\r\n";
    String expected =
        "\\+OK\r\n"
            + down
            + down
            + ("\\*2\r\n" + down + "\\$1\r\n1\r\n")
            + "\\*2\r\n\\$1\r\n1\r\n\\$-1\r\n\\(hello\\)"
            + down
            + "_\r\n\\+OK\r\n";
    RedisServer mortal = redis();
    try (var own = proxy(first.port(), mortal.port())) {
      assertThat(talk(own.port(), request)).doesNotContain("-ERR");
      mortal.close();
      assertThat(talk(own.port(), request)).matches(expected);

      RUNNING.add(Server.REDIS_7_0.start(directory, "--port", "" + mortal.port()));
      while (talk(own.port(), request).contains("-ERR")) {
        Thread.sleep(20);
      }
    }
  }

  @Test
  void aShardThatStopsAnsweringFailsItsCommandsInTheEnd() throws Exception {
    try (var silent = new ServerSocket(0, 8, InetAddress.getLoopbackAddress());
        var own = proxy(first.port(), silent.getLocalPort());
        var waiting = new Peer(own.port())) {
      waiting.send("GET a\nGET b\nQUIT\n");

      assertThat(talk(own.port(), "GET b\n")).isEqualTo("$-1\r\n+OK\r\n");
      assertThat(waiting.readToEnd())
          .matches("-ERR no reply from the shard: .*TimeoutException\r\n\\$-1\r\n\\+OK\r\n");
    }
  }
}
