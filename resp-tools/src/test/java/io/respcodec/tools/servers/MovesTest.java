package io.respcodec.tools.servers;

import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.tools.Reports.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.aof.SnapshotKey;
import io.respcodec.testing.AofFiles;
import io.respcodec.testing.MixedData;
import io.respcodec.testing.Project;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Reply;
import io.respcodec.testing.Server;
import io.respcodec.testing.Session;
import io.respcodec.tools.AofCheck;
import io.respcodec.tools.AofExport;
import io.respcodec.tools.Replayed;
import io.respcodec.tools.report.ExportReport;
import io.respcodec.tools.report.ExportReport.Loss;
import io.respcodec.tools.report.FileReport;
import io.respcodec.tools.report.ToolException.Reason;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Data goes each way between real servers, and reads back the same. */
class MovesTest {
  @TempDir Path scratch;

  @ParameterizedTest
  @EnumSource(Server.class)
  void everyTypeAndEncodingReachesEveryServer(Server from) throws Exception {
    Path home = scratch.resolve("from");
    Map<String, String> original;
    try (RedisServer server = AofFiles.logging(from, home);
        var session = new Session(server)) {
      new MixedData(1)
          .edges("base:")
          .add("SELECT", 3)
          .ordinary("three:", 60)
          .add("SELECT", 0)
          .sendTo(session);
      session.rewrite();
      new MixedData(2).ordinary("log:", 60).add("HINCRBYFLOAT", "floats", "f", 0.5).sendTo(session);
      for (Reply key : session.call("KEYS", "base:*").asList()) {
        String payload = session.call("DUMP", key.asString()).asString();
        session.call(
            "RESTORE", "copy:" + key.asString(), key.asString().length() % 2 * 86_400_000, payload);
      }
      original = session.data();
    }
    assertThat(original).hasSizeGreaterThan(250);

    assertReachesAll(home, original, Server.values());
  }

  @ParameterizedTest
  @EnumSource(names = {"REDIS_8_6", "VALKEY_9_1"})
  void fieldExpiriesCrossBetweenTheForks(Server from) throws Exception {
    Path home = scratch.resolve("from");
    Map<String, String> original;
    try (RedisServer server = AofFiles.logging(from, home);
        var session = new Session(server)) {
      for (String part : List.of("base", "log")) {
        for (int fields : List.of(3, 700)) {
          var data = new MixedData(3);
          for (int i = 0; i < fields; i++) {
            data.add("HSET", part + fields, "f" + i, i);
            data.add(
                "HPEXPIREAT",
                part + fields,
                MixedData.LATER + i / 2,
                "FIELDS",
                1,
                i % 5 == 2 ? "none" : "f" + i);
          }
          data.sendTo(session);
        }
        session.run("HINCRBYFLOAT " + part + "3 f0 0.5", "HPERSIST " + part + "3 FIELDS 1 f1");
        session.run(
            "HSETEX " + part + "3 FNX EX 9999 FIELDS 1 new v",
            "HGETDEL " + part + "700 FIELDS 1 f9");
        if (from == Server.REDIS_8_6) {
          session.run("HSETEX " + part + "3 FIELDS 1 last v EX 9999");
        }
        if (part.equals("base")) {
          session.rewrite();
        }
      }
      original = session.data();
    }
    assertReachesAll(home, original, Server.REDIS_8_6, Server.VALKEY_9_1);

    AofExport forOld = AofExport.of(home).forServer("redis-7.0");
    assertThat(Replayed.refused(Reason.DATA_LOSS, forOld).details())
        .anyMatch(
            line ->
                line.matches(
                    "a hash field's expiry: 11[0-9]{2}, first at .*base.rdb:[0-9]+, key \"base.*"));
    refusal(Reason.DATA_LOSS, () -> forOld.writeTo(scratch.resolve("no")));
    assertThat(scratch.resolve("no")).doesNotExist();

    Replayed lossy = Replayed.of(forOld.allowLoss());
    assertThat(lost(lossy.report())).contains("a hash field's expiry");
    original.replaceAll((key, value) -> value.replaceAll("@[0-9]+", ""));
    assertThat(Session.dataOf(AofFiles.replayed(Server.REDIS_7_0, lossy.bytes(), scratch)))
        .isEqualTo(original);
  }

