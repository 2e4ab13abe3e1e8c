package io.respcodec.tools.export;

import static io.respcodec.testing.AofFiles.resp;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.testing.AofFiles;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Reply;
import io.respcodec.testing.Server;
import io.respcodec.testing.Session;
import io.respcodec.tools.AofExport;
import io.respcodec.tools.Replayed;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Keys and fields whose expiry was renewed or removed survive a move, and the others expire. */
class ExpiryReplayTest {
  private static final int LONGEST_SHORT_MILLIS = 1200;

  /** S, L and H stand for a key of that type, F for a field, T for a time and C for a condition. */
  private static final List<String> ON_KEYS =
      List.of(
          "SET S 1",
          "SET S 2 PX T",
          "SET S 3 KEEPTTL",
          "SET S 4 NX PX T",
          "PSETEX S T 5",
          "MSET S 6 S 7",
          "INCR S",
          "GETEX S PX T",
          "GETEX S PERSIST",
          "RPUSH L a",
          "LPOP L",
          "HSET H F 1 F 2",
          "HSET H F 1 F 2",
          "HINCRBY H F 1",
          "HDEL H F",
          "PEXPIRE S T",
          "PEXPIRE L T",
          "PEXPIRE H T",
          "PEXPIRE S T C",
          "PEXPIRE L T C",
          "PERSIST L",
          "PERSIST H",
          "DEL S L",
          "RENAME S S",
          "RENAME H H",
          "RENAMENX L L",
          "COPY H H REPLACE",
          "COPY S S DB 1",
          "MOVE L 1",
          "MOVE H 0",
          "SORT L ALPHA STORE L");

  private static final List<String> ON_FIELDS =
      List.of(
          "HPEXPIRE H T FIELDS 2 F F",
          "HPEXPIRE H T FIELDS 1 F",
          "HPEXPIRE H T C FIELDS 2 F F",
          "HPEXPIRE H T C FIELDS 2 F F",
          "HSETEX H PX T FIELDS 2 F 3 F 4",
          "HSETEX H KEEPTTL FIELDS 1 F 5",
          "HSETNX H F 6",
          "HINCRBY H F 1",
          "HGETEX H PX T FIELDS 1 F",
          "HPERSIST H FIELDS 1 F");

  @TempDir Path scratch;

  @ParameterizedTest
  @CsvSource({
    "REDIS_7_0, false",
    "REDIS_8_6, false",
    "VALKEY_9_1, false",
    "REDIS_8_6, true",
    "VALKEY_9_1, true"
  })
  void randomWritesReachEveryTargetAfterTheirShortExpiriesHavePassed(Server from, boolean fields)
      throws Exception {
    var random = new Random(Long.getLong("seed", 20));
    List<String> templates =
        fields ? Stream.concat(ON_KEYS.stream(), ON_FIELDS.stream()).toList() : ON_KEYS;
    Path home = scratch.resolve("from");
    Path aof;
    Map<String, String> expected;
    try (RedisServer server = AofFiles.logging(from, home);
        var session = new Session(server)) {
      // Keys then expire when they are next used, which makes the log harder to replay.
      session.call("DEBUG", "SET-ACTIVE-EXPIRE", 0);
      write(session, random, templates, 3000);
      session.rewrite();
      write(session, random, templates, 1500);
      if (!fields) {
        Thread.sleep(LONGEST_SHORT_MILLIS / 2);
      }
      write(session, random, templates, 1500);
      aof = AofFiles.copy(home.resolve("appendonlydir"), scratch);
      Thread.sleep(LONGEST_SHORT_MILLIS + 50);
      expected = living(session);
    }
    assertThat(expected).hasSizeGreaterThan(100);

    byte[] unnamed = Replayed.of(AofExport.of(aof)).bytes();
    assertSame(AofFiles.replayed(from, unnamed, scratch), expected, "the pipe");
    Replayed piped = Replayed.of(AofExport.of(new ByteArrayInputStream(oneFile(aof)), "stream"));
    assertSame(AofFiles.replayed(from, piped.bytes(), scratch), expected, "a stream");
    // Redis misreads its own log of expired fields, which only a translation can correct.
    if (!fields || from != Server.REDIS_8_6) {
      Path copied = scratch.resolve("copied");
      AofExport.of(aof).writeTo(copied);
      assertSame(AofFiles.load(from, copied, scratch), expected, "files");
    }
    for (Server to : Server.values()) {
      if (!fields || to != Server.REDIS_7_0) {
        byte[] named = Replayed.of(AofExport.of(aof).forServer(to.id())).bytes();
        assertSame(AofFiles.replayed(to, named, scratch), expected, "the pipe for " + to);
        Path out = scratch.resolve(to.id());
        AofExport.of(aof).forServer(to.id()).writeTo(out);
        assertSame(AofFiles.load(to, out, scratch), expected, "files for " + to);
      }
    }
  }

