package io.respcodec.tools.export;

import static io.respcodec.testing.AofFiles.resp;
import static io.respcodec.testing.AofFiles.withChecksum;
import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.tools.Reports.notice;
import static io.respcodec.tools.Reports.refusal;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.encode.RespWriter;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.aof.ValueVisitor;
import io.respcodec.testing.AofFiles;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import io.respcodec.testing.Session;
import io.respcodec.tools.AofExport;
import io.respcodec.tools.Replayed;
import io.respcodec.tools.report.ExportReport;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.Notice.Kind;
import io.respcodec.tools.report.ToolException.Reason;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Restores into a Redis 7.0 that has data of its own, which judges each result. */
class RestoreTest {
  private static final String PAST = "\374\350\3\0\0\0\0\0\0";

  private static RedisServer live;
  private static Session session;

  @TempDir Path scratch;

  @BeforeAll
  static void start(@TempDir Path home) throws Exception {
    live = RedisServer.start(home);
    session = new Session(live);
  }

  @AfterAll
  static void stop() throws IOException {
    if (live != null) {
      session.close();
      live.close();
    }
  }

  @BeforeEach
  void empty() throws IOException {
    session.run("FLUSHALL", "FUNCTION FLUSH", "SELECT 0");
  }

  private static String encoded(String commands) {
    return resp(commands.split("; ", -1));
  }

  private Path log(String commands) throws IOException {
    return AofFiles.file(scratch, encoded(commands));
  }

  /** Writes an AOF that starts with a snapshot of these records. */
  private Path aof(String records, String commands) throws IOException {
    String snapshot = withChecksum("REDIS0009\376\0" + records + "\377");
    return AofFiles.file(scratch, snapshot + (commands.isEmpty() ? "" : encoded(commands)));
  }

  private static AofExport asStream(Path file) throws IOException {
    return AofExport.of(Files.newInputStream(file), "stream");
  }

  private static List<Notice> restore(AofExport export) throws Exception {
    Replayed replayed = Replayed.of(export);
    assertThat(live.pipe(replayed.bytes()).out()).contains("errors: 0,");
    return replayed.notices();
  }

  /** Returns the server's strings as {@code DATABASE/KEY=VALUE}, with any expiry before a value. */
  private static String strings() throws IOException {
    return session.data().toString().replaceAll("string (-1 )?|[{}]", "");
  }

  @Test
  void aWholeAofGivesTheSameDataHoweverOftenItIsReplayed() throws Exception {
    Path home = scratch.resolve("from");
    Map<String, String> expected;
    try (RedisServer server = AofFiles.logging(Server.REDIS_7_0, home);
        var source = new Session(server)) {
      source.run("SET old 1", "RPUSH list a", "SELECT 2", "SET two 2", "SELECT 0");
      source.rewrite();
      source.run("INCRBY balance 100", "INCRBY balance 5", "INCR old", "RPUSH list b");
      source.run("SET plain 1", "INCR plain", "XADD stream 1-1 f v", "XGROUP CREATE stream g 0");
      source.run("SWAPDB 0 1", "RPUSH list c", "SWAPDB 1 2", "INCR moved", "MOVE moved 1");
      source.run("MULTI", "HINCRBY hash f 1", "RENAME hash renamed", "EXEC");
      source.call(
          "FUNCTION",
          "LOAD",
          "#!lua name=l\nredis.register_function('f', function() return 7 end)");
      source.run("SET other live");
      expected = source.data();
    }
    session.run("SET other live", "SELECT 2", "SET balance 1");

    for (int round = 0; round < 2; round++) {
      assertThat(restore(AofExport.of(home).dropAt(AofFiles.LOG, last(home))))
          .extracting(Notice::kind)
          .containsOnly(Kind.CLEARS_TARGET, Kind.INFO);
      assertThat(session.data()).isEqualTo(expected).containsEntry("2/balance", "string -1 105");
    }
    assertThat(live.cli("FCALL", "f", "0")).isEqualTo("7");
  }

