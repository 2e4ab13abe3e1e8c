package io.respcodec.cli.aof.dump;

import static io.respcodec.cli.aof.Fixtures.aof;
import static io.respcodec.cli.aof.Fixtures.resp;
import static io.respcodec.cli.aof.Fixtures.succeeding;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.cli.Cli;
import io.respcodec.cli.aof.Fixtures;
import io.respcodec.testing.Project;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import io.respcodec.testing.Session;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Replays into a server that already has data, and renumbered databases. */
class LiveReplayTest {
  @TempDir Path scratch;

  private Path log(String commands) throws IOException {
    return Fixtures.file(scratch, resp(commands.split("; ", -1)));
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void oneKeyComesBackAsItWasAtATime(Server kind) throws Exception {
    Path home = scratch.resolve("live");
    try (RedisServer live = Fixtures.logging(kind, home);
        var session = new Session(live)) {
      session.run("CONFIG SET aof-timestamp-enabled yes");
      session.run("INCRBY balance 100", "MSET other 1 balance 100", "INCRBY balance 1");
      long time = Instant.now().getEpochSecond();
      Thread.sleep(1250);
      session.run("INCRBY balance 5", "INCR other", "RPUSH list a");

      byte[] replay =
          succeeding("dump", home, "--key", "balance", "--until", time, "--format", "resp").bytes();

      assertThat(live.pipe(replay).out()).contains("errors: 0,");
      assertThat(live.cli("MGET", "balance", "other").lines()).containsExactly("101", "2");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "--key, in*, INCRBY in1 100",
    "--db, 0, RPUSH in1 a; RPUSH in2 b",
    "--drop-key, out, MSET out 1 in1 2; INCR in2; UNLINK out in1; MSETNX out 3 in1 4",
    "--key, in*, SET in1 1 NX; MULTI; SADD in3 a; SUNIONSTORE in1 in2 in3; EXEC",
    "--key, in*, SET in3 1; RENAMENX in3 in1; COPY in1 in2",
    "--key, in*, SELECT 1; INCR in1; MOVE in1 0; INCR in2; COPY in2 in2 DB 0"
  })
  void selectedKeysReplaceTheLiveOnesAndOthersStay(String flag, String value, String commands)
      throws Exception {
    Path file = log(commands);
    Map<String, String> expected = Session.dataOf(Fixtures.load(file.getParent(), scratch));
    expected.put("0/out", "string -1 live");

    byte[] replay = succeeding("dump", file, flag, value, "--format", "resp").bytes();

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
    Path file = Fixtures.file(scratch, snapshot + resp("INCR a", "INCR b"));

    for (Cli.Run run :
        new Cli.Run[] {
          succeeding("dump", file, "--key", "?", "--format", "resp"),
          Cli.run(Files.readAllBytes(file), "aof", "dump", "--key", "?", "--format", "resp")
        }) {
      assertThat(latin1(run.bytes())).endsWith("ABSTTL\r\n" + resp("INCR a", "DEL b", "INCR b"));
    }
  }

  @Test
  void aKeyIsNotDeletedIfTheInputCannotRebuildIt() throws IOException {
    Cli.Run derived =
        succeeding("dump", log("SET a 1; COPY a b"), "--key", "b", "--format", "resp");
    assertThat(derived.out()).isEqualTo(resp("COPY a b"));
    assertThat(derived.err()).contains("COPY uses a key that is not selected");

    Path aof = Fixtures.copy(Project.path("docs/examples/appendonlydir"), scratch);
    Files.write(aof.resolve(Fixtures.BASE), new byte[0]);
    Cli.Run noBase =
        succeeding(
            "dump", aof, "--key", "user:1", "--drop-command", "FLUSHALL", "--format", "resp");
    assertThat(noBase.out()).contains("HINCRBY").doesNotContain("DEL");
    assertThat(noBase.err()).contains(Fixtures.BASE + " is empty");
  }

  @Test
  void aKeyThatComesBackExpiredIsReported() throws IOException {
    Path file = log("SET a 1 PXAT 1000; PERSIST a");
    String before = "appendonly.aof:" + resp("SET a 1 PXAT 1000").length();

    assertThat(succeeding("dump", file, "--key", "a", "--before", before, "--format", "resp").err())
        .contains("the expiry that 1 key had at the stop point has passed");
  }

  @Test
  void aPartThatTheManifestDoesNotListIsReported() throws IOException {
    Path aof = Fixtures.copy(Project.path("docs/examples/appendonlydir"), scratch);
    Files.writeString(aof.resolve("appendonly.aof.3.incr.aof"), resp("INCR a"));

    assertThat(succeeding("dump", aof).err()).contains("the manifest has no line for this file");
    assertThat(succeeding("dump", aof, "--format", "resp").err()).contains("has no line for this");
  }

  @ParameterizedTest
  @CsvSource({Fixtures.LOG, "tail.aof"})
  void aLoneIncrementalFileAddsToTheLiveKeysAndSaysSo(String name) throws IOException {
    Path file = Files.writeString(scratch.resolve(name), resp("INCR a"));

    Cli.Run run = succeeding("dump", file, "--key", "a", "--format", "resp");

    assertThat(run.out()).isEqualTo(resp("INCR a"));
    assertThat(run.err()).contains("lone incremental file");
  }

  @Test
  void msetexIsSplitWithItsOptions() throws IOException {
    Path file = log("MSETEX 3 a 1 b 2 c 3 PXAT 4102444800000");

    assertThat(succeeding("dump", file, "--drop-key", "b", "--format", "resp").out())
        .endsWith(resp("MSETEX 2 a 1 c 3 PXAT 4102444800000"));
  }

  @ParameterizedTest
  @CsvSource({"FLUSHALL", "FLUSHDB", "SWAPDB 0 1"})
  void aCommandOnWholeDatabasesIsAnnouncedOnceWithItsPlace(String command) throws IOException {
    Path file = log("SET a 1; " + command);

    assertThat(succeeding("dump", file, "--format", "resp").err())
        .containsOnlyOnce("appendonly.aof:27: the log holds a " + command.split(" ", -1)[0]);
    assertThat(Cli.run(Files.readAllBytes(file), "aof", "dump", "--format", "resp").err())
        .containsOnlyOnce("stdin:27: the log holds a");
  }

  @ParameterizedTest
  @CsvSource({"SELECT 20; SET a 1", "SET a 1; MOVE a 20", "SET a 1; COPY a b DB 20", "SWAPDB 20 1"})
  void aDatabaseAbove15ComesWithTheSettingThatTheServerNeeds(String commands) throws Exception {
    Path file = log(commands);
    Path out = scratch.resolve("appendonlydir");

    Cli.Run dump = succeeding("dump", file, "--format", "resp");

    assertThat(dump.err()).containsOnlyOnce("databases 21");
    assertThat(succeeding("filter", file, "-o", out).err()).contains("databases 21");
    assertThat(succeeding("dump", file, "--format", "resp", "--map-db", "20=2").err())
        .doesNotContain("needs the setting");
    try (RedisServer server =
        RedisServer.start(scratch, "--appendonly", "yes", "--databases", "21")) {
      server.cli("FLUSHALL");
      assertThat(server.pipe(dump.bytes()).out()).contains("errors: 0,");
    }
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void databasesAreRenumberedAndMerged(Server kind) throws Exception {
    Path home = scratch.resolve("from");
    try (RedisServer server = Fixtures.logging(kind, home);
        var session = new Session(server)) {
      session.run("SET zero 0", "SET both 0", "SELECT 1", "SET one 1", "SET both 0");
      session.run("SELECT 2", "SET two 2", "SELECT 3", "SET three 3");
      session.rewrite();
      session.run("SELECT 0", "INCR zero", "MOVE zero 1", "SWAPDB 0 1", "SWAPDB 2 3");
      session.run("SELECT 2", "COPY three copy DB 0", "FLUSHDB");
    }
    String[] flags = {"--map-db", "0=5", "--map-db", "1=5", "--map-db", "2=0"};
    String[] keys = {"5/zero", "5/one", "5/both", "5/copy", "3/two"};

    Cli.Run dump = run(flags, "dump", home, "--format", "resp");

    assertThat(dump.err()).contains("collide");
    assertThat(Session.dataOf(Fixtures.replayed(kind, dump.bytes(), scratch)))
        .containsOnlyKeys(keys)
        .containsEntry("5/zero", "string -1 1");
    Path copied = scratch.resolve("copied");
    assertThat(run(flags, "filter", home, "-o", copied).err()).contains("left out key \"both\"");
    assertThat(Session.dataOf(Fixtures.load(kind, copied, scratch))).containsOnlyKeys(keys);
    Path translated = scratch.resolve("translated");
    run(flags, "filter", home, "-o", translated, "--for", kind.id());
    assertThat(Session.dataOf(Fixtures.load(kind, translated, scratch))).containsOnlyKeys(keys);
  }

  private static Cli.Run run(String[] flags, Object... arguments) {
    return succeeding(Stream.concat(Stream.of(arguments), Stream.of(flags)).toArray());
  }

  @ParameterizedTest
  @CsvSource({
    "--map-db, 1=0, SET a 1; SELECT 1; FLUSHDB, merged with database 0",
    "--map-db, 1=0, SET a 1; SWAPDB 1 2, merged with database 0",
    "--map-db, 1, SET a 1, expected FROM=TO",
    "--slot, 9-3, SET a 1, rising range",
    "--slot, 0-16384, SET a 1, rising range",
    "--slot, 0-16383, SET a 1; SELECT 1; SET b 1, --map-db 1=0",
    "--slot, 0-16383, SET a 1; MOVE a 2, only database 0",
    "--slot, 0-16383, SET a 1; RENAME a b, BGREWRITEAOF",
    "--slot, 0-16383, SET a 1; SORT {a}1 BY w* STORE {a}2, several hash slots",
    "--slot, 0-16383, SET a 1; SORT {a}1 GET # STORE {a}2, BGREWRITEAOF"
  })
  void whatCannotBeSentIsRefusedBeforeAnyOutput(
      String flag, String value, String commands, String cause) throws IOException {
    Cli.Run run = aof("dump", log(commands), "--format", "resp", flag, value);

    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(run.err()).contains(cause);
    assertThat(run.bytes()).isEmpty();
  }
}
