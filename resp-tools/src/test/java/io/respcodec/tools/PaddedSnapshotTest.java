package io.respcodec.tools;

import static io.respcodec.testing.AofFiles.resp;
import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.tools.Reports.notice;
import static io.respcodec.tools.Reports.remedies;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.testing.AofFiles;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import io.respcodec.testing.Session;
import io.respcodec.tools.report.CheckReport;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.Notice.Kind;
import io.respcodec.tools.report.Problem.Remedy;
import io.respcodec.tools.report.SalvageReport;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Bytes after a snapshot's checksum, as a tape, a block device or an editor adds them. */
class PaddedSnapshotTest {
  private static final String ZEROS = "\0".repeat(100_000);

  @TempDir Path scratch;
  @TempDir Path home;

  private String saved(Server kind) throws Exception {
    try (RedisServer server = kind.start(scratch);
        var session = new Session(server)) {
      session.run("MSET a 1 b 2", "SAVE");
    }
    return AofFiles.read(scratch.resolve("dump.rdb"));
  }

  private Path write(String name, String bytes) throws IOException {
    return Files.write(scratch.resolve(name), latin1(bytes));
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void paddingThatAServerIgnoresIsAWarning(Server kind) throws Exception {
    String saved = saved(kind);
    for (String padding : List.of("\n", "*?", "# a note\n", ZEROS)) {
      String ignored = "ignored " + padding.length() + " byte";
      var stream = new ByteArrayInputStream(latin1(saved + padding));
      for (AofCheck check :
          List.of(
              AofCheck.of(write("dump.rdb", saved + padding)),
              AofCheck.of(write("dump.rdb.bak", saved + padding)).deep(),
              AofCheck.of(stream, "stdin"))) {
        CheckReport report = check.run();
        assertThat(report.problems()).isEmpty();
        assertThat(report.notices()).singleElement().matches(notice(Kind.WARNING, ignored));
        assertThat(report.notices().get(0).offset()).isEqualTo(saved.length());
      }
    }
    Path dump = scratch.resolve("dump.rdb");
    assertThat(Session.dataOf(kind.start(scratch))).containsOnlyKeys("0/a", "0/b");

    assertThat(AofExport.of(dump).keys("a").writeTo(home.resolve("dump.rdb")).notices())
        .anyMatch(notice(Kind.WARNING, "ignored"));
    AofExport.of(dump).writeTo(home.resolve("aof"));

    assertThat(Session.dataOf(kind.start(home))).containsOnlyKeys("0/a");
    assertThat(Session.dataOf(AofFiles.load(kind, home.resolve("aof"), scratch))).hasSize(2);
  }

  @Test
  void salvageDropsThePaddingAndLosesNothingToIt() throws Exception {
    String saved = saved(Server.REDIS_7_0);
    String wrongChecksum = saved.substring(0, saved.length() - 8) + "checksum";
    for (String snapshot : List.of(saved, wrongChecksum)) {
      Path out = Files.createTempDirectory(home, "out");

      SalvageReport report = AofRepair.of(write("dump.rdb", snapshot + ZEROS)).salvageTo(out);

      assertThat(report.notices()).extracting(Notice::kind).doesNotContain(Kind.DATA_LOST);
      assertThat(report.notices()).anyMatch(notice(Kind.INFO, "left out 100000 bytes"));
      assertThat(Session.dataOf(AofFiles.load(out, scratch))).containsOnlyKeys("0/a", "0/b");
    }
  }

  @Test
  void salvageSaysThatItLeavesOutBytesWhichMayHaveBeenCommands() throws Exception {
    String rest = "????" + resp("SET c 3", "SET d 4");
    Path copy = write("backup", saved(Server.REDIS_7_0) + rest);

    assertThat(AofRepair.of(copy).salvageTo(home.resolve("out")).notices())
        .anyMatch(notice(Kind.INFO, "left out " + rest.length() + " bytes"));
  }

  @Test
  void theSameBytesInAnAofAreDamage() throws Exception {
    String saved = saved(Server.REDIS_7_0);
    String preamble = AofFiles.withChecksum("REDIS0009\372\14aof-preamble\300\1\377");

    for (Path aof :
        List.of(
            write("appendonly.aof", saved + ZEROS),
            write(AofFiles.BASE, saved + ZEROS),
            write("preamble.rdb", preamble + ZEROS),
            write("logged.rdb", saved + resp("SET c 3") + ZEROS))) {
      assertThat(remedies(AofCheck.of(aof).run())).as("%s", aof).containsExactly(Remedy.CUT_TAIL);
    }
  }
}
