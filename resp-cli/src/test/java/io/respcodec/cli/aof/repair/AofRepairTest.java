package io.respcodec.cli.aof.repair;

import static io.respcodec.cli.aof.Fixtures.aof;
import static io.respcodec.cli.aof.Fixtures.resp;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.cli.Cli;
import io.respcodec.cli.aof.Fixtures;
import io.respcodec.testing.Project;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import io.respcodec.tools.AofRepair;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Random;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

class AofRepairTest {
  private static final String START = resp("SELECT 2", "SET a 1");
  private static final String REST = resp("SET x 1", "SET y 2", "SET z 3");

  @TempDir Path scratch;

  @Test
  void aRealAofCutAtEveryByteRepairsToTheWholeRecordsBeforeTheCut() throws Exception {
    Path directory = Fixtures.copy(Project.path("docs/examples/appendonlydir"), scratch);
    Path log = directory.resolve(Fixtures.LOG);
    String whole = Fixtures.read(log);
    NavigableSet<Integer> safe = safeCuts(whole);
    List<Path> loadable = new ArrayList<>();
    assertThat(whole).contains("MULTI", "#TS:");

    for (int cut = 0; cut <= whole.length(); cut++) {
      Files.write(log, latin1(whole.substring(0, cut)));
      int expected = safe.floor(cut);

      AofRepair.of(directory).cutTail();

      assertThat(Fixtures.read(log)).as("cut at %d", cut).isEqualTo(whole.substring(0, expected));
      if (expected < cut) {
        Path backup = directory.resolve(Fixtures.LOG + "." + expected + ".cut");
        assertThat(Fixtures.read(backup)).isEqualTo(whole.substring(expected, cut));
        Files.delete(backup);
      }
      if (cut % 73 == 0) {
        loadable.add(Fixtures.copy(directory, scratch));
      }
    }
    for (Server kind : Server.values()) {
      for (Path repaired : loadable) {
        assertThat(Fixtures.digest(kind, repaired, scratch)).hasSize(40);
      }
    }
  }

  /** Finds record starts by sight, which works as no value in the sample has a line break. */
  private static NavigableSet<Integer> safeCuts(String log) {
    var cuts = new TreeSet<>(List.of(0, log.length()));
    Pattern.compile("\r\n(?=[*#])").matcher(log).results().forEach(end -> cuts.add(end.end()));
    int multi = log.indexOf(resp("MULTI"));
    cuts.subSet(multi, false, log.indexOf(resp("EXEC")), true).clear();
    return cuts;
  }

  @Test
  void aTornValueThatHoldsCommandsIsStillATornTail() throws IOException {
    String torn = resp("SET copy " + REST + REST);
    for (int cut = 1; cut < torn.length(); cut += 3) {
      Path file = Fixtures.file(scratch, START + torn.substring(0, cut));

      AofRepair.of(file).cutTail();
      assertThat(Fixtures.read(file)).isEqualTo(START);
    }
  }

  @Test
  void aCutInTheFirstCommandAfterAPreambleKeepsThePreamble() throws IOException {
    Path file = Fixtures.sample(scratch, "redis62-preamble-small").resolve("appendonly.aof");
    String preamble = Fixtures.read(file).substring(0, 434);
    Files.write(file, latin1(preamble + "*2\r\n$6\r\nSE"));

    aof("repair", file);

    assertThat(Fixtures.read(file)).isEqualTo(preamble);
  }

  @Test
  void aDryRunWritesNothingAndAnEarlierBackupIsKept() throws IOException {
    Path file = Fixtures.file(scratch, START + "*3");
    Path earlier = Files.writeString(Path.of(file + "." + START.length() + ".cut"), "earlier");
    Map<String, String> before = Fixtures.contents(file.getParent());

    assertThat(aof("repair", file, "--dry-run").err()).contains("Would cut 2 bytes");
    aof("repair", file, "--dry-run", "--salvage", "-o", file.resolveSibling("out"));
    assertThat(Fixtures.contents(file.getParent())).isEqualTo(before);

    aof("repair", file);
    assertThat(earlier).hasContent("earlier");
    assertThat(Path.of(earlier + ".2")).hasContent("*3");
  }

