package io.respcodec.cli.aof.repair;

import static io.respcodec.cli.aof.Fixtures.aof;
import static io.respcodec.cli.aof.Fixtures.resp;
import static io.respcodec.cli.aof.Fixtures.succeeding;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.cli.Cli;
import io.respcodec.cli.aof.Fixtures;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import io.respcodec.testing.Session;
import io.respcodec.tools.AofRepair;
import io.respcodec.tools.report.SalvageReport;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Recovery recipes as an operator follows them, with a real server reading the result. */
class RecoveryTest {
  private static final int PAGE = 4096;
  private static final String MANIFEST = "appendonly.aof.manifest";

  @TempDir Path scratch;

  private Path out() {
    return scratch.resolve("out");
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void aLoneSnapshotIsSalvagedToASnapshotThatADefaultServerLoads(Server kind) throws Exception {
    try (RedisServer server = kind.start(scratch)) {
      server.cli("DEBUG", "POPULATE", "3000");
      server.cli("-n", "2", "SET", "other", "1");
      server.cli("SAVE");
    }
    Path dump = scratch.resolve("dump.rdb");
    byte[] bytes = Files.readAllBytes(dump);
    Arrays.fill(bytes, 3 * PAGE, 4 * PAGE, (byte) 0);
    Files.write(dump, bytes);
    Path home = Files.createDirectory(scratch.resolve("home"));

    assertThat(aof("check", dump).out()).contains("--salvage -o salvaged.rdb");
    String report = succeeding("repair", dump, "--salvage", "-o", home.resolve("dump.rdb")).err();

    assertThat(home.toFile().list()).containsExactly("dump.rdb");
    try (RedisServer server = kind.start(home)) {
      int loaded = Integer.parseInt(server.cli("DBSIZE"));
      assertThat(loaded).isBetween(2700, 2999);
      assertThat(report)
          .contains("Database 0 declared 3000 keys; " + loaded + " came back.")
          .contains("Database 2 declared 1 key; 1 came back.");
    }
    assertThat(succeeding("repair", dump, "--salvage", "-o", out()).err())
        .contains("appendonly yes");
  }

  @Test
  void commandsAreNeverDroppedToMakeASnapshotFile() throws IOException {
    for (Path input :
        List.of(
            Fixtures.sample(scratch, "redis62-preamble-small"),
            Fixtures.sample(scratch, "redis70-small"),
            Fixtures.file(scratch, resp("SET a 1")))) {
      Path target = Files.createTempDirectory(scratch, "out").resolve("out.rdb");
      assertThat(aof("repair", input, "--salvage", "-o", target).err())
          .contains("is an AOF directory and not a snapshot file");
      assertThat(aof("dump", target, "--format", "resp").out())
          .isEqualTo(aof("dump", input, "--format", "resp").out());
    }
  }

  /** Lets a server count to 3 across a rewrite, and returns its files from before the rewrite. */
  private Map<String, String> countAcrossARewrite(Server kind, Path home) throws Exception {
    try (RedisServer server = Fixtures.logging(kind, home);
        var session = new Session(server)) {
      session.run("INCR n");
      Map<String, String> old = Fixtures.contents(home.resolve("appendonlydir"));
      session.run("INCR n");
      session.rewrite();
      session.run("INCR n");
      return old;
    }
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void aManifestIsRebuiltFromTheFileNames(Server kind) throws Exception {
    Path home = scratch.resolve("home");
    Map<String, String> old = countAcrossARewrite(kind, home);
    String whole = Fixtures.read(home.resolve("appendonlydir").resolve(MANIFEST));
    String gone = "no manifest";
    for (String manifest :
        List.of(
            gone,
            "",
            "\0".repeat(whole.length()),
            whole.substring(0, whole.indexOf('\n') + 1),
            whole.substring(0, whole.length() - 10),
            whole.replaceFirst("seq", "s?q"),
            whole.replace("2.incr", "2.inbr"),
            old.get(MANIFEST))) {
      for (boolean withOldParts : List.of(false, true)) {
        Path directory = Fixtures.copy(home.resolve("appendonlydir"), scratch);
        for (String name : withOldParts ? old.keySet() : List.<String>of()) {
          Files.write(directory.resolve(name), latin1(old.get(name)));
        }
        Files.write(directory.resolve(MANIFEST), latin1(manifest));
        if (manifest.equals(gone)) {
          Files.delete(directory.resolve(MANIFEST));
        }
        Path out = directory.resolveSibling("out");

        assertThat(aof("check", directory).out()).as(manifest).contains("--salvage");
        assertThat(succeeding("repair", directory, "--salvage", "-o", out).err())
            .contains("rebuilt the manifest");

        try (RedisServer server = Fixtures.load(kind, out, scratch)) {
          assertThat(server.cli("GET", "n")).as("%s %s", manifest, withOldParts).isEqualTo("3");
        }
      }
    }
  }

  @Test
  void aRebuiltManifestKeepsTheFilesOfFailedRewritesAndNamesAMissingOne() throws Exception {
    Path directory = Fixtures.sample(scratch, "redis70-multi-incr");
    String digest = Fixtures.digest(Server.REDIS_7_0, directory, scratch);
    Files.delete(directory.resolve(MANIFEST));

    succeeding("repair", directory, "--salvage", "-o", out());
    Files.delete(directory.resolve("appendonly.aof.3.incr.aof"));

    assertThat(Fixtures.digest(Server.REDIS_7_0, out(), scratch)).isEqualTo(digest);
    assertThat(succeeding("repair", directory, "--salvage", "-o", scratch.resolve("o")).err())
        .contains("there is no incremental file 3");
  }

  @Test
  void anEmptyBaseIsLeftOutAndTheLogIsKept() throws Exception {
    Path directory = Fixtures.sample(scratch, "redis70-small");
    Files.write(directory.resolve(Fixtures.BASE), new byte[0]);

    assertThat(aof("repair", directory).exitCode()).isEqualTo(1);
    assertThat(succeeding("repair", directory, "--salvage", "-o", out()).err())
        .contains("its keys are lost");

    succeeding("check", out());
    assertThat(Fixtures.digest(Server.REDIS_7_0, out(), scratch))
        .isEqualTo(Fixtures.digest(Server.REDIS_7_0, directory, scratch));
  }

  /** The base is a real server's, under the header of a version that lacks one of its types. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aBaseOfAnUnknownTypeIsPassedThroughIfItsChecksumHolds(boolean asPreamble) throws Exception {
    Path home = scratch.resolve("home");
    try (RedisServer server = Fixtures.logging(Server.REDIS_8_6, home);
        var session = new Session(server)) {
      session.run("HSETEX h EX 9000 FIELDS 1 f v");
      session.rewrite();
    }
    Path directory = home.resolve("appendonlydir");
    String saved = Fixtures.read(directory.resolve(Fixtures.BASE));
    String base = Fixtures.withChecksum("REDIS0011" + saved.substring(9, saved.length() - 8));
    String good = resp("INCR n").repeat(3);
    Files.write(directory.resolve(Fixtures.BASE), latin1(base));
    Path log = asPreamble ? Fixtures.file(scratch, base) : directory.resolve(Fixtures.LOG);
    directory = log.getParent();
    Files.write(log, latin1(good + "*2\r\n$4\r\nIN"), StandardOpenOption.APPEND);

    assertThat(aof("check", directory).out()).contains("\nunsupported: ", "To cut 10 bytes");
    assertThat(succeeding("repair", directory).err()).contains("Cut 10 bytes");
    assertThat(succeeding("repair", directory).err()).contains("nothing to repair");
    Files.write(log, latin1("???" + good), StandardOpenOption.APPEND);
    assertThat(aof("check", directory).out()).contains("--salvage");
    assertThat(succeeding("repair", directory, "--salvage", "-o", out()).err()).contains("unread");

    try (RedisServer server = Fixtures.load(Server.REDIS_8_6, out(), scratch)) {
      assertThat(server.cli("HGET", "h", "f") + server.cli("GET", "n")).isEqualTo("v6");
    }
  }

  @Test
  void checkDoesNotAdviseASalvageThatWouldRefuse() throws IOException {
    Path directory = Fixtures.copy(Fixtures.fault("compressed-base"), scratch);
    try (Stream<Path> files = Files.list(directory)) {
      Path log = files.filter(file -> file.toString().endsWith(".incr.aof")).findAny().get();
      Files.write(log, latin1("???" + resp("INCR n").repeat(3)), StandardOpenOption.APPEND);
    }

    assertThat(aof("check", directory).out())
        .contains("must be solved first")
        .doesNotContain("--salvage");
  }

  @Test
  void spacesThatAnEditorAddedToEveryLineAreRemoved() throws IOException {
    String log = "#TS:1\r\n" + resp("SELECT 0", "SET a 1", "SET b 2");

    succeeding(
        "repair", Fixtures.file(scratch, log.replace("\r", "  \r")), "--salvage", "-o", out());

    assertThat(Fixtures.read(out().resolve("appendonly.aof"))).isEqualTo(log);
  }

  /** Returns a log that increments each key once. */
  private static String counters(int keys, int nameLengths) {
    var random = new Random(1);
    var log = new StringBuilder();
    for (int i = 0; i < keys; i++) {
      log.append(resp("INCR key:" + (1_000_000 + i) + "x".repeat(random.nextInt(nameLengths))));
    }
    return log.toString();
  }

  @ParameterizedTest
  @CsvSource({
    "2, 3, 1, false",
    "2, 3, 1, true",
    "1, 7, 1, false",
    "9, 2, 1, false",
    "1, 6, 3, false",
    "1, 3, 2, true"
  })
  void aRepeatedPageOfALogIsNotAppliedTwice(int from, int to, int pages, boolean inserted)
      throws Exception {
    var log = new StringBuilder(counters(2000, 9));
    String copy = log.substring(from * PAGE, (from + pages) * PAGE);
    log.replace(to * PAGE, (inserted ? to : to + pages) * PAGE, copy);

    String report =
        succeeding("repair", Fixtures.file(scratch, "" + log), "--salvage", "-o", out()).err();

    assertThat(report).contains("repeat the page");
    Map<String, String> data = Session.dataOf(Fixtures.load(out(), scratch));
    assertThat(data).hasSizeGreaterThan(2000 - (inserted ? 3 : 120 * pages));
    assertThat(data.values()).allMatch(value -> value.endsWith("1"));
  }

  @Test
  void aRepeatedPageThatBreaksNoCommandIsKeptAndReported() throws IOException {
    String log = counters(1000, 1); // Each command takes 32 bytes.
    String repeated = log.substring(0, 3 * PAGE) + log.substring(2 * PAGE);

    Cli.Run run = succeeding("repair", Fixtures.file(scratch, repeated), "--salvage", "-o", out());

    assertThat(run.err()).contains("uncertain: the 4096 bytes from offset 12288 repeat the page");
    assertThat(Fixtures.read(out().resolve("appendonly.aof"))).isEqualTo(repeated);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 101})
  void commandsThatClientsRepeatAreNotTakenForACopy(int cycle) throws IOException {
    // Equal pages recur after 4,096 cycles, and this log is half as long again.
    String commands = counters(cycle, 1).replace("$11\r\nkey", "$12\r\nkey:");
    var log = new StringBuilder(commands.repeat(6000));
    int page = log.length() / PAGE * 5 / 6;
    log.replace(page * PAGE, (page + 1) * PAGE, "\0".repeat(PAGE));

    SalvageReport report = AofRepair.of(Fixtures.file(scratch, "" + log)).dryRun().salvageTo(out());

    assertThat(report.commands()).isGreaterThan(6000L * cycle - 130);
    assertThat(report.notices().toString()).doesNotContain("repeat");
  }

  @Test
  void aLongListOfUncertainKeysIsSummarisedAndSavedInFull() throws Exception {
    Path home = Files.createDirectory(scratch.resolve("home"));
    try (RedisServer server = RedisServer.start(home, "--rdbcompression", "no")) {
      server.cli("DEBUG", "POPULATE", "500", "document", "5000");
      server.cli("SAVE");
    }
    Path dump = home.resolve("dump.rdb");
    byte[] bytes = Files.readAllBytes(dump);
    bytes[bytes.length - 100] ^= 1;
    Files.write(dump, bytes);

    List<String> lines =
        succeeding("repair", dump, "--salvage", "-o", out()).err().lines().toList();

    assertThat(lines).hasSizeLessThan(10).anyMatch(line -> line.contains("kept 500 keys"));
    String said = lines.stream().filter(line -> line.contains("full list")).findAny().get();
    assertThat(Files.readAllLines(Path.of(said.replaceFirst(".* is in ", "")))).hasSize(500);
    assertThat(AofRepair.of(dump).dryRun().salvageTo(scratch.resolve("o")).uncertainKeys())
        .hasSize(500);
  }

  @Test
  void droppingIsSuggestedOnlyForAFewUnknownCommands() throws IOException {
    Path few = Fixtures.file(scratch, resp("SET a 1", "SET b 2", "SXT c 3"));
    Path most =
        Fixtures.file(
            scratch,
            resp("SELECT 0", "SET a 1")
                + resp("MULTI", "MY.SET k v", "MY.DEL k", "EXEC").repeat(5));

    assertThat(succeeding("check", few).out()).contains("--drop-command");
    assertThat(succeeding("check", most).out())
        .contains("\"MY.SET\"", "\"MY.DEL\"", "most of the log")
        .doesNotContain("--drop");
    assertThat(succeeding("repair", most, "--salvage", "-o", out()).err())
        .contains("\"MY.SET\"")
        .doesNotContain("--drop");
  }

  @Test
  void droppingIsNotSuggestedForVectorSets() throws IOException {
    String alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
    long id = 0;
    for (char c : "vectorset".toCharArray()) {
      id = id << 6 | alphabet.indexOf(c);
    }
    String type = latin1(ByteBuffer.allocate(8).putLong(id << 10).array());
    Path file =
        Fixtures.file(scratch, Fixtures.withChecksum("REDIS0012\7\1k\201" + type + "\0\377"));

    assertThat(succeeding("check", file).out()).contains("Redis 8").doesNotContain("--drop");
  }

  @Test
  void aStreamWhoseStoredLengthIsTooLargeIsAWarning() throws Exception {
    try (RedisServer server = RedisServer.start(scratch, "--rdbcompression", "no")) {
      for (String id : List.of("1-1", "2-1", "7-9")) {
        server.cli("XADD", "s", id, "f", "v");
      }
      server.cli("SAVE");
    }
    Path dump = scratch.resolve("dump.rdb");
    String saved = Fixtures.read(dump);
    // The listpack's end is followed by the length and the last ID.
    assertThat(saved).containsOnlyOnce("\377\3\7\11");
    String raised = saved.substring(0, saved.length() - 8).replace("\377\3\7\11", "\377\5\7\11");
    Files.write(dump, latin1(Fixtures.withChecksum(raised)));

    assertThat(succeeding("check", "--deep", dump).out()).contains("warning: dump.rdb", "\"s\"");
    succeeding("repair", dump, "--salvage", "-o", out());
    try (RedisServer server = Fixtures.logging(Server.REDIS_7_0, withDirectory(out()))) {
      assertThat(server.cli("XRANGE", "s", "-", "+")).contains("1-1", "2-1", "7-9");
    }
  }

  private Path withDirectory(Path directory) throws IOException {
    return Fixtures.copy(directory, scratch).getParent();
  }

  @Test
  void aBadValueUnderAGoodChecksumIsNotBlamedOnALaterChange() {
    assertThat(aof("check", "--deep", Fixtures.fault("duplicate-field.rdb")).out())
        .contains("the checksum holds")
        .doesNotContain("changed after");
  }

  @Test
  void aManifestThatIsRebuiltWithoutItsBaseComesWithAGap() throws IOException {
    Path aof = Files.createDirectory(scratch.resolve("appendonlydir"));
    Files.writeString(aof.resolve("appendonly.aof.3.incr.aof"), resp("INCR n"));

    assertThat(aof("repair", aof, "--salvage", "-o", scratch.resolve("saved")).err())
        .contains("there is no base file");
  }
}
