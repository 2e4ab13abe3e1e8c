package io.respcodec.tools.salvage;

import static io.respcodec.testing.AofFiles.resp;
import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.tools.Reports.notice;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.testing.AofFiles;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import io.respcodec.testing.Session;
import io.respcodec.tools.AofCheck;
import io.respcodec.tools.AofRepair;
import io.respcodec.tools.report.CheckReport;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.Notice.Kind;
import io.respcodec.tools.report.SalvageReport;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Which files salvage takes from a directory that has more than its manifest lists. */
class LeftoversTest {
  private static final String MANIFEST = "appendonly.aof.manifest";

  @TempDir Path home;
  @TempDir Path scratch;

  private Path directory() {
    return home.resolve("appendonlydir");
  }

  private static List<Path> secondAofs(List<Notice> notices) {
    return notices.stream()
        .filter(notice -> notice.kind() == Kind.UNLISTED_FILE && !notice.subject().isEmpty())
        .map(notice -> Path.of(notice.subject()))
        .toList();
  }

  /** Lets a server write two keys, so that they lie in the base and the log with the number 3. */
  private void writeThirdGeneration(Server kind) throws Exception {
    try (RedisServer server = AofFiles.logging(kind, home);
        var session = new Session(server)) {
      session.run("SET old:base 1");
      session.rewrite();
      session.rewrite();
      session.run("SET old:log 1");
    }
  }

  private Map<String, String> salvaged(Server kind, Path input) throws Exception {
    Path out = Files.createTempDirectory(scratch, "out");
    AofRepair.of(input).salvageTo(out);
    return Session.dataOf(AofFiles.load(kind, out, scratch));
  }