  @Test
  void damageThatCommandsFollowIsNotCut() throws IOException {
    Path directory = Fixtures.sample(scratch, "redis70-multi-incr");
    Files.writeString(directory.resolve(Fixtures.LOG), "*3", StandardOpenOption.APPEND);
    Path single = Fixtures.file(scratch, START + "???" + resp("SET last 1")).getParent();

    for (Path damaged : List.of(directory, single)) {
      Map<String, String> before = Fixtures.contents(damaged);
      Cli.Run run = aof("repair", damaged);

      assertThat(run.exitCode()).isEqualTo(1);
      assertThat(run.err()).contains("nothing was changed", "--salvage");
      assertThat(Fixtures.contents(damaged)).isEqualTo(before);
    }
  }

  static Stream<String> tailsWithGoodWrites() {
    String half = resp("MULTI", "INCR half");
    return Stream.of(
        START + "\r\n" + REST + "\r\n",
        START + "????" + REST + "\r\n",
        START + half + resp("SELECT 2") + REST,
        START + half + resp("SELECT 2") + REST + "*3\r",
        START + half + "#TS:9\r\n" + resp("SELECT 7") + REST,
        START + half + resp("EXEB") + REST,
        "\0".repeat(512) + "the rest of a snapshot");
  }

  @ParameterizedTest
  @MethodSource("tailsWithGoodWrites")
  void whatOnlyLooksLikeATornTailIsNotCut(String damaged) throws IOException {
    Path file = Fixtures.file(scratch, damaged);

    assertThat(aof("repair", file).err()).contains("nothing was changed", "--salvage");
    assertThat(Fixtures.read(file)).isEqualTo(damaged);
  }

  @Test
  void aTransactionThatChangesDatabaseIsCutAndItsCommandsAreCounted() throws IOException {
    String open = resp("MULTI", "SELECT 2", "INCR a", "SELECT 3", "INCR b", "SELECT 2", "INCR c");
    Path file = Fixtures.file(scratch, START + open);

    assertThat(aof("repair", file).err()).contains("transaction holds 6 commands");
    assertThat(Fixtures.read(file)).isEqualTo(START);
  }

  @Test
  void aFileOfZerosAloneIsCutToNothing() throws IOException {
    Path file = Fixtures.file(scratch, "\0".repeat(512));

    assertThat(aof("repair", file).exitCode()).isZero();
    assertThat(file).isEmptyFile();
  }

  @ParameterizedTest
  @EnumSource(names = {"REDIS_7_0", "REDIS_8_6"}) // Valkey cuts the MULTI off by itself.
  void writesThatARealServerPutAfterATornTransactionAreSalvaged(Server kind) throws Exception {
    Path home = Files.createDirectory(scratch.resolve("server"));
    Path directory = home.resolve("appendonlydir");
    try (RedisServer server = kind.start(home, "--appendonly", "yes")) {
      server.pipe(latin1(resp("MULTI", "SET a 1", "SET b 2", "EXEC")));
    }
    Path log = directory.resolve("appendonly.aof.1.incr.aof");
    String whole = Fixtures.read(log);
    Files.write(log, latin1(whole.substring(0, whole.length() - 20)));
    try (RedisServer server = kind.start(home, "--appendonly", "yes")) {
      server.pipe(latin1(REST));
    }
    Path out = scratch.resolve("out");

    assertThat(aof("repair", directory, "--salvage", "-o", out).exitCode()).isZero();

    try (RedisServer server = Fixtures.load(kind, out, scratch)) {
      assertThat(server.cli("KEYS", "*").lines()).containsExactlyInAnyOrder("x", "y", "z");
    }
  }

