package io.respcodec.tools.export;

import static io.respcodec.tools.Reports.notice;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.testing.AofFiles;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import io.respcodec.testing.Session;
import io.respcodec.tools.AofExport;
import io.respcodec.tools.Replayed;
import io.respcodec.tools.report.Notice.Kind;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Expiries that the caller drops, and expiries of fields that an older server cannot hold. */
class DroppedExpiriesTest {
  /** H stands for a hash, F for a field, T for a time and C for a condition. */
  private static final List<String> ON_FIELDS =
      List.of(
          "HSET H F 1 F 2",
          "HSET H F 1 F 2",
          "HSETNX H F 3",
          "HINCRBY H F 1",
          "HDEL H F",
          "HGETDEL H FIELDS 1 F",
          "HPEXPIREAT H T FIELDS 2 F F",
          "HPEXPIREAT H T C FIELDS 2 F F",
          "HSETEX H PXAT T FIELDS 2 F 3 F 4",
          "HSETEX H FXX KEEPTTL FIELDS 1 F 5",
          "HGETEX H PXAT T FIELDS 1 F",
          "HPERSIST H FIELDS 1 F",
          "DEL H",
          "RENAME H H",
          "COPY H H REPLACE",
          "MOVE H 1");

  @TempDir Path scratch;

  private static void awaitTime(long millis) throws InterruptedException {
    Thread.sleep(Math.max(0, millis + 10 - System.currentTimeMillis()));
  }

  /** Returns the data as it would be without any expiry. */
  private static Map<String, String> permanent(Map<String, String> data) {
    Map<String, String> permanent = new TreeMap<>(data);
    permanent.replaceAll(
        (key, value) -> value.replaceFirst(" [0-9]+ ", " -1 ").replaceAll("@[0-9]+", ""));
    return permanent;
  }

  @ParameterizedTest
  @EnumSource(names = {"REDIS_8_6", "VALKEY_9_1"})
  void aDowngradeDropsTheFieldsThatHaveExpiredAndKeepsTheOthers(Server from) throws Exception {
    var random = new Random(Long.getLong("seed", 6));
    Path home = scratch.resolve("from");
    Path aof;
    Map<String, String> expected;
    try (RedisServer server = AofFiles.logging(from, home);
        var session = new Session(server)) {
      session.run("DEBUG SET-ACTIVE-EXPIRE 0", "CONFIG SET appendfsync no");
      long soon = System.currentTimeMillis() + 1500;
      write(session, random, soon);
      session.rewrite();
      write(session, random, soon);
      session.run("SELECT 0", "HSET last a 1 b 1", "HPEXPIRE last 200 FIELDS 1 a");
      soon = Math.max(soon, System.currentTimeMillis() + 200);
      aof = AofFiles.copy(home.resolve("appendonlydir"), scratch);
      awaitTime(soon + 100);
      expected = permanent(livingHashes(session));
    }
    assertThat(expected).hasSizeGreaterThan(30).containsEntry("0/last", "hash -1 {b=1}");
    AofExport export = AofExport.of(aof).forServer("redis-7.0").allowLoss();

    Replayed replayed = Replayed.of(export);
    export.writeTo(scratch.resolve("older"));

    assertThat(replayed.notices()).anyMatch(notice(Kind.WARNING, "other fields permanent"));
    assertThat(Session.dataOf(AofFiles.replayed(Server.REDIS_7_0, replayed.bytes(), scratch)))
        .isEqualTo(expected);
    assertThat(Session.dataOf(AofFiles.load(scratch.resolve("older"), scratch)))
        .isEqualTo(expected);
  }

  private static void write(Session session, Random random, long soon) throws Exception {
    List<List<String>> commands = new ArrayList<>();
    for (int i = 0; i < 1000; i++) {
      String line = ON_FIELDS.get(random.nextInt(ON_FIELDS.size()));
      if (i % 50 == 0) {
        line = i == 500 ? "SWAPDB 0 1" : "SELECT " + random.nextInt(2);
      }
      commands.add(Stream.of(line.split(" ", -1)).map(word -> fill(word, random, soon)).toList());
    }
    session.pipeline(commands);
  }

  private static String fill(String word, Random random, long soon) {
    return switch (word) {
      case "H" -> word + random.nextInt(50);
      case "F" -> "f" + random.nextInt(4);
      case "C" -> List.of("NX", "XX", "GT", "LT").get(random.nextInt(4));
      case "T" -> "" + (soon + random.nextInt(2) * 86_400_000L + random.nextInt(100));
      default -> word;
    };
  }

  /** Returns the data without the hashes that have no field left but are not collected yet. */
  private static Map<String, String> livingHashes(Session session) throws Exception {
    for (int database = 0; database < 2; database++) {
      session.call("SELECT", database);
      for (var key : session.call("KEYS", "*").asList()) {
        if (session.call("HKEYS", key.asString()).asList().isEmpty()) {
          session.call("DEL", key.asString());
        }
      }
    }
    return session.data();
  }

  @ParameterizedTest
  @EnumSource(names = {"REDIS_8_6", "VALKEY_9_1"})
  void everyKindOfExpiryIsDroppedInEveryOutput(Server kind) throws Exception {
    Path home = scratch.resolve("from");
    Map<String, String> expected;
    Map<String, String> ofSnapshot;
    try (RedisServer server = AofFiles.logging(kind, home);
        var session = new Session(server)) {
      session.run("CONFIG SET maxmemory-policy allkeys-lfu", "SET string 1 EX 600", "SET plain 1");
      session.run("HSETEX hash EX 600 FIELDS 2 a 1 b " + "x".repeat(100), "EXPIRE hash 900");
      session.run("HSETEX small EX 600 FIELDS 1 a 1", "HSET small b 2");
      session.rewrite();
      ofSnapshot = permanent(session.data());
      session.run("SET set 1 EX 600", "SETEX setex 600 1", "MSETEX 2 m1 1 m2 2 EX 600");
      session.run("RPUSH list a", "EXPIRE list 600 NX", "GETEX plain EX 600", "INCR string");
      session.run("HSETEX logged EX 600 FIELDS 2 a 1 b 2", "HEXPIRE small 600 FIELDS 1 b");
      session.call("RESTORE", "restored", 600_000, session.call("DUMP", "hash").asString());
      session.run("SET gone 1 PX 1");
      while (session.call("EXISTS", "gone").asLong() > 0) {
        Thread.sleep(2);
      }
      expected = permanent(session.data());
    }
    AofExport export = AofExport.of(home).dropExpiries();

    assertThat(Session.dataOf(AofFiles.replayed(kind, Replayed.of(export).bytes(), scratch)))
        .isEqualTo(expected)
        .hasSize(11);
    export.writeTo(scratch.resolve("copied"));
    assertThat(Session.dataOf(AofFiles.load(kind, scratch.resolve("copied"), scratch)))
        .isEqualTo(expected);
    assertThat(export.forServer("redis-7.0").writeTo(scratch.resolve("older")).losses()).isEmpty();
    assertThat(Session.dataOf(AofFiles.load(scratch.resolve("older"), scratch)))
        .isEqualTo(expected);
    Path snapshot = Files.createDirectory(scratch.resolve("snapshot"));
    AofExport.of(home.resolve("appendonlydir").resolve(AofFiles.BASE))
        .dropExpiries()
        .writeTo(snapshot.resolve("dump.rdb"));
    assertThat(Session.dataOf(kind.start(snapshot))).isEqualTo(ofSnapshot);
  }
}