  @Test
  void aRestoredBackupCountsAndTheHigherNumbersBesideItDoNot() throws Exception {
    Server kind = Server.REDIS_7_0;
    AofFiles.logging(kind, home).close();
    Map<String, String> backup = AofFiles.contents(directory());
    writeThirdGeneration(kind);
    for (Map.Entry<String, String> file : backup.entrySet()) {
      Files.write(directory().resolve(file.getKey()), latin1(file.getValue()));
    }
    try (RedisServer server = AofFiles.logging(kind, home);
        var session = new Session(server)) {
      for (int i = 0; i < 30; i++) {
        session.run("SET new:" + i + " 1");
      }
    }
    Path log = directory().resolve("appendonly.aof.1.incr.aof");
    String hit = resp("SET new:15 1");
    Files.write(log, latin1(AofFiles.read(log).replace(hit, "????" + hit.substring(4))));

    assertThat(salvaged(kind, directory()).keySet())
        .hasSize(29)
        .allMatch(key -> key.startsWith("0/new:"));
    assertThat(
            secondAofs(
                AofRepair.of(directory()).dryRun().salvageTo(scratch.resolve("o")).notices()))
        .containsExactly(directory().resolve("appendonly.aof.3.base.rdb"));
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void theAofThatAnEmptyRestartHidesIsReportedAndCanBeRecovered(Server kind) throws Exception {
    writeThirdGeneration(kind);
    Files.delete(directory().resolve(MANIFEST));
    assertThat(Session.dataOf(AofFiles.logging(kind, home))).isEmpty();

    CheckReport check = AofCheck.of(directory()).run();

    assertThat(check.isOk()).isTrue();
    assertThat(check.notices()).extracting(Notice::kind).containsOnly(Kind.UNLISTED_FILE);
    assertThat(secondAofs(AofRepair.of(directory()).cutTail().before().notices()))
        .isEqualTo(secondAofs(check.notices()))
        .hasSize(1);
    assertThat(salvaged(kind, secondAofs(check.notices()).get(0)))
        .containsOnlyKeys("0/old:base", "0/old:log");
  }

  /**
   * Each file appends its own name to one key, so a server shows which files it loaded. They are
   * given from the oldest to the newest: {@code b2} is base 2, and {@code i3} is incremental file
   * 3. A {@code ?} is a damaged line of the manifest, and {@code b0} is the single file of a server
   * that was upgraded from Redis 6.2.
   */
  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "the base of a killed rewrite, b1 i1 b2 i2 i3, b1 i1 i2 i3, b1i1i2i3,",
    "the same in a log that has no base, i1 b1 i2, i1 i2, i1i2,",
    "logs that continue the listed ones, b1 i1 i2 i3, b1 i1, b1i1i2i3,",
    "a log after a missing number, b1 i1 i3, b1 i1, b1i1,",
    "a log that is older than the listed one, i2 b1 i1, b1 i1, b1i1,",
    "a log of another base, b1 i1 b2 i2, b1 i1, b1i1, b2i2",
    "a log that continues beside a second AOF, b7 i7 b1 i1 i2, b1 i1, b1i1i2, b7i7",
    "a second AOF whose base is ahead, b1 i1 b5 i2, b1 i1, b1i1, b5i2",
    "a second AOF whose base has the number of a log, b3 i4 b2 i3, b2 i3, b2i3, b3i4",
    "a second AOF of lower numbers, b1 i1 b3 i3, b3 i3, b3i3, b1i1",
    "a second AOF that is only a base, b2 b1 i1, b1 i1, b1i1, b2",
    "a second AOF that is an upgraded file, b0 b1 i1, b1 i1, b1i1, b0",
    "the same with a later log, b0 i2 b1 i1, b1 i1, b1i1, b0i2",
    "an older base, b1 b2 i2, b2 i2, b2i2,",
    "a manifest without its base, b2 i2, i2, i2, b2i2",
    "a damaged manifest that names a whole AOF, b3 i3 b1 i1 i2, b1 ? i2, b1i1i2, b3i3",
    "a manifest whose files are gone, b1 b2 i2, b1 i1, b2i2,",
    "a manifest whose last log is gone, b1 i1 b3 i3, b1 i1 i2, b3i3, b1i1",
    "no manifest for two AOFs, b3 i3 b1 i1, , b3i3, b1i1"
  })
  void theManifestDecidesWhichFilesCount(
      String title, String files, String manifest, String counted, String second) throws Exception {
    write(files, manifest);

    SalvageReport report = AofRepair.of(directory()).salvageTo(scratch.resolve("out"));

    assertThat(loadedParts(scratch.resolve("out"))).isEqualTo(counted);
    for (String part : files.split(" ", -1)) {
      assertThat(report.notices().stream().filter(notice -> notice.fileName().equals(name(part))))
          .as(part)
          .matches(notices -> notices.isEmpty() == counted.contains(part));
    }
    assertThat(secondAofs(report.notices())).hasSize(second == null ? 0 : 1);
    for (Path base : secondAofs(report.notices())) {
      AofRepair.of(base).salvageTo(scratch.resolve("second"));
      assertThat(loadedParts(scratch.resolve("second"))).isEqualTo(second);
    }
    CheckReport check = AofCheck.of(directory()).run();
    boolean addsFiles = check.isOk() && !counted.equals(manifest.replace(" ", ""));
    assertThat(check.notices().stream().anyMatch(notice(Kind.OUTDATED_MANIFEST, "")))
        .isEqualTo(addsFiles || title.contains("gone"));
  }

  @ParameterizedTest
  @CsvSource({"b3 i3 i4, , b3i3i4", "b3 i3, b3 ?, b3i3", "b3 i3 b5 i5 b1 i1, b1 i1, b3i3"})
  void aBaseThatNoValidManifestListsIsSalvagedWithItsLogs(
      String files, String manifest, String counted) throws Exception {
    write(files, manifest);

    AofRepair.of(directory().resolve(name("b3"))).salvageTo(scratch.resolve("out"));

    assertThat(loadedParts(scratch.resolve("out"))).isEqualTo(counted);
  }

  @Test
  void aLogContinuesAlthoughACopyWroteItJustBeforeTheListedOne() throws Exception {
    Files.createDirectory(directory());
    for (String part : List.of("i2", "i1")) {
      Path file = Files.writeString(directory().resolve(name(part)), resp("APPEND parts " + part));
      Files.setLastModifiedTime(file, FileTime.fromMillis(part.equals("i2") ? 5000 : 5020));
    }
    Files.write(directory().resolve(MANIFEST), List.of(line("i1")));

    AofRepair.of(directory()).salvageTo(scratch.resolve("out"));

    assertThat(loadedParts(scratch.resolve("out"))).isEqualTo("i1i2");
  }

  private void write(String files, String manifest) throws IOException {
    Files.createDirectory(directory());
    long time = System.currentTimeMillis() - 3_600_000;
    for (String part : files.split(" ", -1)) {
      Path file = Files.writeString(directory().resolve(name(part)), resp("APPEND parts " + part));
      time += 60_000;
      Files.setLastModifiedTime(file, FileTime.fromMillis(time));
    }
    if (manifest != null) {
      List<String> lines = Stream.of(manifest.split(" ", -1)).map(LeftoversTest::line).toList();
      Files.write(directory().resolve(MANIFEST), lines);
    }
  }

  private static String name(String part) {
    if (part.equals("b0")) {
      return "appendonly.aof";
    }
    return "appendonly.aof."
        + part.substring(1)
        + (part.startsWith("b") ? ".base" : ".incr")
        + ".aof";
  }

  private static String line(String part) {
    return part.equals("?")
        ? part
        : "file " + name(part) + " seq " + part.substring(1) + " type " + part.charAt(0);
  }

  private String loadedParts(Path aof) throws IOException, InterruptedException {
    try (RedisServer server = AofFiles.load(aof, scratch);
        var session = new Session(server)) {
      return session.call("GET", "parts").asString();
    }
  }
}
