package io.respcodec.tools.salvage;

import static io.respcodec.testing.AofFiles.resp;
import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.tools.Reports.notice;
import static io.respcodec.tools.Reports.refusal;
import static io.respcodec.tools.Reports.remedies;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.respcodec.testing.AofFiles;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import io.respcodec.testing.Session;
import io.respcodec.tools.AofCheck;
import io.respcodec.tools.AofRepair;
import io.respcodec.tools.report.CheckReport;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.Notice.Kind;
import io.respcodec.tools.report.Problem.Remedy;
import io.respcodec.tools.report.SalvageReport;
import io.respcodec.tools.report.Status;
import io.respcodec.tools.report.ToolException;
import io.respcodec.tools.report.ToolException.Reason;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Random;
import java.util.Set;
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

  private SalvageReport salvage(Path input) throws IOException {
    return AofRepair.of(input).salvageTo(out());
  }

  private static CheckReport check(Path input) throws IOException {
    return AofCheck.of(input).run();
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

    assertThat(remedies(check(dump))).containsExactly(Remedy.SALVAGE);
    SalvageReport report = AofRepair.of(dump).salvageTo(home.resolve("dump.rdb"));

    assertThat(home.toFile().list()).containsExactly("dump.rdb");
    try (RedisServer server = kind.start(home)) {
      int loaded = Integer.parseInt(server.cli("DBSIZE"));
      assertThat(loaded).isBetween(2700, 2999);
      assertThat(report.databases())
          .containsExactly(
              new SalvageReport.Database(0, OptionalLong.of(3000), loaded),
              new SalvageReport.Database(2, OptionalLong.of(1), 1));
    }
    assertThat(salvage(dump).notices()).anyMatch(notice(Kind.INFO, "appendonly yes"));
  }

  @Test
  void commandsAreNeverDroppedToMakeASnapshotFile() throws IOException {
    for (Path input :
        List.of(
            AofFiles.sample(scratch, "redis62-preamble-small"),
            AofFiles.sample(scratch, "redis70-small"),
            AofFiles.file(scratch, resp("SET a 1")))) {
      Path target = Files.createTempDirectory(scratch, "out").resolve("out.rdb");
      refusal(ToolException.Reason.BAD_OUTPUT, () -> AofRepair.of(input).salvageTo(target));
      assertThat(target.getParent()).isEmptyDirectory();
    }
  }

  /** Lets a server count to 3 across a rewrite, and returns its files from before the rewrite. */
  private Map<String, String> countAcrossARewrite(Server kind, Path home) throws Exception {
    try (RedisServer server = AofFiles.logging(kind, home);
        var session = new Session(server)) {
      session.run("INCR n");
      Map<String, String> old = AofFiles.contents(home.resolve("appendonlydir"));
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
    String whole = AofFiles.read(home.resolve("appendonlydir").resolve(MANIFEST));
    String gone = "no manifest";
    Set<Map<String, String>> judged = new HashSet<>();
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
        if (withOldParts && manifest.equals(old.get(MANIFEST))) {
          continue; // That manifest is valid and has its files, so it counts.
        }
        Path directory = AofFiles.copy(home.resolve("appendonlydir"), scratch);
        for (String name : withOldParts ? old.keySet() : List.<String>of()) {
          Files.write(directory.resolve(name), latin1(old.get(name)));
        }
        Files.write(directory.resolve(MANIFEST), latin1(manifest));
        if (manifest.equals(gone)) {
          Files.delete(directory.resolve(MANIFEST));
        }
        Path out = directory.resolveSibling("out");

        CheckReport check = check(directory);
        if (!remedies(check).contains(Remedy.SALVAGE)) {
          assertThat(check.notices())
              .as(manifest)
              .extracting(Notice::kind)
              .contains(Kind.OUTDATED_MANIFEST);
        }
        assertThat(AofRepair.of(directory).salvageTo(out).notices())
            .anyMatch(notice(Kind.INFO, "rebuilt the manifest"));

        // Most of these salvages write the same bytes, which a server need judge only once.
        if (judged.add(AofFiles.contents(out))) {
          try (RedisServer server = AofFiles.load(kind, out, scratch)) {
            assertThat(server.cli("GET", "n")).as("%s %s", manifest, withOldParts).isEqualTo("3");
          }
        }
      }
    }
  }

  @Test
  void aRebuiltManifestKeepsTheFilesOfFailedRewritesAndNamesAMissingOne() throws Exception {
    Path directory = AofFiles.sample(scratch, "redis70-multi-incr");
    String digest = AofFiles.digest(Server.REDIS_7_0, directory, scratch);
    Files.delete(directory.resolve(MANIFEST));

    salvage(directory);
    Files.delete(directory.resolve("appendonly.aof.3.incr.aof"));

    assertThat(AofFiles.digest(Server.REDIS_7_0, out(), scratch)).isEqualTo(digest);
    assertThat(AofRepair.of(directory).salvageTo(scratch.resolve("o")).notices())
        .anyMatch(notice(Kind.DATA_LOST, "there is no incremental file 3"));
  }

  @Test
  void anEmptyBaseIsLeftOutAndTheLogIsKept() throws Exception {
    Path directory = AofFiles.sample(scratch, "redis70-small");
    Files.write(directory.resolve(AofFiles.BASE), new byte[0]);

    assertThat(refusal(Reason.NOT_A_TORN_TAIL, AofRepair.of(directory)::cutTail).check())
        .map(CheckReport::status)
        .contains(Status.CORRUPT);
    assertThat(salvage(directory).notices()).anyMatch(notice(Kind.DATA_LOST, "its keys are lost"));

    assertThat(check(out()).problems()).isEmpty();
    assertThat(AofFiles.digest(Server.REDIS_7_0, out(), scratch))
        .isEqualTo(AofFiles.digest(Server.REDIS_7_0, directory, scratch));
  }

  /** The base is a real server's, under the header of a version that lacks one of its types. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aBaseOfAnUnknownTypeIsPassedThroughIfItsChecksumHolds(boolean asPreamble) throws Exception {
    Path home = scratch.resolve("home");
    try (RedisServer server = AofFiles.logging(Server.REDIS_8_6, home);
        var session = new Session(server)) {
      session.run("HSETEX h EX 9000 FIELDS 1 f v");
      session.rewrite();
    }
    Path directory = home.resolve("appendonlydir");
    String saved = AofFiles.read(directory.resolve(AofFiles.BASE));
    String base = AofFiles.withChecksum("REDIS0011" + saved.substring(9, saved.length() - 8));
    String good = resp("INCR n").repeat(3);
    Files.write(directory.resolve(AofFiles.BASE), latin1(base));
    Path log = asPreamble ? AofFiles.file(scratch, base) : directory.resolve(AofFiles.LOG);
    directory = log.getParent();
    Files.write(log, latin1(good + "*2\r\n$4\r\nIN"), StandardOpenOption.APPEND);

    assertThat(check(directory).status()).isEqualTo(Status.UNSUPPORTED);
    assertThat(remedies(check(directory))).contains(Remedy.CUT_TAIL);
    assertThat(AofRepair.of(directory).cutTail().bytesCut()).isEqualTo(10);
    assertThat(AofRepair.of(directory).cutTail().savedIn()).isEmpty();
    Files.write(log, latin1("???" + good), StandardOpenOption.APPEND);
    assertThat(remedies(check(directory))).contains(Remedy.SALVAGE);
    assertThat(salvage(directory).notices()).anyMatch(notice(Kind.INFO, "unread"));

    try (RedisServer server = AofFiles.load(Server.REDIS_8_6, out(), scratch)) {
      assertThat(server.cli("HGET", "h", "f") + server.cli("GET", "n")).isEqualTo("v6");
    }
  }

  @Test
  void checkDoesNotAdviseASalvageThatWouldRefuse() throws IOException {
    Path directory = AofFiles.copy(AofFiles.fault("compressed-base"), scratch);
    try (Stream<Path> files = Files.list(directory)) {
      Path log = files.filter(file -> file.toString().endsWith(".incr.aof")).findAny().get();
      Files.write(log, latin1("???" + resp("INCR n").repeat(3)), StandardOpenOption.APPEND);
    }

    CheckReport report = check(directory);

    assertThat(remedies(report)).doesNotContain(Remedy.SALVAGE);
    assertThat(report.problems())
        .anyMatch(problem -> problem.explanation().contains("must be solved first"));
  }

  @Test
  void spacesThatAnEditorAddedToEveryLineAreRemoved() throws IOException {
    String log = "#TS:1\r\n" + resp("SELECT 0", "SET a 1", "SET b 2");

    salvage(AofFiles.file(scratch, log.replace("\r", "  \r")));

    assertThat(AofFiles.read(out().resolve("appendonly.aof"))).isEqualTo(log);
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

    SalvageReport report = salvage(AofFiles.file(scratch, "" + log));

    assertThat(report.notices()).anyMatch(notice(Kind.DATA_LOST, "repeat the page"));
    Map<String, String> data = Session.dataOf(AofFiles.load(out(), scratch));
    assertThat(data).hasSizeGreaterThan(2000 - (inserted ? 3 : 120 * pages));
    assertThat(data.values()).allMatch(value -> value.endsWith("1"));
  }

  @Test
  void aRepeatedPageThatBreaksNoCommandIsKeptAndReported() throws IOException {
    String log = counters(1000, 1); // Each command takes 32 bytes.
    String repeated = log.substring(0, 3 * PAGE) + log.substring(2 * PAGE);

    SalvageReport report = salvage(AofFiles.file(scratch, repeated));

    assertThat(report.notices())
        .anyMatch(notice(Kind.UNCERTAIN, "the 4096 bytes from offset 12288 repeat the page"));
    assertThat(AofFiles.read(out().resolve("appendonly.aof"))).isEqualTo(repeated);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 101})
  void commandsThatClientsRepeatAreNotTakenForACopy(int cycle) throws IOException {
    // Equal pages recur after 4,096 cycles, and this log is half as long again.
    String commands = counters(cycle, 1).replace("$11\r\nkey", "$12\r\nkey:");
    var log = new StringBuilder(commands.repeat(6000));
    int page = log.length() / PAGE * 5 / 6;
    log.replace(page * PAGE, (page + 1) * PAGE, "\0".repeat(PAGE));

    SalvageReport report = AofRepair.of(AofFiles.file(scratch, "" + log)).dryRun().salvageTo(out());

    assertThat(report.commands()).isGreaterThan(6000L * cycle - 130);
    assertThat(report.notices().toString()).doesNotContain("repeat");
  }

  @Test
  void everyLargeKeyIsUncertainIfOnlyTheChecksumShowsDamage() throws Exception {
    Path home = Files.createDirectory(scratch.resolve("home"));
    try (RedisServer server = RedisServer.start(home, "--rdbcompression", "no")) {
      server.cli("DEBUG", "POPULATE", "500", "document", "5000");
      server.cli("SAVE");
    }
    Path dump = home.resolve("dump.rdb");
    byte[] bytes = Files.readAllBytes(dump);
    bytes[bytes.length - 100] ^= 1;
    Files.write(dump, bytes);

    assertThat(salvage(dump).uncertainKeys()).hasSize(500);
    assertThat(AofRepair.of(dump).dryRun().salvageTo(scratch.resolve("o")).uncertainKeys())
        .hasSize(500);
  }

  @Test
  void droppingIsSuggestedOnlyForAFewUnknownCommands() throws IOException {
    Path few = AofFiles.file(scratch, resp("SET a 1", "SET b 2", "SXT c 3"));
    Path most =
        AofFiles.file(
            scratch,
            resp("SELECT 0", "SET a 1")
                + resp("MULTI", "MY.SET k v", "MY.DEL k", "EXEC").repeat(5));

    assertThat(check(few).notices())
        .extracting(Notice::kind, Notice::subject)
        .containsExactly(tuple(Kind.UNKNOWN_COMMAND, "SXT"));
    assertThat(check(most).notices())
        .allMatch(notice(Kind.FEATURE_NEEDED, "most of the log"))
        .extracting(Notice::subject)
        .containsExactlyInAnyOrder("MY.SET", "MY.DEL");
    assertThat(salvage(most).notices())
        .anyMatch(notice(Kind.FEATURE_NEEDED, "\"MY.SET\""))
        .noneMatch(notice -> notice.kind() == Kind.UNKNOWN_COMMAND);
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
        AofFiles.file(scratch, AofFiles.withChecksum("REDIS0012\7\1k\201" + type + "\0\377"));

    assertThat(check(file).problems()).isEmpty();
    assertThat(check(file).notices())
        .singleElement()
        .matches(notice(Kind.FEATURE_NEEDED, "Redis 8"));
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
    String saved = AofFiles.read(dump);
    // The listpack's end is followed by the length and the last ID.
    assertThat(saved).containsOnlyOnce("\377\3\7\11");
    String raised = saved.substring(0, saved.length() - 8).replace("\377\3\7\11", "\377\5\7\11");
    Files.write(dump, latin1(AofFiles.withChecksum(raised)));

    CheckReport report = AofCheck.of(dump).deep().run();

    assertThat(report.problems()).isEmpty();
    assertThat(report.notices())
        .filteredOn(notice(Kind.WARNING, "\"s\""))
        .extracting(Notice::fileName)
        .containsExactly("dump.rdb");
    salvage(dump);
    try (RedisServer server = AofFiles.logging(Server.REDIS_7_0, withDirectory(out()))) {
      assertThat(server.cli("XRANGE", "s", "-", "+")).contains("1-1", "2-1", "7-9");
    }
  }

  private Path withDirectory(Path directory) throws IOException {
    return AofFiles.copy(directory, scratch).getParent();
  }

  @Test
  void aBadValueUnderAGoodChecksumIsNotBlamedOnALaterChange() throws IOException {
    assertThat(AofCheck.of(AofFiles.fault("duplicate-field.rdb")).deep().run().problems())
        .singleElement()
        .extracting(problem -> problem.detail() + problem.cause() + problem.explanation())
        .asString()
        .contains("the checksum holds")
        .doesNotContain("changed after");
  }

  @Test
  void aManifestThatIsRebuiltWithoutItsBaseComesWithAGap() throws IOException {
    Path aof = Files.createDirectory(scratch.resolve("appendonlydir"));
    Files.writeString(aof.resolve("appendonly.aof.3.incr.aof"), resp("INCR n"));

    assertThat(salvage(aof).notices()).anyMatch(notice(Kind.DATA_LOST, "there is no base file"));
  }
}
