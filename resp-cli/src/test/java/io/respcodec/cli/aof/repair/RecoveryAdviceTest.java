package io.respcodec.cli.aof.repair;

import static io.respcodec.cli.aof.Fixtures.aof;
import static io.respcodec.cli.aof.Fixtures.succeeding;
import static io.respcodec.testing.AofFiles.resp;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.InstanceOfAssertFactories.STRING;

import io.respcodec.cli.Cli;
import io.respcodec.testing.AofFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** How the command words a recovery. The tests of resp-tools check what is recovered. */
class RecoveryAdviceTest {
  @TempDir Path scratch;

  private String salvage(Path input) throws IOException {
    Path out = Files.createTempDirectory(scratch, "salvaged").resolve("out");
    return succeeding("repair", input, "--salvage", "-o", out).err();
  }

  @Test
  void aLoneSnapshotGetsASnapshotsNameAndACountForEachDatabase() throws IOException {
    String keys = "\376\0\373\2\0\0\1a\1x\0\1a\1y" + "\376\2\373\1\0\0\1b\1z";
    Path dump = snapshot(AofFiles.withChecksum("REDIS0010" + keys + "\377"));

    assertThat(aof("check", "--deep", dump).out())
        .contains("--salvage -o salvaged.rdb", "\ncorrupt: ");
    assertThat(salvage(dump))
        .contains("left out the key \"a\"", "appendonly yes")
        .contains(
            "Database 0 declared 2 keys; 1 came back.", "Database 2 declared 1 key; 1 came back.")
        .contains("Recovered 2 snapshot keys and 0 commands.");
  }

  @Test
  void aFewUncertainKeysGetALineEachAndMoreAreNamedTogether() throws IOException {
    assertThat(salvage(largeKeysUnderAWrongChecksum(1)))
        .contains("uncertain: kept the key \"document:1000\", but it is large enough");
    assertThat(salvage(largeKeysUnderAWrongChecksum(150)))
        .contains(IntStream.range(1000, 1150).mapToObj(i -> "\"document:" + i + '"').toList());
  }

  @Test
  void aLongListOfUncertainKeysIsSummarisedAndSavedInFull() throws IOException {
    List<String> lines = salvage(largeKeysUnderAWrongChecksum(500)).lines().toList();

    assertThat(lines).hasSizeLessThan(10).anyMatch(line -> line.contains("kept 500 keys"));
    String said = lines.stream().filter(line -> line.contains("full list")).findAny().get();
    assertThat(Files.readAllLines(Path.of(said.replaceFirst(".* is in ", "")))).hasSize(500);
  }

  private Path largeKeysUnderAWrongChecksum(int count) throws IOException {
    var keys = new StringBuilder();
    for (int i = 1000; i < 1000 + count; i++) {
      // 0x5388 is the length 5000 in its two-byte form.
      keys.append("\0\15document:").append(i).append("\123\210").append(("" + i).repeat(1250));
    }
    return snapshot("REDIS0010\376\0" + keys + "\377checksum");
  }

  private Path snapshot(String bytes) throws IOException {
    return Files.write(scratch.resolve("dump.rdb"), latin1(bytes));
  }

  @Test
  void aDoubtAboutALogIsLabelledUncertain() throws IOException {
    var log = new StringBuilder();
    for (int i = 0; i < 1000; i++) {
      log.append(resp("INCR key:" + (1_000_000 + i))); // Each command takes 32 bytes.
    }

    assertThat(
            salvage(AofFiles.file(scratch, log.substring(0, 3 * 4096) + log.substring(2 * 4096))))
        .contains("uncertain: the 4096 bytes from offset 12288 repeat the page");
  }

  @Test
  void salvageIsAdvisedForAManifestThatLacksAFileOrIsGone() throws IOException {
    Path directory = AofFiles.sample(scratch, "redis70-multi-incr");
    Path manifest = directory.resolve("appendonly.aof.manifest");

    Files.write(manifest, Files.readAllLines(manifest).subList(0, 2));
    assertThat(aof("check", directory).out()).contains("--salvage");
    Files.delete(manifest);
    assertThat(aof("check", directory).out()).contains("--salvage");
    assertThat(salvage(directory)).contains("rebuilt the manifest");
  }

