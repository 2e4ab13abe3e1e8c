package io.respcodec.tools.salvage;

import static io.respcodec.testing.AofFiles.resp;
import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.tools.Reports.notice;
import static io.respcodec.tools.Reports.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.RespBulkString;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.aof.SnapshotKey;
import io.respcodec.testing.AofFiles;
import io.respcodec.testing.MixedData;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import io.respcodec.testing.Session;
import io.respcodec.tools.AofCheck;
import io.respcodec.tools.AofRepair;
import io.respcodec.tools.report.Notice.Kind;
import io.respcodec.tools.report.SalvageReport;
import io.respcodec.tools.report.SalvageReport.AffectedKey;
import io.respcodec.tools.report.Status;
import io.respcodec.tools.report.ToolException.Reason;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SnapshotSalvageTest {
  private static final int PAGE = 4096;

  /** Set these properties to try more places than every build has time for. */
  private static final int ROUNDS = Integer.getInteger("salvage.rounds", 20);

  private static final int SEED = Integer.getInteger("salvage.seed", 1);

  enum Damage {
    ZEROED,
    REPEATED,
    RANDOM
  }

  @TempDir Path scratch;

  @ParameterizedTest
  @CsvSource({
    "ZEROED, REDIS_7_0",
    "REPEATED, REDIS_7_0",
    "RANDOM, REDIS_7_0",
    "ZEROED, VALKEY_9_1",
    "REPEATED, REDIS_8_6",
    "RANDOM, VALKEY_9_1"
  })
  void aBadPageCostsFewKeysAndNoValueIsWrongInSilence(Damage damage, Server kind) throws Exception {
    Path home = scratch.resolve("home");
    Map<String, String> original;
    try (RedisServer server = AofFiles.logging(kind, home);
        var session = new Session(server)) {
      new MixedData(SEED)
          .ordinary("key:", 4000)
          .add("SELECT", 1)
          .ordinary("other:", 1000)
          .sendTo(session);
      session.rewrite();
      new MixedData(SEED).add("SELECT", 0).ordinary("later:", 20).sendTo(session);
      original = session.data();
    }
    var random = new Random(SEED);
    orderKeys(home.resolve("appendonlydir").resolve(AofFiles.BASE), random);
    int second = firstKeyOfDatabase1(home.resolve("appendonlydir").resolve(AofFiles.BASE));
    for (int round = 0; round < (kind == Server.REDIS_7_0 ? ROUNDS : ROUNDS / 5); round++) {
      Path directory = AofFiles.copy(home.resolve("appendonlydir"), scratch);
      byte[] base = Files.readAllBytes(directory.resolve(AofFiles.BASE));
      int pages = base.length / PAGE;
      // The header, the checksum and the start of the second database each get their turn.
      int page =
          round < 3
              ? List.of(0, pages - (base.length % PAGE == 0 ? 1 : 0), (second - 1) / PAGE)
                  .get(round)
              : random.nextInt(pages);
      byte[] filler = new byte[PAGE];
      if (damage == Damage.RANDOM) {
        random.nextBytes(filler);
      } else if (damage == Damage.REPEATED) {
        int from =
            page > 0 && random.nextBoolean()
                ? page - 1
                : (page + 1 + random.nextInt(pages - 1)) % pages;
        System.arraycopy(base, from * PAGE, filler, 0, PAGE);
      }
      System.arraycopy(filler, 0, base, page * PAGE, Math.min(PAGE, base.length - page * PAGE));
      Files.write(directory.resolve(AofFiles.BASE), base);
      Path out = directory.resolveSibling("out");

      assertThat(AofCheck.of(directory).run().status())
          .as("page %d", page)
          .isEqualTo(Status.CORRUPT);
      SalvageReport report = AofRepair.of(directory).salvageTo(out);

      Map<String, String> back = Session.dataOf(AofFiles.load(kind, out, scratch));
      List<String> wrong =
          back.keySet().stream().filter(key -> !back.get(key).equals(original.get(key))).toList();
      assertThat(wrong)
          .as("page %d: %s", page, report)
          .allMatch(key -> names(report.uncertainKeys()).contains(key.substring(2)));
      assertThat(back.size() - wrong.size())
          .as("page %d: %s", page, report)
          .isGreaterThanOrEqualTo(original.size() * 95 / 100);
      assertThat(back.keySet()).filteredOn(key -> key.startsWith("0/later:")).hasSize(20);
    }
  }

  private static int firstKeyOfDatabase1(Path base) throws IOException {
    try (AofReader reader = AofReader.open(base)) {
      for (AofEntry entry; (entry = reader.next()) != null; ) {
        if (entry instanceof SnapshotKey key && key.database() == 1) {
          return (int) key.offset();
        }
      }
    }
    throw new AssertionError("database 1 has no key");
  }

  private static List<String> names(List<AffectedKey> keys) {
    return keys.stream().map(key -> latin1(key.name().bytes())).toList();
  }

  /** A server orders its keys anew in each process. This gives a base whose order is seeded. */
  private static void orderKeys(Path base, Random random) throws IOException {
    String bytes = AofFiles.read(base);
    var ordered = new StringBuilder();
    Map<RespBulkString, String> run = new TreeMap<>();
    try (AofReader reader = AofReader.open(base)) {
      for (AofEntry entry; (entry = reader.next()) != null; ) {
        String record =
            bytes.substring((int) entry.offset(), (int) (entry.offset() + entry.size()));
        if (entry instanceof SnapshotKey key) {
          run.put(key.key(), record);
        } else {
          List<String> keys = new ArrayList<>(run.values());
          Collections.shuffle(keys, random);
          ordered.append(String.join("", keys)).append(record);
          run.clear();
        }
      }
    }
    Files.write(base, latin1(AofFiles.withChecksum(ordered.substring(0, ordered.length() - 8))));
  }

  @Test
  void aRepeatedPageThatJoinsWithoutASeamIsNamed() throws Exception {
    // Every key takes 32 bytes, so any page fits in any other's place.
    var snapshot = new StringBuilder("REDIS0010");
    for (int i = 1000; i < 2000; i++) {
      snapshot.append(
          i == 1000
              ? "\376\0\373\1\0"
              : i == 1500 ? "\376\1\373\1\0\372\3pad\25" + "-".repeat(21) : "");
      snapshot.append("\0\5k").append(i).append("\30").append(("" + i).repeat(6));
    }
    byte[] base = latin1(AofFiles.withChecksum(snapshot + "\377"));
    System.arraycopy(base, 6 * PAGE, base, PAGE, PAGE);

    SalvageReport report = salvageWithZeroed(base);

    Map<String, String> wrong = salvaged();
    wrong
        .entrySet()
        .removeIf(
            key ->
                key.getKey()
                        .startsWith(
                            key.getKey().compareTo(key.getKey().charAt(0) + "/k1500") < 0
                                ? "0"
                                : "1")
                    && key.getValue().endsWith(key.getKey().substring(3).repeat(6)));
    assertThat(wrong.keySet())
        .hasSizeGreaterThan(100)
        .allMatch(key -> names(report.uncertainKeys()).contains(key.substring(2)));
  }

  @ParameterizedTest
  @CsvSource({
    "duplicate-key.rdb, 25, user:3, , ",
    "duplicate-field.rdb, 25, h, , ",
    "lzf-damage.rdb, 199, k:169, , ",
    "zero-sector.rdb, 186, , DATA_LOST, gap of",
    "zero-header.rdb, 25, , INFO, header is lost",
    "end-mark.rdb, 26, , , "
  })
  void whatUsersHaveReportedIsSalvagedToAFileThatLoads(
      String name, int keys, String lostKey, Kind kind, String words) throws Exception {
    Path out = scratch.resolve("out");

    SalvageReport report = AofRepair.of(AofFiles.fault(name)).salvageTo(out);

    assertThat(report.snapshotKeys()).isEqualTo(keys);
    if (lostKey != null) {
      assertThat(names(report.lostKeys())).contains(lostKey);
    }
    if (kind != null) {
      assertThat(report.notices()).anyMatch(notice(kind, words));
    }
    assertThat(Session.dataOf(AofFiles.load(out, scratch))).hasSize(keys);
  }

  @ParameterizedTest
  @CsvSource({
    "dump.rdb, 0, 9, false",
    "dump.rdb, 0, 200, false",
    "appendonly.aof, 0, 200, false",
    "appendonly.aof, 100, 200, false",
    "appendonly.aof, 100, 200, true",
    "appendonly.aof, 0, 0, true"
  })
  void aStringThatHoldsCommandsOrASnapshotIsNeverTakenForThem(
      String name, int from, int to, boolean cut) throws Exception {
    Path file = Files.createDirectory(scratch.resolve("home")).resolve(name);
    String commands = resp("SELECT 0", "FLUSHALL", "SET injected 1", "SET injected 2");
    String inner = AofFiles.read(AofFiles.fault("module-key.rdb"));
    var keys = new StringBuilder();
    for (int i = 10; i < 50; i++) {
      String value =
          i == 10 ? "-".repeat(200) + commands + inner : i == 49 ? commands + "tail" : "v";
      keys.append("\0\3k")
          .append(i)
          .append((char) (0x40 | value.length() >> 8))
          .append((char) (value.length() & 0xFF))
          .append(value);
    }
    byte[] bytes = latin1("REDIS0010\376\0\373\50\0" + keys + (cut ? "" : "\377checksum"));
    Arrays.fill(bytes, from, to, (byte) (from == 0 ? 0 : 0xEE));
    bytes[from == 0 ? 0 : 19] = from == 0 ? bytes[0] : (byte) 0xEE;
    Files.write(file, Arrays.copyOf(bytes, bytes.length - (cut ? "tail".length() : 0)));
    Path out = scratch.resolve("out");

    assertThat(AofRepair.of(file).salvageTo(out).commands()).isZero();

    assertThat(Session.dataOf(AofFiles.load(out, scratch)).keySet())
        .hasSizeGreaterThan(37)
        .allMatch(key -> key.startsWith("0/k"));
  }

  @Test
  void theCommandsAfterAPreambleThatLostItsEndAreKept() throws Exception {
    Path file = AofFiles.sample(scratch, "redis62-preamble-small").resolve("appendonly.aof");
    String whole = AofFiles.read(file);
    Files.write(file, latin1(whole.substring(0, 420) + "\0".repeat(14) + whole.substring(434)));
    Path out = scratch.resolve("out");

    AofRepair.of(file).salvageTo(out);

    assertThat(AofFiles.read(out.resolve("appendonly.aof"))).endsWith(whole.substring(434));
    assertThat(Session.dataOf(AofFiles.load(out, scratch))).isNotEmpty();
  }

  @Test
  @Timeout(120)
  void aSearchThroughListsThatAllOverlapEnds() throws IOException {
    // Each false list takes all the later ones for its elements: 10^10 steps, if tried in turn.
    Path file =
        Files.write(
            scratch.resolve("dump.rdb"),
            latin1("REDIS0010" + "\10\1\1k\200\177\0\0\0".repeat(200_000)));

    refusal(Reason.NOTHING_RECOVERED, () -> AofRepair.of(file).salvageTo(scratch.resolve("out")));
  }

  /** Returns the base that a server writes for {@code data}, with nothing compressed. */
  private byte[] saved(MixedData data) throws Exception {
    try (RedisServer server = RedisServer.start(scratch, "--rdbcompression", "no");
        var session = new Session(server)) {
      data.sendTo(session);
      session.run("SAVE");
    }
    return Files.readAllBytes(scratch.resolve("dump.rdb"));
  }

  private SalvageReport salvageWithZeroed(byte[] base, int... pages) throws IOException {
    for (int page : pages) {
      Arrays.fill(base, page * PAGE, (page + 1) * PAGE, (byte) 0);
    }
    Path file = Files.write(scratch.resolve("dump.rdb"), base);
    return AofRepair.of(file).salvageTo(scratch.resolve("out"));
  }

  private Map<String, String> salvaged() throws Exception {
    return Session.dataOf(AofFiles.load(scratch.resolve("out"), scratch));
  }

  @Test
  void keysWhoseNamesAreNoTextComeBackToo() throws Exception {
    salvageWithZeroed(saved(new MixedData(1).ordinary("\1\377", 3000)), 3);

    assertThat(salvaged()).hasSizeGreaterThan(2900);
  }

  @Test
  void aDatabaseWithAnothersKeysIsNotTakenForACopy() throws Exception {
    var data =
        new MixedData(1)
            .add("DEBUG", "POPULATE", 5000)
            .add("SELECT", 1)
            .add("DEBUG", "POPULATE", 5000);

    salvageWithZeroed(saved(data), 28, 46);

    assertThat(salvaged()).hasSizeGreaterThan(9500);
  }

  @Test
  void aPageInsideALargeStringIsNamedBesideOtherDamageAndOneInALibraryLeavesThatOut()
      throws Exception {
    String library =
        "#!lua name=l\n"
            + "-- a comment\n".repeat(1000)
            + "redis.register_function('f', function() end)";
    byte[] base =
        saved(
            new MixedData(1)
                .add("FUNCTION", "LOAD", library)
                .add("SET", "blob", "v".repeat(20_000))
                .add("SELECT", 1)
                .ordinary("key:", 1000));

    SalvageReport report = salvageWithZeroed(base, 1, 5, 12);

    assertThat(report.notices()).anyMatch(notice(Kind.DATA_LOST, "left out the function library"));
    assertThat(report.uncertainKeys())
        .anyMatch(
            key ->
                key.name().equals(RespBulkString.of("blob"))
                    && key.reason().startsWith("it is large enough"));
    assertThat(salvaged()).hasSizeGreaterThan(900);
  }
}