  /** Returns the offset of the log's last command. */
  private static long last(Path home) throws IOException {
    return AofFiles.read(home.resolve("appendonlydir").resolve(AofFiles.LOG)).lastIndexOf('*');
  }

  @Test
  void aKeyThatAScriptCreatesWithoutNamingItIsNotDeleted() throws Exception {
    Path file = log("INCR a; EVAL redis.call('SET','b',5) 0; INCR b");
    session.run("SET a 7");

    assertThat(restore(AofExport.of(file))).anyMatch(notice(Kind.WARNING, "a logged script"));
    assertThat(strings()).isEqualTo("0/a=1, 0/b=6");
  }

  @Test
  void aKeyThatAModuleCreatesIsNotDeleted() throws IOException {
    assertThat(Replayed.of(AofExport.of(log("MY.SET a 1; PERSIST a; INCR b"))).resp())
        .isEqualTo(encoded("MY.SET a 1; PERSIST a; DEL b; INCR b"));
  }

  @Test
  void aReplayThatDamageStopsLeavesTheServersDatabasesInTheirPlaces() throws Exception {
    Path file = aof("\0\1a\0011", "SWAPDB 0 1; SWAPDB 1 2");
    Files.write(file, latin1(AofFiles.read(file).replace("a\0011", "a\0012")));
    session.run("SET zero 0", "SELECT 1", "SET one 1", "SELECT 2", "SET two 2");
    var sent = new ByteArrayOutputStream();

    assertThatThrownBy(() -> AofExport.of(file).replayTo(sent)).isInstanceOf(AofException.class);

    assertThat(live.pipe(sent.toByteArray()).out()).contains("errors: 0,");
    assertThat(strings()).contains("0/zero=0", "1/one=1", "2/two=2");
  }

  @Test
  void aDirectoryWithOneLogOfAnyNameIsAWholeAof() throws Exception {
    Files.writeString(scratch.resolve("shop.aof"), resp("INCRBY balance 5"));
    session.run("SET balance 100");

    assertThat(restore(AofExport.of(scratch))).isEmpty();
    assertThat(strings()).isEqualTo("0/balance=5");
  }

  @ParameterizedTest
  @CsvSource({"allkeys-lru, IDLETIME, '\370\100\310', 200", "allkeys-lfu, FREQ, '\371\310', 200"})
  void aKeyKeepsItsExpiryAndItsRecordOfUse(String policy, String asked, String stored, long use)
      throws Exception {
    session.run("CONFIG SET maxmemory-policy " + policy + " lfu-decay-time 0");

    restore(AofExport.of(aof("\374\0\0\0\0\0\4\0\0" + stored + "\0\1a\0011", "")));

    assertThat(session.call("OBJECT", asked, "a").asLong()).isBetween(use, use + 50);
    assertThat(strings()).isEqualTo("0/a=" + (4L << 40) + " 1");
  }

  @Test
  void aLoneIncrementalFileAddsToTheServersKeysAndSaysSo() throws Exception {
    Path file = Files.writeString(scratch.resolve(AofFiles.LOG), resp("INCRBY balance 5"));
    session.run("SET balance 100");

    assertThat(restore(AofExport.of(file))).anyMatch(notice(Kind.WARNING, "lone incremental"));
    assertThat(strings()).isEqualTo("0/balance=105");
  }

  @ParameterizedTest
  @CsvSource({"1, '0/a=2, 0/b=1'", "0, '0/a=2, 0/b=8'"})
  void aStreamReplacesKeysUnlessItsSnapshotIsNoPartOfAnAof(char isBase, String expected)
      throws Exception {
    session.run("MSET a 7 b 7");

    List<Notice> notices =
        restore(asStream(aof("\372\10aof-base\1" + isBase + "\0\1a\0011", "INCR a; INCR b")));

    assertThat(strings()).isEqualTo(expected);
    assertThat(notices).hasSize(isBase == '1' ? 0 : 1);
  }