  static Stream<Arguments> salvages() {
    String whole = resp("MULTI", "INCR n", "EXEC");
    String half = resp("MULTI", "INCR half");
    return Stream.of(
        Arguments.of("???" + REST, REST, "gap of 3 bytes from offset 50 to 53"),
        Arguments.of("???" + REST, REST, "may have held a SELECT"),
        Arguments.of(
            "*2\r\n$999\r\nDEL\r\n" + REST, REST, "may be part of the damaged one's value"),
        Arguments.of("?" + resp("FLUSHALL") + "?" + REST, REST, "too few in a row"),
        Arguments.of("?" + resp("SET v " + whole).substring(1) + REST, REST, "part of a value"),
        Arguments.of(half + "?" + resp("INCR half", "EXEC") + REST, REST, "lost its start"),
        Arguments.of("?" + resp("INCR half", "EXEC") + whole, whole, "lost its start"),
        Arguments.of(half + "?" + REST + "?" + resp("EXEC") + whole, whole, "lost its start"),
        Arguments.of(half + "?" + REST, REST, "EXEC seems to have been in the gap"),
        Arguments.of(half + whole, whole, "no EXEC before the next MULTI"),
        Arguments.of(whole + half, whole, "which has no EXEC"),
        Arguments.of("\r\n" + REST + "\r\n", REST, "may be part of the damaged one's value"),
        Arguments.of(
            "?" + resp("SET v text" + REST).substring(1) + whole, whole, "part of a value"),
        Arguments.of(
            half + resp("SELECT 2") + REST + whole,
            resp("SELECT 2") + REST + whole,
            "written after"),
        Arguments.of(half + resp("EXEB") + REST, REST, "written after"),
        Arguments.of(
            half + resp("SELECT 2", "EXEC"), half + resp("SELECT 2", "EXEC"), "and 6 commands"),
        Arguments.of("?" + REST + "*3", REST, "between two gaps"),
        Arguments.of(half + "?" + REST + "?" + REST + resp("EXEC"), "", "were ordinary commands"),
        Arguments.of("#TS:17" + REST, REST, "gap of 6 bytes"),
        Arguments.of(
            "?" + resp("SELECT 5", "INCR half", "EXEC") + REST,
            resp("SELECT 5") + REST,
            "lost its start"));
  }

  @ParameterizedTest
  @MethodSource("salvages")
  void salvageKeepsWhatIsWholeAndReportsTheRest(String damaged, String kept, String report)
      throws IOException {
    Path file = Fixtures.file(scratch, START + damaged);

    assertThat(salvage(file, START + kept)).contains(report);
    assertThat(Fixtures.read(file)).isEqualTo(START + damaged);
  }

  @Test
  void salvageUndoesAnEditorsWork() throws IOException {
    String original = "#TS:1\r\n" + START + resp("SET text a\nb") + REST;
    String edited = "\357\273\277" + original.replace("\r\n", "\n");

    assertThat(salvage(Fixtures.file(scratch, edited), original))
        .contains("byte-order mark", "restoring CRLF");
  }

  @Test
  @Timeout(120)
  void salvageOfHeadersThatAllOverlapEnds() throws IOException {
    // Each false command takes all the later ones for its arguments: 10^10 steps, if tried in turn.
    String hostile = "$10\r\n*999999999\r\n".repeat(150_000);

    assertThat(salvage(Fixtures.file(scratch, START + hostile + "?" + REST), START + REST))
        .contains("gap");
  }