  @ParameterizedTest
  @EnumSource(names = {"REDIS_8_6", "VALKEY_9_1"})
  void newerCommandsAreRespelledForOlderServers(Server from) throws Exception {
    Path home = scratch.resolve("from");
    Map<String, String> original;
    try (RedisServer server = AofFiles.logging(from, home);
        var session = new Session(server)) {
      session.run(
          "SET a 1",
          "SET a 2 IFEQ 1",
          "MSETEX 2 b 1 c 2 NX EX 9999",
          "MSETEX 1 b 3 KEEPTTL",
          "EXPIRE a 9999 NX");
      session.run("HSETEX h FIELDS 2 f 1 g 2", "HINCRBYFLOAT h f 1.5", "HGETDEL h FIELDS 1 g");
      session.run(
          "XADD s 1-1 a 1", "XADD s MAXLEN ~ 1 LIMIT 5 2-1 a 2", "XTRIM s MINID ~ 1 LIMIT 5");
      if (from == Server.REDIS_8_6) {
        session.run(
            "SET d 1",
            "SET d 2 IFNE 0",
            "DELEX c",
            "XADD s KEEPREF MAXLEN 9 3-1 a 3",
            "XDELEX s IDS 1 2-1");
        session.run("XADD s IDMP p i * a 4", "XADD s IDMP p i * a 4", "XADD s IDMPAUTO p * a 5");
      }
      original = session.data();
    }
    assertReachesAll(home, original, Server.values());

    byte[] unnamed = Replayed.of(AofExport.of(home)).bytes();
    assertThat(Session.dataOf(AofFiles.replayed(from, unnamed, scratch))).isEqualTo(original);
  }

  private void assertReachesAll(Path home, Map<String, String> original, Server... targets)
      throws Exception {
    for (Server to : targets) {
      byte[] resp = Replayed.of(AofExport.of(home).forServer(to.id())).bytes();
      assertSame(
          Session.dataOf(AofFiles.replayed(to, resp, scratch)), original, "the replay for " + to);

      Path out = scratch.resolve(to.id());
      AofExport.of(home).forServer(to.id()).writeTo(out);
      assertSame(Session.dataOf(AofFiles.load(to, out, scratch)), original, "files for " + to);
    }
  }