  @Test
  void theLastLineNamesASecondAofAndTheCommandThatRecoversIt() throws IOException {
    Path directory = AofFiles.sample(scratch, "redis70-small");
    Path base = directory.resolve(AofFiles.BASE);
    long size = Files.size(base) + Files.size(directory.resolve(AofFiles.LOG));
    for (String name : List.of(AofFiles.BASE, AofFiles.LOG)) {
      Instant written = Instant.now().minus(Duration.ofDays(3));
      Files.setLastModifiedTime(directory.resolve(name), FileTime.from(written));
    }
    Files.writeString(directory.resolve("appendonly.aof.1.base.aof"), resp("SET a 1"));
    Files.writeString(
        directory.resolve("appendonly.aof.manifest"),
        "file appendonly.aof.1.base.aof seq 1 type b\n");

    for (String text :
        List.of(
            succeeding("check", directory).out(),
            succeeding("repair", directory).err(),
            salvage(directory))) {
      assertThat(text).doesNotContain("The AOF is whole");
      assertThat(text.lines().toList())
          .last(STRING)
          .contains("has " + size + " bytes and was last written 3 days ago")
          .containsPattern("has 27 bytes and was last written \\d+ seconds? ago")
          .endsWith("run: resp aof repair " + base + " --salvage -o recovered");
    }
  }

  @Test
  void aLibraryThatIsLeftOutComesWithTheCommandThatLoadsIt() throws IOException {
    Path dump = snapshot("REDIS0010\365\16#!lua name=l\n?\376\0\0\1k\1v\377checksum");

    assertThat(salvage(dump)).containsPattern("redis-cli -x FUNCTION LOAD < \\S+\\.lua\n");
  }

  @Test
  void salvageIsNotAdvisedIfItWouldRefuse() throws IOException {
    Path directory = AofFiles.copy(AofFiles.fault("compressed-base"), scratch);
    Files.writeString(
        directory.resolve(AofFiles.LOG),
        "???" + resp("INCR n").repeat(3),
        StandardOpenOption.APPEND);

    assertThat(aof("check", directory).out())
        .contains("must be solved first")
        .doesNotContain("--salvage");
  }

  @Test
  void anEmptyBaseAndAFileWithNothingToRecoverExitAsDamaged() throws IOException {
    Path directory = AofFiles.sample(scratch, "redis70-small");
    Files.write(directory.resolve(AofFiles.BASE), new byte[0]);

    Cli.Run nothing =
        aof("repair", snapshot("REDIS0010\10\1"), "--salvage", "-o", scratch.resolve("out"));

    assertThat(aof("repair", directory).exitCode()).isEqualTo(1);
    assertThat(nothing.exitCode()).isEqualTo(1);
    assertThat(nothing.err()).contains("no key or command could be recovered");
  }

  @Test
  void aTornTailBehindAnUnknownTypeIsCutOnce() throws IOException {
    // RDB 11 has no type 25.
    String base = AofFiles.withChecksum("REDIS0011\376\0\31\1h\1v\377");
    Path file = AofFiles.file(scratch, base + resp("INCR n").repeat(3) + "*2\r\n$4\r\nIN");

    assertThat(aof("check", file).out()).contains("\nunsupported: ", "To cut 10 bytes");
    assertThat(succeeding("repair", file).err()).contains("Cut 10 bytes");
    assertThat(succeeding("repair", file).err()).contains("nothing to repair");
  }

  @Test
  void droppingIsSuggestedOnlyForAFewUnknownCommands() throws IOException {
    Path few = AofFiles.file(scratch, resp("SET a 1", "SET b 2", "SXT c 3"));
    Path most = AofFiles.file(scratch, resp("SET a 1") + resp("MY.SET k v").repeat(10));

    assertThat(succeeding("check", few).out()).contains("--drop-command");
    assertThat(succeeding("check", most).out()).contains("\"MY.SET\"").doesNotContain("--drop");
    assertThat(salvage(most)).contains("\"MY.SET\"").doesNotContain("--drop");
  }
}