  @Test
  void whatSalvageWritesIsWholeHoweverTheFileWasDamaged() throws IOException {
    Path sample = Fixtures.sample(scratch, "redis62-preamble-small").resolve("appendonly.aof");
    String whole = Fixtures.read(sample);
    var random = new Random(7);
    int salvaged = 0;
    for (int round = 0; round < 80; round++) {
      var damaged = new StringBuilder(whole);
      for (int hit = random.nextInt(3); hit >= 0; hit--) {
        int at = random.nextInt(damaged.length());
        String filler = List.of("", "\0", "*", "9").get(random.nextInt(4));
        damaged.replace(at, at + random.nextInt(40), filler.repeat(random.nextInt(40)));
      }
      Path out = scratch.resolve("out" + round);

      Cli.Run run = aof("repair", Fixtures.file(scratch, "" + damaged), "--salvage", "-o", out);

      assertThat(run.err()).doesNotContain("internal error");
      if (run.exitCode() == 0) {
        salvaged++;
        assertThat(aof("check", out).exitCode()).as("round %d", round).isZero();
      } else {
        assertThat(out).doesNotExist();
      }
    }
    assertThat(salvaged).isGreaterThan(50);
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void aSnapshotThatEndsInZerosKeepsItsWholeKeys(Server kind) throws Exception {
    Path directory = Fixtures.sample(scratch, "redis70-small");
    Path base = directory.resolve(Fixtures.BASE);
    Files.write(base, latin1(Fixtures.read(base).substring(0, 257) + "\0".repeat(156)));
    Path out = scratch.resolve("out");

    assertThat(aof("repair", directory, "--salvage", "-o", out).err())
        .contains("the snapshot is lost from offset 257", "Recovered 6 snapshot keys");
    assertThat(Fixtures.digest(kind, out, scratch)).hasSize(40);
  }

  private String salvage(Path file, String expected) throws IOException {
    Path out = scratch.resolve("out");
    Cli.Run run = aof("repair", file, "--salvage", "-o", out);
    assertThat(run.exitCode()).as(run.err()).isZero();
    assertThat(Fixtures.read(out.resolve("appendonly.aof"))).isEqualTo(expected);
    return run.err();
  }

  @ParameterizedTest
  @EnumSource(names = {"REDIS_7_0", "REDIS_8_6"})
  void writesAfterARestartOnATornFirstCommandCanBeKept(Server kind) throws Exception {
    Path home = scratch.resolve("server");
    try (RedisServer server = Fixtures.logging(kind, home)) {
      server.pipe(latin1(resp("SET before 1", "MULTI", "SET a 1", "SET b 2", "EXEC")));
    }
    Path log = home.resolve("appendonlydir/appendonly.aof.1.incr.aof");
    String whole = Fixtures.read(log);
    Files.write(log, latin1(whole.substring(0, whole.indexOf(resp("SET a 1")) + 9)));
    try (RedisServer server = Fixtures.logging(kind, home)) {
      server.pipe(latin1(resp("INCR later").repeat(50)));
    }
    Path out = scratch.resolve("out");

    assertThat(aof("check", home).out())
        .contains("50 commands in it may be later writes", "--keep-unfinished")
        .doesNotContain("To cut");
    assertThat(aof("repair", home).exitCode()).isEqualTo(1);
    assertThat(aof("repair", home, "--salvage", "--dry-run", "-o", out).err())
        .contains("50 commands", "--keep-unfinished");
    aof("repair", home, "--salvage", "--keep-unfinished", "-o", out);

    try (RedisServer server = Fixtures.load(kind, out, scratch)) {
      assertThat(server.cli("MGET", "before", "later")).isEqualTo("1\n50");
    }
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void nothingIsCutUnderAnIdleServerAndACopyIsCalledStale() throws Exception {
    Path home = scratch.resolve("server");
    Path log = home.resolve("appendonlydir/appendonly.aof.1.incr.aof");
    try (RedisServer server = Fixtures.logging(Server.REDIS_7_0, home)) {
      server.cli("SET", "a", "1");
      assertThat(aof("filter", home, "-o", scratch.resolve("out")).err())
          .contains("The copy is stale");
      Files.writeString(log, "*3", StandardOpenOption.APPEND);

      Cli.Run run = aof("repair", home);

      assertThat(run.exitCode()).isEqualTo(2);
      assertThat(run.err()).contains("open for writing");
      assertThat(Fixtures.read(log)).endsWith("*3");
    }
    assertThat(aof("repair", home).exitCode()).isZero();
  }

  @Test
  void theCopyCanGoElsewhereAndAFailureToSaveItSaysSo() throws IOException {
    Path file = Fixtures.file(scratch, START + "*3");

    assertThat(aof("repair", file, "--copy-to", file.resolve("no directory")).err())
        .contains("nothing was changed", "--copy-to DIR");
    assertThat(aof("repair", file, "--copy-to", scratch.resolve("elsewhere")).exitCode()).isZero();

    assertThat(Fixtures.contents(file.getParent())).isEqualTo(Map.of("appendonly.aof", START));
    assertThat(Fixtures.contents(scratch.resolve("elsewhere"))).containsValue("*3");
  }
}
