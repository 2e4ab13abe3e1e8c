package io.respcodec.tools.salvage;

import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.tools.Reports.notice;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.testing.AofFiles;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import io.respcodec.testing.Session;
import io.respcodec.tools.AofRepair;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.Notice.Kind;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class FunctionLibrariesTest {
  private static final String GOOD = library("name=good", "one");
  private static final String DAMAGE = "\10".repeat(20);

  @TempDir Path scratch;
  @TempDir Path home;

  private static String library(String header, String function) {
    return "#!lua "
        + header
        + "\nredis.register_function('"
        + function
        + "', function() return 1 end)";
  }

  /** Returns a library's record, with its length in the two-byte form. */
  private static String record(String source) {
    return "\365" + (char) (0x40 | source.length() >> 8) + (char) (source.length() & 0xFF) + source;
  }

  private static String keys(int from, int to) {
    var keys = new StringBuilder(from == 0 ? "\376\0\373\24\0" : "");
    for (int i = from; i < to; i++) {
      keys.append("\0\6key:").append(10 + i).append("\1v");
    }
    return keys.toString();
  }

  private List<Notice> salvage(String snapshot) throws IOException {
    Path dump = Files.write(scratch.resolve("dump.rdb"), latin1(snapshot));
    return AofRepair.of(dump).salvageTo(home.resolve("dump.rdb")).notices();
  }

  private static List<String> savedSources(List<Notice> notices) throws IOException {
    List<String> sources = new ArrayList<>();
    for (Notice notice : notices) {
      if (notice.kind() == Kind.DATA_LOST && !notice.subject().isEmpty()) {
        sources.add(AofFiles.read(Path.of(notice.subject())));
      }
    }
    return sources;
  }

  private void assertServerHas(int libraries) throws Exception {
    try (RedisServer server = RedisServer.start(home);
        var session = new Session(server)) {
      assertThat(session.call("FUNCTION", "LIST").asList()).hasSize(libraries);
      assertThat(session.call("DBSIZE").asLong()).isGreaterThan(15);
    }
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void aChangedLetterDoesNotStopTheServerAndTheSourceCanBeLoadedAgain(Server kind)
      throws Exception {
    try (RedisServer server = kind.start(scratch, "--rdbcompression", "no");
        var session = new Session(server)) {
      session.call("FUNCTION", "LOAD", GOOD);
      session.run("SET k v", "SAVE");
    }
    String saved = AofFiles.read(scratch.resolve("dump.rdb"));

    List<String> sources = savedSources(salvage(saved.replace("return", "retxrn")));

    assertThat(sources).containsExactly(GOOD.replace("return", "retxrn"));
    try (RedisServer server = kind.start(home);
        var session = new Session(server)) {
      assertThat(session.call("GET", "k").asString()).isEqualTo("v");
      session.call("FUNCTION", "LOAD", sources.get(0).replace("retxrn", "return"));
      assertThat(session.call("FCALL", "one", 0).asLong()).isEqualTo(1);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"name=good", "nxme=other", "name=o-ther", "name=other x"})
  void aRepeatedNameOrAMalformedHeaderIsLeftOutUnderAGoodChecksumToo(String header)
      throws Exception {
    String bad = library(header, "two");
    String quoted = library("NAME=\"quoted\" ", "three");
    String records = record(GOOD) + record(bad) + record(quoted) + keys(0, 20);

    List<Notice> notices = salvage(AofFiles.withChecksum("REDIS0010" + records + "\377"));

    assertThat(savedSources(notices)).containsExactly(bad);
    assertServerHas(2);
  }

  @Test
  void theLibrariesOnBothSidesOfAGapAreLeftOut() throws Exception {
    String before = library("name=before", "two").replace("end)", "????");
    String after = library("name=after", "three");
    String records = record(before) + DAMAGE + record(after) + record(GOOD) + keys(0, 20);

    List<Notice> notices = salvage("REDIS0010" + records + "\377checksum");

    assertThat(savedSources(notices)).containsExactly(before, after);
    assertServerHas(1);
  }

  @Test
  void aLibraryFarFromTheGapThatExplainsTheChecksumIsKeptAndReported() throws Exception {
    String records = record(GOOD) + keys(0, 10) + DAMAGE + keys(10, 20);

    List<Notice> notices = salvage("REDIS0010" + records + "\377checksum");

    assertThat(notices).anyMatch(notice(Kind.UNCERTAIN, "kept the function library good"));
    assertServerHas(1);
  }

  @Test
  void aCachedScriptIsKeptOnlyUnderAGoodChecksum() throws IOException {
    String snapshot = "REDIS0009\372\3lua\10retxrn 1" + keys(0, 20) + "\377";
    Path out = home.resolve("dump.rdb");

    assertThat(salvage(snapshot + "checksum")).anyMatch(notice(Kind.INFO, "cached script"));
    assertThat(AofFiles.read(out)).doesNotContain("retxrn").contains("key:29");

    Files.delete(out);
    salvage(AofFiles.withChecksum(snapshot));
    assertThat(AofFiles.read(out)).contains("retxrn");
  }

  @Test
  void aDryRunSavesNoSource() throws IOException {
    String snapshot = "REDIS0010" + record(GOOD) + "\377checksum";
    Path dump = Files.write(scratch.resolve("dump.rdb"), latin1(snapshot));

    assertThat(AofRepair.of(dump).dryRun().salvageTo(home.resolve("dump.rdb")).notices())
        .anyMatch(notice(Kind.DATA_LOST, "left out the function library good"));
    assertThat(home).isEmptyDirectory();
  }
}
