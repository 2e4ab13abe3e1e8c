package io.respcodec.cli.aof.check;

import static io.respcodec.cli.aof.Fixtures.aof;
import static io.respcodec.cli.aof.Fixtures.resp;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.respcodec.cli.Cli;
import io.respcodec.cli.aof.Fixtures;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class AofCheckTest {
  private static final String GOOD = resp("SELECT 0", "SET a 1", "SET b 2", "SET c 3");

  /** From this size on, a second thread checks the second half of a file. */
  private static final int READ_IN_HALVES = 16 << 20;

  @TempDir Path scratch;

  static Stream<Arguments> ordinaryDamage() {
    return Stream.of(
        Arguments.of(GOOD + "*3\r\n$3", "truncated", "a torn write", true),
        Arguments.of(GOOD + "#TS:17", "truncated", "a torn write", true),
        Arguments.of(GOOD + resp("MULTI", "DEL a"), "truncated", "an open MULTI", true),
        Arguments.of(GOOD + "\0".repeat(5000), "corrupt", "zeros after a power loss", true),
        Arguments.of(GOOD + "\n", "corrupt", "added a final newline", true),
        Arguments.of(GOOD + "\r\n", "corrupt", "added a final newline", true),
        Arguments.of(GOOD + "\n" + GOOD, "corrupt", "added a blank line", false),
        Arguments.of(GOOD.replace("\r", ""), "corrupt", "CRLF into LF", false),
        Arguments.of("#TS:1\n" + GOOD.replace("\r", ""), "corrupt", "CRLF into LF", false),
        Arguments.of(GOOD.replace("\n", "\r\n"), "corrupt", "CR CR LF", false),
        Arguments.of("\357\273\277" + GOOD, "corrupt", "byte-order mark", false),
        Arguments.of(latin1(GOOD.getBytes(StandardCharsets.UTF_16)), "corrupt", "UTF-16", false),
        Arguments.of("#TS:1\r" + GOOD.replace("\n", ""), "corrupt", "CRLF into CR.", false),
        Arguments.of(GOOD.replace("\n", ""), "corrupt", "CRLF into CR.", false),
        Arguments.of(GOOD.replace("\r", " \r"), "corrupt", "spaces at the ends", false),
        Arguments.of("port 6379\n", "corrupt", "another kind of file", false),
        Arguments.of("*1\r\n$9999\r\nPING\r\n" + GOOD, "truncated", "a damaged length", false),
        Arguments.of(GOOD + "#TS:17" + GOOD, "corrupt", "restarted on a torn tail", false));
  }

  @ParameterizedTest
  @MethodSource("ordinaryDamage")
  void theCauseIsNamedAndRepairDoesWhatCheckAdvises(
      String bytes, String status, String cause, boolean cut) throws IOException {
    Path file = Fixtures.file(scratch, bytes);

    Cli.Run check = aof("check", file);

    assertThat(check.exitCode()).isEqualTo(1);
    assertThat(check.out()).contains(cause, "\n" + status + ": ", "Bytes: \"");
    assertThat(check.out().contains("To cut ")).isEqualTo(cut);
    assertThat(aof("repair", file).exitCode()).isEqualTo(cut ? 0 : 1);
    assertThat(Fixtures.read(file)).isEqualTo(cut ? GOOD : bytes);
  }

  static Stream<Arguments> middlesAndEnds() {
    String many = GOOD.repeat(100);
    return Stream.of(
        Arguments.of(many, ""),
        Arguments.of(resp("MULTI", "DEL a", "EXEC").repeat(100), "#TS:1\r\n"),
        Arguments.of(resp("MULTI") + many.repeat(4), ""),
        Arguments.of(resp("MULTI") + many.repeat(4) + resp("EXEC"), ""),
        Arguments.of(resp("SET k " + many), ""),
        Arguments.of(many, "*3"),
        Arguments.of(many, resp("SXT a 1")),
        Arguments.of(many, resp("SET k " + "v".repeat(40_000))));
  }

  @ParameterizedTest(name = "{index}")
  @MethodSource("middlesAndEnds")
  void aLargeFileReadInHalvesGetsTheVerdictOfReadingItInOrder(String middle, String end)
      throws IOException {
    String set = resp("SET k " + "v".repeat(16_000));
    String half = set.repeat(READ_IN_HALVES / 2 / 16_000 + 1);
    String bytes = half + middle + half.substring(end.length() / set.length() * set.length()) + end;

    Cli.Run halves = aof("check", Fixtures.file(scratch, bytes), "--max-bulk-length", "32kb");
    Cli.Run inOrder = Cli.run(latin1(bytes), "aof", "check", "--max-bulk-length", "32kb");

    assertThat(halves.out().replace("appendonly.aof", "stdin").lines().filter(AofCheckTest::isFact))
        .containsExactlyElementsOf(inOrder.out().lines().filter(AofCheckTest::isFact).toList())
        .isNotEmpty();
    assertThat(halves.exitCode()).isEqualTo(inOrder.exitCode());
  }

  /** The cause and the advice come from a search that a stream does not get. */
  private static boolean isFact(String line) {
    return !line.contains("Cause:") && !line.contains("Next:");
  }

  @Test
  void aMissingPartIsNamedAndTheOthersAreStillChecked() throws IOException {
    Path directory = Fixtures.sample(scratch, "redis70-multi-incr");
    Files.delete(directory.resolve("appendonly.aof.3.incr.aof"));

    assertThat(aof("check", directory).out())
        .contains("3.incr.aof: missing", "4.incr.aof: ok", "a part is missing", "\ncorrupt: ");
  }

  @ParameterizedTest
  @ValueSource(strings = {"check", "repair", "dump", "stats"})
  void whatIsUnsupportedOrOverALimitExitsWithTwoAndIsNeverCut(String command) throws IOException {
    Path newer = Fixtures.file(scratch, "REDIS0013\50\1k\1v");
    Path large = Fixtures.file(scratch, GOOD + resp("SET k " + "v".repeat(2000)));

    Cli.Run unsupported = aof(command, newer);
    Cli.Run limited = aof(command, large, "--max-bulk-length", "1kb");

    assertThat(unsupported.exitCode()).isEqualTo(2);
    assertThat(unsupported.out() + unsupported.err()).contains("offset 9: RDB type 40");
    assertThat(limited.exitCode()).isEqualTo(2);
    assertThat(limited.out() + limited.err()).contains("raise --max-bulk-length");
    assertThat(newer).hasSize(14);
    assertThat(Fixtures.read(large)).endsWith("v\r\n");
  }

  @Test
  void anUnknownCommandIsAWarningThatCannotActOnTheTerminal() throws IOException {
    Cli.Run run = aof("check", Fixtures.file(scratch, GOOD + resp("\033[2J k")));

    assertThat(run.exitCode()).isZero();
    assertThat(run.out()).contains("offset " + GOOD.length(), "\\x1b[2J").doesNotContain("\033");
  }

  @Test
  void gzipOnStandardInputIsJudgedByItsContent() throws IOException {
    var packed = new ByteArrayOutputStream();
    try (var gzip = new GZIPOutputStream(packed)) {
      gzip.write(latin1(GOOD + "?".repeat(200_000)));
    }

    JsonNode report = Fixtures.json(Cli.run(packed.toByteArray(), "aof", "check", "--json").out());

    assertThat(report.at("/files/0/size").asInt()).isEqualTo(GOOD.length() + 200_000);
    assertThat(report.at("/files/0/validUpTo").asInt()).isEqualTo(GOOD.length());
    Path file = Fixtures.file(scratch, latin1(packed.toByteArray()));
    assertThat(aof("repair", file).err()).contains("gunzip");
  }

  @Test
  void aManifestThatLeadsOutOfItsDirectoryIsRefusedByEveryCommand() throws IOException {
    Path outside = Files.writeString(scratch.resolve("outside.aof"), GOOD + "*3");
    Path directory = Files.createDirectory(scratch.resolve("dir"));
    Files.writeString(directory.resolve("a.manifest"), "file ../outside.aof seq 1 type i\n");
    Path out = scratch.resolve("out");

    assertThat(
            List.of(
                aof("check", directory),
                aof("repair", directory),
                aof("repair", directory, "--salvage", "-o", out),
                aof("dump", directory),
                aof("stats", directory),
                aof("filter", directory, "-o", out)))
        .allMatch(run -> run.exitCode() == 1)
        .allMatch(run -> (run.out() + run.err()).contains("leads out of the directory"));
    assertThat(Fixtures.read(outside)).endsWith("*3");
    assertThat(out).doesNotExist();
  }

  @ParameterizedTest
  @ValueSource(strings = {"check", "repair", "dump", "filter", "stats"})
  void helpHasAnExample(String command) {
    assertThat(aof(command, "--help").out()).contains("Examples:\n  resp aof " + command);
  }
}