  private static void assertSame(
      Map<String, String> actual, Map<String, String> expected, String way) {
    assertThat(actual.keySet()).as(way).isEqualTo(expected.keySet());
    expected.forEach(
        (key, value) -> assertThat(actual.get(key)).as("%s: %.40s", way, key).isEqualTo(value));
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void redis62GetsOneFileWithNoAnnotationAndNoNewerOption(Server kind) throws Exception {
    Path directory = AofFiles.sample(scratch, "redis70-rdb-base");
    Files.writeString(
        directory.resolve(AofFiles.LOG), "#TS:1234567\r\n", StandardOpenOption.APPEND);
    Path out = scratch.resolve("out");

    ExportReport report = AofExport.of(directory).forServer("redis-6.2").allowLoss().writeTo(out);

    assertThat(lost(report)).anyMatch(what -> what.startsWith("a function library"));

    assertThat(AofFiles.contents(out))
        .containsOnlyKeys("appendonly.aof", "appendonly.aof.manifest");
    assertThat(AofFiles.read(out.resolve("appendonly.aof")))
        .contains("XSETID")
        .startsWith("*")
        .doesNotContain("#TS:1234567", "ENTRIESADDED", "ENTRIESREAD", "FUNCTION");
    assertThat(AofFiles.digest(kind, out, scratch))
        .isEqualTo(AofFiles.digest(kind, directory, scratch));
  }

  @Test
  void restoredFunctionsAreLoadedFromTheirSource() throws Exception {
    Path home = scratch.resolve("from");
    try (RedisServer server = AofFiles.logging(Server.VALKEY_9_1, home);
        var session = new Session(server)) {
      session.call(
          "FUNCTION",
          "LOAD",
          "#!lua name=l\nredis.register_function('f', function() return 7 end)");
      String dump = session.call("FUNCTION", "DUMP").asString();
      session.call("FUNCTION", "RESTORE", dump, "FLUSH");
      session.call(
          "FUNCTION",
          "LOAD",
          "#!lua name=v\nserver.register_function('g', function() return 8 end)");
    }

    Replayed run = Replayed.of(AofExport.of(home).forServer("redis-7.0").allowLoss());

    assertThat(run.report().losses())
        .anyMatch(
            loss ->
                loss.description().endsWith("uses Valkey's server.* calls") && loss.count() == 1);
    try (RedisServer server = AofFiles.replayed(Server.REDIS_7_0, run.bytes(), scratch)) {
      assertThat(server.cli("FCALL", "f", "0")).isEqualTo("7");
    }
  }

  @TestFactory
  List<DynamicTest> plainCommandsGiveTheDigestAndTheExpiriesOfEverySnapshotThatLoads()
      throws IOException {
    List<DynamicTest> tests = new ArrayList<>();
    Set<String> seen = new HashSet<>();
    for (String folder : List.of("aof", "public", "snapshots")) {
      try (Stream<Path> files = Files.walk(Project.corpus(folder))) {
        for (Path file : files.filter(Files::isRegularFile).sorted().toList()) {
          String bytes = AofFiles.read(file);
          // Several cases of the corpus share one base file.
          if (bytes.matches("(?s)(REDIS|VALKEY)0.*") && seen.add(bytes)) {
            tests.add(
                DynamicTest.dynamicTest(
                    "" + Project.corpus("").relativize(file), () -> compare(file)));
          }
        }
      }
    }
    assertThat(tests).hasSizeGreaterThan(100);
    return tests;
  }

  private void compare(Path file) throws Exception {
    Path snapshot = Files.createTempDirectory(scratch, "rdb").resolve("dump.rdb");
    Optional<FileReport.Snapshot> found = AofCheck.of(file).run().files().get(0).snapshot();
    String bytes = AofFiles.read(file);
    long length = found.isPresent() ? found.get().length().orElse(bytes.length()) : bytes.length();
    Files.write(snapshot, latin1(bytes.substring(0, (int) length)));
    for (Server kind : Server.values()) {
      RedisServer loaded;
      try {
        loaded = kind.start(snapshot.getParent());
      } catch (IOException refused) {
        continue;
      }
      try (loaded;
          var session = new Session(loaded)) {
        Replayed run = Replayed.of(AofExport.of(snapshot).forServer(kind.id()).allowLoss());
        assertThat(lost(run.report()))
            .allMatch(what -> what.contains("module") || what.contains("cached Lua script"));
        if (lost(run.report()).stream().anyMatch(what -> what.contains("vectorset"))) {
          deleteVectorSets(snapshot, session);
        }
        try (RedisServer replayed = AofFiles.replayed(kind, run.bytes(), scratch);
            var other = new Session(replayed)) {
          List<Map<String, String>> both = List.of(other.data(), session.data());
          if (bytes.startsWith("REDIS000")) {
            // Those versions stored no such id, and removing a stand-in sets one.
            both.forEach(
                data ->
                    data.replaceAll(
                        (key, value) -> value.replaceAll("max-deleted-entry-id=[0-9-]+", "")));
          }
          assertSame(both.get(0), both.get(1), kind.id());
          assertThat(other.call("DEBUG", "DIGEST"))
              .as(kind.id())
              .isEqualTo(session.call("DEBUG", "DIGEST"));
        }
        assertThat(AofCheck.of(snapshot).deep().run().problems()).isEmpty();
      }
    }
  }

  private static void deleteVectorSets(Path snapshot, Session session) throws IOException {
    try (AofReader reader = AofReader.open(snapshot)) {
      for (AofEntry entry; (entry = reader.next()) != null; ) {
        if (entry instanceof SnapshotKey key && key.type().contains("vectorset")) {
          session.call("DEL", latin1(key.key().bytes()));
        }
      }
    }
  }

  private static List<String> lost(ExportReport report) {
    return report.losses().stream().map(Loss::description).toList();
  }
}
