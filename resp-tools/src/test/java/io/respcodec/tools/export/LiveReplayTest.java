package io.respcodec.tools.export;

import static io.respcodec.testing.AofFiles.resp;
import static io.respcodec.tools.Reports.notice;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.nio.aof.ValueVisitor;
import io.respcodec.testing.AofFiles;
import io.respcodec.testing.Project;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import io.respcodec.testing.Session;
import io.respcodec.tools.AofExport;
import io.respcodec.tools.Replayed;
import io.respcodec.tools.report.ExportReport;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.Notice.Kind;
import io.respcodec.tools.report.ToolException;
import io.respcodec.tools.report.ToolException.Reason;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Replays into a server that already has data, and renumbered databases. */
class LiveReplayTest {
  @TempDir Path scratch;

  private Path log(String commands) throws IOException {
    return AofFiles.file(scratch, resp(commands.split("; ", -1)));
  }

  private static AofExport asStream(Path file) throws IOException {
    return AofExport.of(Files.newInputStream(file), "stream");
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void oneKeyComesBackAsItWasAtATime(Server kind) throws Exception {
    Path home = scratch.resolve("live");
    try (RedisServer live = AofFiles.logging(kind, home);
        var session = new Session(live)) {
      session.run("CONFIG SET aof-timestamp-enabled yes");
      session.run("INCRBY balance 100", "MSET other 1 balance 100", "INCRBY balance 1");
      Instant time = Instant.now();
      // The server stamps its log from a clock that it reads ten times a second.
      Thread.sleep(1250 - time.toEpochMilli() % 1000);
      session.run("INCRBY balance 5", "INCR other", "RPUSH list a");

      byte[] replay = Replayed.of(AofExport.of(home).keys("balance").until(time)).bytes();

      assertThat(live.pipe(replay).out()).contains("errors: 0,");
      assertThat(live.cli("MGET", "balance", "other").lines()).containsExactly("101", "2");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "keys, in*, INCRBY in1 100",
    "databases, 0, RPUSH in1 a; RPUSH in2 b",
    "dropKeys, out, MSET out 1 in1 2; INCR in2; UNLINK out in1; MSETNX out 3 in1 4",
    "keys, in*, SET in1 1 NX; MULTI; SADD in3 a; SUNIONSTORE in1 in2 in3; EXEC",
    "keys, in*, SET in3 1; RENAMENX in3 in1; COPY in1 in2",
    "keys, in*, SELECT 1; INCR in1; MOVE in1 0; INCR in2; COPY in2 in2 DB 0"
  })
  void selectedKeysReplaceTheLiveOnesAndOthersStay(String selection, String value, String commands)
      throws Exception {
    Path file = log(commands);
    Map<String, String> expected = Session.dataOf(AofFiles.load(file.getParent(), scratch));
    expected.put("0/out", "string -1 live");

    AofExport export =
        switch (selection) {
          case "keys" -> AofExport.of(file).keys(value);
          case "dropKeys" -> AofExport.of(file).dropKeys(value);
          default -> AofExport.of(file).databases(Integer.parseInt(value));
        };

    byte[] replay = Replayed.of(export).bytes();

    RedisServer live = RedisServer.start(scratch);
    try (live;
        var session = new Session(live)) {
      session.run("MSET in1 7 out live");
      if (commands.contains("in2")) {
        session.run("SET in2 7");
      }
      assertThat(live.pipe(replay).out()).contains("errors: 0,");
      assertThat(session.data().keySet()).isEqualTo(expected.keySet());
      assertThat(live.cli("GET", "out")).isEqualTo("live");
      expected.remove("0/out");
      assertThat(session.data()).containsAllEntriesOf(expected);
    }
  }

  @Test
  void aSnapshotKeyIsNotDeletedBeforeItsLoggedCommands() throws IOException {
    String snapshot = "REDIS0009\0\1a\0011\377" + "\0".repeat(8);
    Path file = AofFiles.file(scratch, snapshot + resp("INCR a", "INCR b"));

    for (AofExport export : List.of(AofExport.of(file), asStream(file))) {
      assertThat(Replayed.of(export.keys("?")).resp())
          .endsWith("ABSTTL\r\n" + resp("INCR a", "DEL b", "INCR b"));
    }
  }

  @Test
  void aKeyIsNotDeletedIfTheInputCannotRebuildIt() throws IOException {
    Replayed derived = Replayed.of(AofExport.of(log("SET a 1; COPY a b")).keys("b"));
    assertThat(derived.resp()).isEqualTo(resp("COPY a b"));
    assertThat(derived.notices())
        .anyMatch(notice(Kind.WARNING, "COPY uses a key that is not selected"));

    Path aof = AofFiles.copy(Project.path("docs/examples/appendonlydir"), scratch);
    Files.write(aof.resolve(AofFiles.BASE), new byte[0]);
    Replayed noBase = Replayed.of(AofExport.of(aof).keys("user:1").dropCommands("FLUSHALL"));
    assertThat(noBase.resp()).contains("HINCRBY").doesNotContain("DEL");
    assertThat(noBase.notices()).anyMatch(notice(Kind.WARNING, AofFiles.BASE + " is empty"));
  }

  @Test
  void aKeyThatComesBackExpiredIsReported() throws IOException {
    Path file = log("SET a 1 PXAT 1000; PERSIST a");
    AofExport export =
        AofExport.of(file).keys("a").before("appendonly.aof", resp("SET a 1 PXAT 1000").length());

    assertThat(Replayed.of(export).notices())
        .anyMatch(notice(Kind.WARNING, "the expiry of key \"a\" has passed"));
  }

  @Test
  void aPartThatTheManifestDoesNotListIsReported() throws IOException {
    Path aof = AofFiles.copy(Project.path("docs/examples/appendonlydir"), scratch);
    Files.writeString(aof.resolve("appendonly.aof.3.incr.aof"), resp("INCR a"));

    ExportReport listed = AofExport.of(aof).forEach(entry -> {}, new ValueVisitor() {});

    for (ExportReport report : List.of(listed, Replayed.of(AofExport.of(aof)).report())) {
      assertThat(report.notices())
          .anyMatch(notice(Kind.UNLISTED_FILE, "the manifest has no line for this file"));
    }
  }

  @ParameterizedTest
  @CsvSource({AofFiles.LOG, "tail.aof"})
  void aLoneIncrementalFileAddsToTheLiveKeysAndSaysSo(String name) throws IOException {
    Path file = Files.writeString(scratch.resolve(name), resp("INCR a"));

    Replayed replayed = Replayed.of(AofExport.of(file).keys("a"));

    assertThat(replayed.resp()).isEqualTo(resp("INCR a"));
    assertThat(replayed.notices()).anyMatch(notice(Kind.WARNING, "lone incremental file"));
  }

  @Test
  void msetexIsSplitWithItsOptions() throws IOException {
    Path file = log("MSETEX 3 a 1 b 2 c 3 PXAT 4102444800000");

    assertThat(Replayed.of(AofExport.of(file).dropKeys("b")).resp())
        .endsWith(resp("MSETEX 2 a 1 c 3 PXAT 4102444800000"));
  }

  @ParameterizedTest
  @CsvSource({"FLUSHALL", "FLUSHDB", "SWAPDB 0 1"})
  void aCommandOnWholeDatabasesIsAnnouncedOnceWithItsPlace(String command) throws IOException {
    Path file = log("SET a 1; " + command);

    String name = command.split(" ", -1)[0];

    assertThat(Replayed.of(AofExport.of(file)).notices())
        .singleElement()
        .matches(notice(Kind.CLEARS_TARGET, "appendonly.aof:27: the log holds a " + name))
        .returns(name, Notice::subject);
    assertThat(Replayed.of(asStream(file)).notices())
        .filteredOn(notice -> notice.kind() == Kind.CLEARS_TARGET)
        .singleElement()
        .matches(notice(Kind.CLEARS_TARGET, "stream:27: the log holds a " + name));
  }

  @ParameterizedTest
  @CsvSource({"SELECT 20; SET a 1", "SET a 1; MOVE a 20", "SET a 1; COPY a b DB 20", "SWAPDB 20 1"})
  void aDatabaseAbove15ComesWithTheSettingThatTheServerNeeds(String commands) throws Exception {
    Path file = log(commands);
    Path out = scratch.resolve("appendonlydir");

    Replayed replayed = Replayed.of(AofExport.of(file));

    for (ExportReport report : List.of(replayed.report(), AofExport.of(file).writeTo(out))) {
      assertThat(report.notices())
          .filteredOn(notice(Kind.DATABASES_NEEDED, "databases 21"))
          .extracting(Notice::subject)
          .containsExactly("21");
    }
    assertThat(Replayed.of(AofExport.of(file).mapDatabase(20, 2)).notices())
        .extracting(Notice::kind)
        .doesNotContain(Kind.DATABASES_NEEDED);
    try (RedisServer server =
        RedisServer.start(scratch, "--appendonly", "yes", "--databases", "21")) {
      server.cli("FLUSHALL");
      assertThat(server.pipe(replayed.bytes()).out()).contains("errors: 0,");
    }
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void databasesAreRenumberedAndMerged(Server kind) throws Exception {
    Path home = scratch.resolve("from");
    try (RedisServer server = AofFiles.logging(kind, home);
        var session = new Session(server)) {
      session.run("SET zero 0", "SET both 0", "SELECT 1", "SET one 1", "SET both 0");
      session.run("SELECT 2", "SET two 2", "SELECT 3", "SET three 3");
      session.rewrite();
      session.run("SELECT 0", "INCR zero", "MOVE zero 1", "SWAPDB 0 1", "SWAPDB 2 3");
      session.run("SELECT 2", "COPY three copy DB 0", "FLUSHDB");
    }
    AofExport export = AofExport.of(home).mapDatabase(0, 5).mapDatabase(1, 5).mapDatabase(2, 0);
    String[] keys = {"5/zero", "5/one", "5/both", "5/copy", "3/two"};

    Replayed replayed = Replayed.of(export);

    assertThat(replayed.notices()).anyMatch(notice(Kind.WARNING, "collide"));
    assertThat(Session.dataOf(AofFiles.replayed(kind, replayed.bytes(), scratch)))
        .containsOnlyKeys(keys)
        .containsEntry("5/zero", "string -1 1");
    Path copied = scratch.resolve("copied");
    assertThat(export.writeTo(copied).notices())
        .anyMatch(notice(Kind.WARNING, "left out key \"both\""));
    assertThat(Session.dataOf(AofFiles.load(kind, copied, scratch))).containsOnlyKeys(keys);
    Path translated = scratch.resolve("translated");
    export.forServer(kind.id()).writeTo(translated);
    assertThat(Session.dataOf(AofFiles.load(kind, translated, scratch))).containsOnlyKeys(keys);
  }

  @ParameterizedTest
  @CsvSource({"SET a 1; SELECT 1; FLUSHDB", "SET a 1; SWAPDB 1 2"})
  void aCommandOnAllOfAMergedDatabaseIsRefusedBeforeAnyOutput(String commands) throws IOException {
    assertThat(
            Replayed.refused(Reason.NO_EQUIVALENT, AofExport.of(log(commands)).mapDatabase(1, 0)))
        .hasMessageContaining("merged with database 0");
  }

  @ParameterizedTest
  @CsvSource({
    "SET a 1; SELECT 1; SET b 1, CLUSTER_DATABASE, 1, only database 0",
    "SET a 1; MOVE a 2, CLUSTER_DATABASE, 2, only database 0",
    "SET a 1; RENAME a b, NO_EQUIVALENT, '', BGREWRITEAOF",
    "SET a 1; SORT {a}1 BY w* STORE {a}2, NO_EQUIVALENT, '', several hash slots",
    "SET a 1; SORT {a}1 GET # STORE {a}2, NO_EQUIVALENT, '', BGREWRITEAOF"
  })
  void whatAClusterCannotRunIsRefusedBeforeAnyOutput(
      String commands, Reason reason, String subject, String cause) throws IOException {
    assertThat(Replayed.refused(reason, AofExport.of(log(commands)).slots(0, 16383)))
        .hasMessageContaining(cause)
        .returns(subject, ToolException::subject);
  }

  @ParameterizedTest
  @CsvSource({"9, 3", "0, 16384"})
  void slotsMustBeARisingRange(int first, int last) {
    assertThatThrownBy(() -> AofExport.of(scratch).slots(first, last))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("rising range");
  }
}
