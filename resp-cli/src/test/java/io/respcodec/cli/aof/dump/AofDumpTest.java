package io.respcodec.cli.aof.dump;

import static io.respcodec.cli.aof.Fixtures.aof;
import static io.respcodec.cli.aof.Fixtures.resp;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.cli.Cli;
import io.respcodec.cli.aof.Fixtures;
import io.respcodec.testing.Project;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class AofDumpTest {
  @TempDir Path scratch;

  @ParameterizedTest
  @EnumSource(Server.class)
  void respRebuildsEveryTypeAndFunctionInAnEmptyServer(Server kind) throws Exception {
    Path directory = Fixtures.sample(scratch, "redis70-rdb-base");

    Cli.Run run = aof("dump", directory, "--format", "resp");

    assertThat(Fixtures.digestOfReplay(kind, run.bytes(), scratch))
        .isEqualTo(Fixtures.digest(kind, directory, scratch));
    assertThat(latin1(run.bytes())).contains("FUNCTION\r\n$4\r\nLOAD\r\n$7\r\nREPLACE");
  }

  @Test
  void anUnfinishedTransactionIsShownButNeverReplayed() throws IOException {
    Path file = Fixtures.file(scratch, "#TS:1\r\n" + resp("SET a 1", "MULTI", "DEL a"));

    Cli.Run replay = aof("dump", file, "--format", "resp");

    assertThat(replay.out()).isEqualTo(resp("SET a 1"));
    assertThat(replay.exitCode()).isEqualTo(1);
    assertThat(aof("dump", file).out()).endsWith("db0 DEL \"a\"\n");
  }

  @ParameterizedTest
  @CsvSource({
    "SET a 1 PXAT 1000, true",
    "PEXPIREAT a 1000, true",
    "RESTORE a 1000 value REPLACE ABSTTL, true",
    "RESTORE a 0 value REPLACE ABSTTL, false",
    "RESTORE a 1000 value, true",
    "RESTORE a 86400000 value, false",
    "PEXPIREAT a 99999999999999, false",
    "PEXPIREAT a soon, false",
    "SET a 1 PXAT 1000 NX, true",
    "MSETEX 1 a 1 NX PXAT 1000, true",
    "MSETEX 1 PXAT 1000, false",
    "HSETEX a PXAT 1000 FIELDS 1 f v, true",
    "HSETEX a FIELDS 1 f v PXAT 1000, true",
    "HSETEX a FIELDS 1 PXAT 1000, false",
    "HPEXPIREAT a 1000 FIELDS 1 f, true",
    "SET PXAT 1000, false"
  })
  void aReplayHoldsBackAnExpiryThatHasPassed(String command, boolean holds) {
    Cli.Run run = Cli.run(latin1(resp(command)), "aof", "dump", "--format", "resp");

    assertThat(run.exitCode()).isZero();
    assertThat(run.out().startsWith(resp(command))).isEqualTo(!holds);
    assertThat(run.out().contains("PEXPIREAT'")).isEqualTo(holds);
  }

  @Test
  void bytesStayTextInTextAndInJson() throws IOException {
    byte[] log = latin1("#TS:60\r\n" + resp("SELECT 3", "SET \033[2J\n \377"));

    assertThat(Cli.run(log, "aof", "dump", "--command", "set").out())
        .isEqualTo("stdin:31 1970-01-01T00:01:00Z db3 SET \"\\x1b[2J\\n\" \"\\xff\"\n");
    assertThat(Cli.run(log, "aof", "dump", "--db", "3", "--format", "json").out())
        .isEqualTo(
            """
            {"file":"stdin","offset":31,"size":31,"timestamp":60,"entry":"command","db":3,\
            "args":["SET","\\u001B[2J\\n",{"base64":"/w=="}]}
            """);
  }

  @Test
  void moduleDataThatCannotBeReplayedIsReported() throws IOException {
    Cli.Run run = aof("dump", Fixtures.sample(scratch, "redis86-module-data"), "--format", "resp");

    assertThat(run.err())
        .contains(
            "no command can restore",
            "the data of module type",
            "suit only Redis 8.6 and later",
            "--for");
    assertThat(latin1(run.bytes())).contains("a:other");
  }

  @Test
  void valuesAreShownAsTextAndInTheJsonOfDecode() throws IOException {
    byte[] rdb =
        latin1(
            "REDIS0009\0\1s\2\033\377"
                + "\4\1h\1\1f\1v"
                + "\3\1z\1\1m\376"
                + "\2\1t\2\1a\300\7\377"
                + "\0".repeat(8));

    assertThat(Cli.run(rdb, "aof", "dump", "--values", "--db", "0").out())
        .contains(
            "\"s\" = \"\\x1b\\xff\" 6 bytes\n",
            "\"h\" = {\"f\": \"v\"}",
            "{\"m\": inf}",
            "{\"a\", \"7\"}");
    List<String> values = new ArrayList<>();
    for (String line :
        Cli.run(rdb, "aof", "dump", "--values", "--json", "--db", "0").out().lines().toList()) {
      values.add(Fixtures.json(line).get("value").toString());
    }
    assertThat(values)
        .containsExactly(
            "{\"base64\":\"G/8=\"}",
            "{\"map\":[[\"f\",\"v\"]]}",
            "{\"map\":[[\"m\",{\"double\":\"inf\"}]]}",
            "{\"set\":[\"a\",\"7\"]}");
  }

  @Test
  void everyTypeOfARealSnapshotIsShown() throws IOException {
    Path directory = Fixtures.sample(scratch, "redis70-rdb-base");

    assertThat(Fixtures.succeeding("dump", directory, "--values").out())
        .contains("\"last-generated-id\": ");
    for (String line :
        Fixtures.succeeding("dump", directory, "--values", "--json", "--command", "restore")
            .out()
            .lines()
            .toList()) {
      assertThat(Fixtures.json(line).has("value") || line.contains("\"args\"")).isTrue();
    }
  }

  @Test
  void aValueThatDamageCutsShortIsStillALineOfJson() throws IOException {
    Cli.Run run =
        Cli.run(
            latin1("REDIS0009\4\1h\2\1f\1v\1g"), "aof", "dump", "--values", "--json", "--db", "0");

    assertThat(run.exitCode()).isEqualTo(1);
    assertThat(run.err()).contains("key \"h\"");
    assertThat(Fixtures.json(run.out()).get("complete").asBoolean(true)).isFalse();
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void aSelectionLeavesTheRestOfALiveServerAlone(Server kind) throws Exception {
    Path sample = Project.path("docs/examples/appendonlydir");

    Cli.Run flushed = aof("dump", sample, "--db", "0", "--key", "user:*", "--format", "resp");
    Cli.Run dropped =
        aof(
            "dump",
            sample,
            "--db",
            "0",
            "--key",
            "user:*",
            "--format",
            "resp",
            "--drop-command",
            "FLUSHALL");

    assertThat(flushed.out()).doesNotContain("FLUSHALL");
    assertThat(flushed.err()).contains("--before appendonly.aof.2.incr.aof:764");
    assertThat(aof("dump", sample, "--db", "0", "--format", "resp", "--keep-spanning").out())
        .contains("FLUSHALL");
    try (RedisServer live = kind.start(scratch)) {
      live.cli("SET", "other", "kept");
      assertThat(live.pipe(dropped.bytes()).out()).contains("errors: 0,");
      assertThat(live.cli("KEYS", "*").lines())
          .containsExactlyInAnyOrder("other", "user:1", "user:2", "user:3");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "--key, in*, SMOVE in out 2, true",
    "--key, in*, RENAME out in, true",
    "--key, in*, SUNIONSTORE out in, true",
    "--key, in*, MYMODULE.SET in $ 1, true",
    "--key, in*, FUNCTION FLUSH, true",
    "--drop-key, out, RENAME in out, true",
    "--db, 0, COPY in in DB 1, true",
    "--db, 0, SWAPDB 0 1, true",
    "--db, 0, FLUSHDB, false",
    "--key, in*, SUNIONSTORE in out, false",
    "--key, in*, COPY out in, false",
    "--key, in*, SORT in BY out* STORE in2, false"
  })
  void fromStandardInputItStopsBeforeWhatChangesDataOutside(
      String flag, String value, String command, boolean stops) {
    String transaction = resp("MULTI", "SET in 2", command, "EXEC");

    Cli.Run run =
        Cli.run(
            latin1(resp("SET in 1") + transaction), "aof", "dump", "--format", "resp", flag, value);

    assertThat(run.exitCode()).isEqualTo(stops ? 2 : 0);
    assertThat(run.out()).isEqualTo(resp("SET in 1") + (stops ? "" : transaction));
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void aKeyTooLongForOneRestoreIsSentAsPlainCommands(Server kind) throws Exception {
    Path file =
        Fixtures.file(
            scratch,
            "REDIS0009\0\1a\1v\1\4list\100\310"
                + "\7element".repeat(200)
                + "\377"
                + "\0".repeat(8));

    Cli.Run run =
        Fixtures.succeeding("dump", file, "--format", "resp", "--max-frame-length", "1kb");

    assertThat(run.out()).contains("RESTORE", "RPUSH");
    assertThat(Fixtures.digestOfReplay(kind, run.bytes(), scratch))
        .isEqualTo(Fixtures.digest(kind, file.getParent(), scratch));
  }
}