  private static void write(Session session, Random random, List<String> templates, int count)
      throws Exception {
    List<List<String>> commands = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      String line = templates.get(random.nextInt(templates.size()));
      if (i % 50 == 0) {
        line = i % 700 == 350 ? "SWAPDB 0 1" : "SELECT " + random.nextInt(2);
      }
      commands.add(Stream.of(line.split(" ", -1)).map(word -> fill(word, random)).toList());
    }
    session.pipeline(commands);
  }

  private static String fill(String word, Random random) {
    return switch (word) {
      case "S", "L", "H" -> word + random.nextInt(60);
      case "F" -> "f" + random.nextInt(4);
      case "C" -> List.of("NX", "XX", "GT", "LT").get(random.nextInt(4));
      // A time that passes, one that a replay holds back although it does not pass, and a day.
      case "T" ->
          ""
              + (List.of(0, 0, 1_800_000, 86_400_000).get(random.nextInt(4))
                  + LONGEST_SHORT_MILLIS / 3
                  + random.nextInt(2 * LONGEST_SHORT_MILLIS / 3));
      default -> word;
    };
  }

  /** Returns the base and the log as one file with a snapshot at its start. */
  private static byte[] oneFile(Path aof) throws Exception {
    var bytes = new ByteArrayOutputStream();
    bytes.write(Files.readAllBytes(aof.resolve(AofFiles.BASE)));
    bytes.write(Files.readAllBytes(aof.resolve(AofFiles.LOG)));
    return bytes.toByteArray();
  }

  /**
   * Returns the data without the hashes whose fields have all expired but are not collected yet.
   */
  private static Map<String, String> living(Session session) throws Exception {
    for (int database = 0; database < 2; database++) {
      session.call("SELECT", database);
      for (Reply key : session.call("KEYS", "H*").asList()) {
        if (session.call("HKEYS", key.asString()).asList().isEmpty()) {
          session.call("DEL", key.asString());
        }
      }
    }
    return session.data();
  }

  private static void assertSame(RedisServer server, Map<String, String> expected, String way)
      throws Exception {
    Map<String, String> actual;
    try (server;
        var session = new Session(server)) {
      actual = living(session);
    }
    Map<String, String> differences = new TreeMap<>();
    var keys = new TreeSet<>(actual.keySet());
    keys.addAll(expected.keySet());
    for (String key : keys) {
      if (!String.valueOf(actual.get(key)).equals(String.valueOf(expected.get(key)))) {
        differences.put(key, "expected " + expected.get(key) + " but was " + actual.get(key));
      }
    }
    assertThat(differences).as(way).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "REDIS_7_0, SET a 1 PXAT 1000; PERSIST a; SET b 1 EXAT 1; INCR b",
    "REDIS_7_0, RPUSH a x; PEXPIREAT a 1000; LPOP a; RPUSH a y",
    "REDIS_7_0, SET a 1; EXPIREAT a 2; PEXPIREAT a 4102444800000 NX; SET b 1",
    "REDIS_7_0, SET a 1 PXAT 4102444800000; PEXPIREAT a 1000 GT; PEXPIREAT a 1000 NX",
    "REDIS_7_0, SET a 1 PXAT 1000; FLUSHDB; SET b 1 PXAT 4102444800000; RENAME b a",
    "REDIS_7_0, SET a 1 PXAT 1000; EVAL redis.call(unpack(ARGV)) 0 PEXPIREAT a 4102444800000",
    "VALKEY_9_1, MSETEX 2 a 1 b 2 PXAT 1000; PERSIST b",
    "VALKEY_9_1, HSETEX a PXAT 1000 FIELDS 1 f v; SET a 1 KEEPTTL"
  })
  void aReplayGivesWhatLoadingGives(Server kind, String commands) throws Exception {
    Path file = AofFiles.file(scratch, resp(commands.split("; ", -1)));

    byte[] replay = Replayed.of(AofExport.of(file)).bytes();

    assertThat(Session.dataOf(AofFiles.replayed(kind, replay, scratch)))
        .isNotEmpty()
        .isEqualTo(Session.dataOf(AofFiles.load(kind, file.getParent(), scratch)));
  }

  @ParameterizedTest
  @EnumSource(names = {"REDIS_8_6", "VALKEY_9_1"})
  void aFieldInsideALoggedRestoreCanStillBeSaved(Server kind) throws Exception {
    Path home = scratch.resolve("from");
    try (RedisServer server = AofFiles.logging(kind, home);
        var session = new Session(server)) {
      session.run("HSETEX old PX 800 FIELDS 2 saved 1 lost 2");
      session.call("RESTORE", "new", 0, session.call("DUMP", "old").asString());
      session.run("HPERSIST new FIELDS 1 saved");
    }
    Thread.sleep(850);

    byte[] replay = Replayed.of(AofExport.of(home)).bytes();

    assertThat(Session.dataOf(AofFiles.replayed(kind, replay, scratch)))
        .containsOnlyKeys("0/new")
        .allSatisfy((key, value) -> assertThat(value).endsWith("{saved=1}"));
  }

  @Test
  void redisLoadsTheIncrementOfAFieldWhoseOldExpiryHasPassed() throws Exception {
    String fields = "PXAT 1000 FIELDS 2 saved 1 lost 1";
    Path file =
        AofFiles.file(
            scratch,
            resp("HSETEX old " + fields, "HSETEX other " + fields, "RENAME old new")
                + resp("HINCRBY new saved 1", "HPERSIST new FIELDS 1 saved"));
    Path out = scratch.resolve("out");

    AofExport.of(file).forServer("redis-8.6").writeTo(out);

    assertThat(AofFiles.read(out.resolve("appendonly.aof")))
        .contains(resp("HSETEX other " + fields))
        .containsOnlyOnce("EVAL");
    try (RedisServer server = AofFiles.load(Server.REDIS_8_6, out, scratch)) {
      assertThat(server.cli("HMGET", "new", "lost", "saved")).isEqualTo("\n2");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "BITOP ONE a b, EXEC, io.respcodec.tools.report.ToolException",
    "SET c 1, SET d 1, io.respcodec.nio.aof.AofException"
  })
  void aReplayThatEndsEarlyStillSetsTheRealExpiries(String command, String last, Class<?> thrown)
      throws Exception {
    long soon = System.currentTimeMillis() + 600_000;
    String log = resp("SET a 1 PXAT " + soon, "MULTI", "DEL a", "SELECT 2", command, last);

    AofExport export =
        AofExport.of(new ByteArrayInputStream(latin1(log)), "stream").forServer("redis-7.0");
    var out = new ByteArrayOutputStream();

    assertThatThrownBy(() -> export.replayTo(out)).isInstanceOf(thrown);

    try (RedisServer server = AofFiles.replayed(Server.REDIS_7_0, out.toByteArray(), scratch)) {
      assertThat(server.cli("PEXPIRETIME", "a")).isEqualTo("" + soon);
    }
  }
}
