package io.respcodec.cli.aof.filter;

import static io.respcodec.cli.aof.Fixtures.aof;
import static io.respcodec.cli.aof.Fixtures.resp;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.cli.Cli;
import io.respcodec.cli.aof.Fixtures;
import io.respcodec.testing.Project;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class AofFilterTest {
  private static final Path SAMPLE = Project.path("docs/examples/appendonlydir");

  @TempDir Path scratch;

  private Path out() {
    return scratch.resolve("out");
  }

  private Cli.Run filter(Path input, String flags) {
    List<Object> arguments = new ArrayList<>(List.of("filter", input, "-o", out()));
    arguments.addAll(flags.isEmpty() ? List.of() : List.of(flags.split(" ", -1)));
    return aof(arguments.toArray());
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void droppingFlushallBringsTheDataBack(Server kind) throws Exception {
    assertThat(filter(SAMPLE, "--drop-command flushall").err()).contains(":764: dropped FLUSHALL");

    try (RedisServer server = Fixtures.load(kind, out(), scratch)) {
      assertThat(server.cli("GET", "stats:views")).isEqualTo("5");
      assertThat(server.cli("HGET", "user:2", "visits")).isEqualTo("8");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "--until 2026-03-02T14:05:00Z, 748",
    "--until 2026-03-02T15:05+01:00, 748",
    "--until 1772460190, 646",
    "--until 1772460189, 119",
    "--until 1772460000, 0",
    "--until 1872460000, 895",
    "--before appendonly.aof.2.incr.aof:764, 764",
    "--before appendonly.aof.2.incr.aof:770, 764",
    "--before appendonly.aof.2.incr.aof:196, 135",
    "--before appendonly.aof.2.incr.aof:895, 895"
  })
  void aPointInTimeKeepsWhatCameBeforeItAndNoHalfTransaction(String flags, int length)
      throws IOException {
    assertThat(filter(SAMPLE, flags).exitCode()).isZero();

    assertThat(Fixtures.read(out().resolve(Fixtures.LOG)))
        .isEqualTo(Fixtures.read(SAMPLE.resolve(Fixtures.LOG)).substring(0, length));
    assertThat(out().resolve(Fixtures.BASE)).hasSameBinaryContentAs(SAMPLE.resolve(Fixtures.BASE));
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void aPointInAnEarlierPartDropsTheLaterOnesAndTheirDamage(Server kind) throws Exception {
    Path directory = Fixtures.sample(scratch, "redis70-multi-incr");
    Files.writeString(directory.resolve("appendonly.aof.3.incr.aof"), resp("SET last 1") + "???");
    Files.delete(directory.resolve("appendonly.aof.4.incr.aof"));

    assertThat(filter(directory, "--before appendonly.aof.3.incr.aof:30").exitCode()).isZero();

    try (RedisServer server = Fixtures.load(kind, out(), scratch)) {
      assertThat(server.cli("GET", "last")).isEqualTo("1");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "--until 1772459999, the base is already newer",
    "--until 1772460000000, milliseconds",
    "--until 14:05, expected Unix seconds",
    "--before appendonly.aof.2.base.rdb:100, into the snapshot",
    "--before other.aof:1, is not among the files",
    "--before appendonly.aof.2.incr.aof:896, has only 895 bytes",
    "--drop-command exec, cannot be dropped"
  })
  void whatCannotBeDoneIsRefusedAndLeavesNothing(String flags, String cause) {
    Cli.Run run = filter(SAMPLE, flags);

    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(run.err()).contains(cause);
    assertThat(scratch).isEmptyDirectory();
  }

  @Test
  void untilNeedsTimestampsAndDumpSaysSoBeforeItPrints() throws IOException {
    Path directory = Fixtures.sample(scratch, "redis70-small");

    Cli.Run dump = aof("dump", directory, "--format", "resp", "--until", "4102444800");

    assertThat(dump.err()).contains("needs timestamps");
    assertThat(dump.bytes()).isEmpty();
    assertThat(filter(directory, "--until 4102444800").exitCode()).isEqualTo(2);
  }

  @Test
  void untilWarnsOfCommandsFromBeforeTimestampsWereTurnedOn() throws IOException {
    Path directory = Fixtures.copy(SAMPLE, scratch);
    Files.writeString(
        directory.resolve(Fixtures.LOG), resp("FLUSHALL") + "#TS:1772460100\r\n" + resp("INCR a"));

    assertThat(filter(directory, "--until 1772460050").err()).contains("have no time");
    assertThat(aof("dump", directory, "--until", 1772460100).err()).doesNotContain("warning");
  }

  @Test
  void onePartAloneIsNotPassedOffAsTheWhole() throws IOException {
    Path log = Fixtures.copy(SAMPLE, scratch).resolve(Fixtures.LOG);
    Path manifest = log.resolveSibling("appendonly.aof.manifest");

    assertThat(filter(log, "").err())
        .contains("only one part", "give " + manifest)
        .doesNotContain("put it in the place");
    Files.writeString(log, "?" + Fixtures.read(log));
    assertThat(aof("check", log).out()).contains("only one part", manifest + " --salvage");
  }

  @Test
  void aPartThatTheManifestHasLostIsReported() throws IOException {
    Path directory = Fixtures.copy(SAMPLE, scratch);
    Path manifest = directory.resolve("appendonly.aof.manifest");
    String base = Files.readAllLines(manifest).get(0) + "\n";

    Files.writeString(manifest, base);
    assertThat(aof("check", directory).out()).contains(Fixtures.LOG, "has no line for this file");
    assertThat(filter(directory, "").err()).contains(Fixtures.LOG, "has no line for this file");

    Files.writeString(manifest, base + "file " + Fixtures.LOG + " seq 2 type h\n");
    assertThat(aof("check", directory).out()).doesNotContain("warning");
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void theCopyOfAPrivateDirectoryIsPrivate() throws IOException {
    Path directory = Fixtures.copy(SAMPLE, scratch);
    var ownerOnly = PosixFilePermissions.fromString("rwx------");
    Files.setPosixFilePermissions(directory, ownerOnly);

    filter(directory, "");

    assertThat(Files.getPosixFilePermissions(out())).isEqualTo(ownerOnly);
  }

  @Test
  void itNeverWritesOverAnAofOrFromADamagedOne() throws IOException {
    Path directory = Fixtures.sample(scratch, "redis70-small");
    Map<String, String> before = Fixtures.contents(directory);

    assertThat(aof("filter", directory, "-o", directory).err()).contains("already exists");
    assertThat(Fixtures.contents(directory)).isEqualTo(before);
    assertThat(filter(Fixtures.file(scratch, resp("SET a 1") + "*"), "").exitCode()).isEqualTo(1);
    assertThat(out()).doesNotExist();
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void keysAndDatabasesApplyToTheSnapshotWhichStillLoads(Server kind) throws Exception {
    filter(SAMPLE, "--key user:[12] --key cache:* --db 0 --drop-command FLUSHALL");

    assertThat(
            Fixtures.json(aof("check", out(), "--json").out()).at("/files/0/rdb/checksum").asText())
        .isEqualTo("ok");
    try (RedisServer server = Fixtures.load(kind, out(), scratch)) {
      assertThat(server.cli("KEYS", "*").lines()).containsExactlyInAnyOrder("user:1", "user:2");
      assertThat(server.cli("HGET", "user:1", "plan")).isEqualTo("team");
      assertThat(server.cli("-n", "1", "DBSIZE")).isEqualTo("0");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "--key a*, RENAME a b, spans",
    "--key a*, SMOVE b a 2, spans",
    "--key a*, MYMODULE.SET b . 1, not known",
    "--db 1, SWAPDB 1 2, spans",
    "--db 1, MOVE a 1, spans",
    "--db 1, COPY a b DB 1, spans",
    "--db 1, FLUSHALL, deletes the kept keys too"
  })
  void aCommandThatSpansTheSelectionIsKeptAndReported(String flags, String command, String why)
      throws IOException {
    String outside = resp("MSET b a c a", "MULTI", "DEL b", "EXEC");

    Cli.Run run = filter(Fixtures.file(scratch, outside + resp(command)), flags);

    assertThat(Fixtures.read(out().resolve("appendonly.aof"))).isEqualTo(resp(command));
    assertThat(run.err()).contains("appendonly.aof:" + outside.length() + ": kept", why);
  }

  @Test
  void aCommandWithIndependentKeysIsSplitAtTheSelection() throws IOException {
    filter(Fixtures.file(scratch, resp("MSET b 1 a 2", "DEL a1 b a2", "UNLINK b a")), "--key a*");

    assertThat(Fixtures.read(out().resolve("appendonly.aof")))
        .isEqualTo(resp("MSET a 2", "DEL a1 a2", "UNLINK a"));
  }

  @Test
  void keptCommandsStayInTheirDatabase() throws IOException {
    String log = resp("MULTI", "SET b 1", "SELECT 3", "SET a 1", "SELECT 4", "EXEC", "SET a 2");

    filter(Fixtures.file(scratch, log), "--key a");

    assertThat(Fixtures.read(out().resolve("appendonly.aof")))
        .isEqualTo(resp("MULTI", "SELECT 3", "SET a 1", "EXEC", "SELECT 4", "SET a 2"));
  }

  @ParameterizedTest
  @CsvSource({
    "--key, list*, SORT list BY weight_* STORE list2, true",
    "--key, list*, SORT list GET # GET name_*->f STORE list2, true",
    "--key, list*, SORT list BY list_* STORE list2, false",
    "--key, list*, SORT list BY nosort STORE list2, false",
    "--db, 1, CLUSTER FLUSHSLOT 7, true"
  })
  void whatReachesPastItsOwnKeysIsKeptAndReported(
      String flag, String value, String command, boolean spans) throws IOException {
    Path kept = scratch.resolve("kept");

    Cli.Run run = aof("filter", Fixtures.file(scratch, resp(command)), "-o", kept, flag, value);

    assertThat(run.err().contains("which spans")).isEqualTo(spans);
    assertThat(Fixtures.read(kept.resolve("appendonly.aof"))).isEqualTo(resp(command));
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void aServerStartsWithTheSettingsThatAreNamed(Server kind) throws Exception {
    Path file = Files.writeString(scratch.resolve("appendonly-6379.aof"), resp("SET a 1"));

    String said = aof("filter", file, "-o", scratch.resolve("home/new")).err();

    assertThat(said).contains("appenddirname");
    String name = said.replaceAll("(?s).*appendfilename (\\S+),.*", "$1");
    try (RedisServer server =
        kind.start(
            scratch.resolve("home"),
            "--appendonly",
            "yes",
            "--appenddirname",
            "new",
            "--appendfilename",
            name)) {
      assertThat(server.cli("GET", "a")).isEqualTo("1");
    }
  }
}