  @ParameterizedTest
  @CsvSource({
    "INCRBY in1 100; FLUSHALL; INCRBY in1 7, '0/in1=7, 0/in2=50, 0/out=50'",
    "INCRBY in1 100; FLUSHDB; INCRBY in1 7, '0/in1=7, 0/in2=50, 0/out=50'",
    "SET in1 1; SET out 1; FLUSHALL; INCR in2, '0/in2=1, 0/out=50'",
    "SET in1 1; SELECT 1; SET in1 2; FLUSHDB ASYNC, '0/in1=1, 0/in2=50, 0/out=50'",
    "SET in1 1; MOVE in1 1; SET in2 1; RENAME in2 in3; FLUSHALL, 0/out=50",
    "SET in1 1 PXAT 1000; MULTI; FLUSHALL; INCR in1; EXEC, '0/in1=1, 0/in2=50, 0/out=50'"
  })
  void aFlushDeletesOnlyTheSelectedKeys(String commands, String expected) throws Exception {
    Path file = log(commands);
    Path incremental = Files.copy(file, scratch.resolve(AofFiles.LOG));

    for (AofExport export :
        List.of(AofExport.of(file), asStream(file), AofExport.of(incremental))) {
      session.run("FLUSHALL", "MSET in1 50 in2 50 out 50");

      assertThat(restore(export.keys("in*")))
          .noneMatch(notice -> notice.kind() == Kind.CLEARS_TARGET)
          .filteredOn(notice -> notice.subject().equals("before"))
          .singleElement()
          .matches(notice -> encoded(commands).startsWith("$", (int) notice.offset() + 4));
      assertThat(strings()).isEqualTo(expected);
    }
  }

  @Test
  void aFlushThatIsLoggedBetweenTheTwoPassesIsRefused() throws IOException {
    Path file = log("INCR a");
    AofExport export = AofExport.of(file).keys("a").mapDatabase(0, 1);
    // The warning about colliding keys comes after the first pass.
    export.onNotice(notice -> append(file, resp("FLUSHALL")));

    refusal(
        Reason.OUTSIDE_SELECTION,
        () -> export.replay(command -> assertThat(command.is(0, "FLUSHALL")).isFalse()));
  }

  private static void append(Path file, String bytes) {
    try {
      Files.write(file, latin1(bytes), StandardOpenOption.APPEND);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Test
  void aFlushReachesTheSnapshotsKeysAndSparesOtherDatabases() throws Exception {
    session.run("MSET a 5 live 5", "SELECT 1", "SET a 5");

    restore(AofExport.of(aof("\0\1a\0011", "FLUSHALL; INCR b")).databases(0));

    assertThat(strings()).isEqualTo("0/b=1, 0/live=5, 1/a=5");
  }

  @Test
  void aTransactionWithAFlushIsUnwrappedForACluster() throws IOException {
    Path file = log("SET a 1; SET b 1; MULTI; FLUSHALL; EXEC");

    assertThat(Replayed.of(AofExport.of(file).slots(0, 16383)).resp())
        .contains(resp("DEL a"), resp("DEL b"))
        .doesNotContain("MULTI", "FLUSHALL");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "APPEND session 2", "APPEND session 2; PEXPIREAT session 2000 GT"})
  void anExpiredKeyIsWarnedOfBeforeItIsDeletedAndComesBackWithoutItsExpiry(String commands)
      throws Exception {
    Path file = aof(PAST + "\0\7session\0011", commands);
    List<Command> sent = new ArrayList<>();
    List<Integer> sentBeforeWarning = new ArrayList<>();
    session.run("SET session live");

    AofExport.of(file)
        .onNotice(
            notice -> {
              if (notice.subject().equals("dropExpiries")) {
                sentBeforeWarning.add(sent.size());
              }
            })
        .replay(sent::add);
    restore(AofExport.of(file));

    // The last command is the one that deletes the key.
    assertThat(sentBeforeWarning).containsExactly(sent.size() - 1);
    assertThat(strings()).isEmpty();
    assertThat(restore(AofExport.of(file).dropExpiries())).isEmpty();
    assertThat(strings()).isEqualTo(commands.isEmpty() ? "0/session=1" : "0/session=12");
  }

  @Test
  void anExpiredKeyThatTheLogOverwritesIsNotWarnedOf() throws Exception {
    assertThat(restore(AofExport.of(aof(PAST + "\0\1a\0011", "SET a 2"))))
        .noneMatch(notice -> notice.kind() == Kind.WARNING);
    assertThat(strings()).isEqualTo("0/a=2");
  }

  @Test
  void oneMistakenDeletionIsUndoneAndTheOthersStay() throws Exception {
    String start = encoded("MSET a 1 b 2 c 3 d 4; DEL a");
    String middle = encoded("DEL b; MULTI; INCR c");
    Path file = AofFiles.file(scratch, start + middle + encoded("DEL c; EXEC; DEL d"));
    AofExport export =
        AofExport.of(file)
            .dropAt("appendonly.aof", start.length() + middle.length())
            .dropAt("appendonly.aof", start.length());

    assertThat(restore(export)).filteredOn(notice(Kind.INFO, "dropped DEL")).hasSize(2);
    assertThat(strings()).isEqualTo("0/b=2, 0/c=4");
    export.writeTo(scratch.resolve("out"));
    assertThat(Session.dataOf(AofFiles.load(scratch.resolve("out"), scratch)))
        .isEqualTo(session.data());
  }

  /** The snapshot's key is at 11, SELECT at 25, MULTI at 48, DEL at 63 and EXEC at 83. */
  @ParameterizedTest
  @CsvSource({
    "appendonly.aof, 11",
    "appendonly.aof, 25",
    "appendonly.aof, 48",
    "appendonly.aof, 64",
    "appendonly.aof, 83",
    "appendonly.aof, 97",
    "other.aof, 63"
  })
  void aPlaceWithNoCommandToDropIsRefusedBeforeAnyOutput(String name, long offset)
      throws IOException {
    Path file = aof("\0\1a\0011", "SELECT 0; MULTI; DEL a; EXEC");
    AofExport export = AofExport.of(file).dropAt(name, offset);
    List<Object> listed = new ArrayList<>();

    assertThat(Replayed.refused(Reason.BAD_STOP_POINT, export)).hasMessageContaining(name);
    refusal(Reason.BAD_STOP_POINT, () -> export.writeTo(scratch.resolve("out")));
    refusal(Reason.BAD_STOP_POINT, () -> export.forEach(listed::add, new ValueVisitor() {}));

    assertThat(listed).isEmpty();
    assertThat(scratch.resolve("out")).doesNotExist();
    assertThat(Replayed.of(AofExport.of(file).dropAt("appendonly.aof", 63)).resp())
        .doesNotContain("DEL");
  }

  @Test
  void aSecondRunRemovesThePlaceholdersOfAnInterruptedReplay() throws Exception {
    long soon = System.currentTimeMillis() + 600_000;
    AofExport export = AofExport.of(log("INCR a; PEXPIREAT a " + soon + "; INCR b"));
    Replayed whole = Replayed.of(export);

    live.pipe(latin1(whole.resp().substring(0, whole.resp().indexOf(resp("INCR b")))));

    assertThat(session.call("PTTL", "a").asLong() / 31_557_600_000L).isBetween(1850L, 1950L);
    assertThat(whole.notices())
        .singleElement()
        .matches(notice(Kind.INFO, "Running the replay again fixes that."))
        .returns("placeholders", Notice::subject);
    restore(export);
    assertThat(strings()).isEqualTo("0/a=" + soon + " 1, 0/b=1");
  }

  @ParameterizedTest
  @CsvSource({"REDIS0009, 0", "REDIS0010, 0", "REDIS0011, 1", "VALKEY080, 1"})
  void theVersionOfRestoreIsMentionedOnlyIfRedis7RefusesIt(String header, int notes)
      throws Exception {
    Replayed replayed =
        Replayed.of(AofExport.of(AofFiles.file(scratch, withChecksum(header + "\0\1a\0011\377"))));

    assertThat(replayed.notices()).hasSize(notes).allMatch(notice(Kind.RESTORE_VERSION, "suit"));
    assertThat(live.pipe(replayed.bytes()).out()).contains("errors: " + notes + ",");
  }

  @Test
  void emptyCollectionsAreSkippedAsAServerSkipsThem() throws Exception {
    String ziplist = "\13\13\0\0\0\12\0\0\0\0\0\377";
    String listpack = "\7\7\0\0\0\0\0\377";
    String empty =
        "\1\1a\0\2\1b\0\3\1c\0\4\1d\0\5\1e\0\16\1f\0"
            + ("\12\1g" + ziplist + "\14\1h" + ziplist + "\15\1i" + ziplist)
            + ("\16\1j\2" + ziplist + ziplist + "\20\1k" + listpack + "\21\1l" + listpack)
            + ("\22\1m\1\2" + listpack);
    String kept = "\0\6string\0\2\3set\1\0\22\4list\1\1\7elem\0\0\377";
    String snapshot = withChecksum("REDIS0010" + empty + kept + "\377");
    Path file = AofFiles.file(scratch, snapshot + resp("SADD b new"));
    Map<String, String> loaded = Session.dataOf(AofFiles.load(file.getParent(), scratch));
    assertThat(loaded).containsOnlyKeys("0/b", "0/string", "0/set", "0/list");

    for (AofExport export :
        List.of(AofExport.of(file), AofExport.of(file).forServer("redis-7.0"))) {
      session.run("FLUSHALL", "SADD b live");
      restore(export);
      assertThat(session.data()).isEqualTo(loaded);
    }

    var writer = new RespWriter(RespVersion.RESP2);
    try (AofReader reader = AofReader.open(file)) {
      reader.replay(command -> command.writeTo(writer));
    }
    ByteBuffer bytes = ByteBuffer.allocate((int) writer.pendingBytes());
    writer.drainTo(bytes);
    session.run("FLUSHALL");
    assertThat(live.pipe(bytes.array()).out()).contains("errors: 0,");
    assertThat(session.data()).isEqualTo(loaded);
  }

  @Test
  void aSnapshotsNameIsRefusedForCommands() throws IOException {
    AofExport export = AofExport.of(aof("\0\1a\0011", "")).forServer("valkey-9.1");

    refusal(Reason.BAD_OUTPUT, () -> export.writeTo(scratch.resolve("v.rdb")));

    assertThat(scratch).isDirectoryNotContaining("glob:**/v.rdb*");
  }

  @Test
  void everyOutputSaysWhetherItsSelectionMatchesNothing() throws IOException {
    Path file = aof("\0\1a\0011", "INCR b; FLUSHALL");
    List<UnaryOperator<AofExport>> matchless =
        List.of(
            export -> export.keys("typo"),
            export -> export.dropKeys("*"),
            export -> export.databases(3),
            export -> export.slots(0, 0),
            export -> export.commands("ZADD"),
            export -> export.commands("INCR").keys("a"));
    List<UnaryOperator<AofExport>> matching =
        List.of(
            export -> export,
            export -> export.keys("a"),
            export -> export.keys("b"),
            export -> export.commands("FLUSHALL"));

    for (var selections : List.of(matchless, matching)) {
      for (UnaryOperator<AofExport> selection : selections) {
        AofExport export = selection.apply(AofExport.of(file));
        for (ExportReport report :
            List.of(
                Replayed.of(export).report(),
                export.forEach(entry -> {}, new ValueVisitor() {}),
                export.writeTo(Files.createTempDirectory(scratch, "out")))) {
          assertThat(report.notices())
              .filteredOn(notice(Kind.WARNING, "nothing matches"))
              .hasSize(selections.equals(matchless) ? 1 : 0);
        }
      }
    }
  }
}
