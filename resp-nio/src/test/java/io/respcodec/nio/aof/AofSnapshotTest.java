package io.respcodec.nio.aof;

import static io.respcodec.nio.aof.Aofs.entries;
import static io.respcodec.nio.aof.Aofs.fault;
import static io.respcodec.nio.aof.Aofs.reader;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import io.respcodec.testing.Allocation;
import io.respcodec.testing.Project;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class AofSnapshotTest {
  private static final String END = "\377" + "\0".repeat(8);
  private static final String TIME = "\1".repeat(8);

  @Test
  void theChecksumOfTheStandardTextIsTheDocumentedOne() {
    var whole = new Crc64();
    var byBytes = new Crc64();
    whole.update(latin1("123456789"));
    "123456789".chars().forEach(byBytes::update);

    assertThat(whole.getValue()).isEqualTo(0xE9C6D914C4B8D9CAL).isEqualTo(byBytes.getValue());
  }

  @ParameterizedTest
  @ValueSource(strings = {"redis86-rdb-base", "valkey91-rdb-base", "redis86-module-data"})
  void realSnapshotsAreWalkedWhateverTheReadsBring(String name) throws IOException {
    JsonNode file = Project.json(Aofs.sample(name).resolve("expected.json")).get("files").get(0);
    byte[] bytes = Files.readAllBytes(Aofs.sample(name).resolve(file.get("name").asText()));
    var trickle =
        new ByteArrayInputStream(bytes) {
          @Override
          public synchronized int read(byte[] target, int offset, int length) {
            return super.read(target, offset, 1);
          }

          @Override
          public synchronized int available() {
            return 0;
          }
        };

    List<AofEntry> entries = entries(AofReader.open(trickle, name));

    assertThat(entries.stream().mapToLong(AofEntry::size).sum()).isEqualTo(bytes.length);
    List<SnapshotKey> keys = keys(entries);
    for (Map.Entry<String, JsonNode> type : file.at("/rdb/types").properties()) {
      assertThat(keys)
          .filteredOn(key -> key.rdbType() == Integer.parseInt(type.getKey()))
          .hasSize(type.getValue().asInt());
    }
    assertThat(keys)
        .filteredOn(key -> key.expiry().isPresent())
        .hasSize(file.at("/rdb/opcodes/252").asInt());
    assertThat(keys.stream().map(SnapshotKey::toRestore).toList())
        .isEqualTo(
            keys(entries(reader(latin1(bytes)))).stream().map(SnapshotKey::toRestore).toList());
  }

  static Stream<Arguments> rareTypes() {
    return Stream.of(
        Arguments.of("REDIS0006", 1, "\2\1a\300\7", "list"),
        Arguments.of("REDIS0006", 3, "\2\1a\0031.5\1b\376", "zset"),
        Arguments.of("REDIS0006", 9, "\3abc", "hash"),
        Arguments.of("REDIS0006", 10, "\3abc", "list"),
        Arguments.of("REDIS0012", 22, "\1\100\377\1f\1v", "hash"),
        Arguments.of("REDIS0012", 23, "\3abc", "hash"),
        Arguments.of("VALKEY080", 22, "\1\1f\1v" + TIME, "hash"));
  }

  @ParameterizedTest
  @MethodSource("rareTypes")
  void typesThatServersSeldomWriteFollowTheirForksLayout(
      String header, int type, String value, String name) throws IOException {
    List<SnapshotKey> keys = keys(entries(reader(header + (char) type + "\1k" + value + END)));

    assertThat(keys).extracting(SnapshotKey::type).containsExactly(name);
    assertThat(keys.get(0).size()).isEqualTo(3 + value.length());
  }

  @Test
  void expiryInSecondsAndAccessHistoryReachTheRestore() throws IOException {
    String records = "\375\2\0\0\0\370\11\0\1a\1v" + "\371\5\0\301\376\377\1v";

    assertThat(keys(entries(reader("REDIS0009" + records + END))))
        .extracting(key -> Aofs.words(key.toRestore()).replaceAll("(?s)\0\1v\11\0.{8}", "VALUE"))
        .containsExactly(
            "RESTORE a 2000 VALUE REPLACE ABSTTL IDLETIME 9",
            "RESTORE -2 0 VALUE REPLACE ABSTTL FREQ 5");
  }

  @Test
  void aPackedKeyIsUnpackedAsFarAsItIsKept() throws IOException {
    String rdb = "REDIS0009\0" + "\303\6\62" + "\1ab" + "\340\47\1" + "\1v" + END;

    assertThat(keys(entries(reader(rdb))).get(0).key().text()).isEqualTo("ab".repeat(25));
    SnapshotKey start = keys(entries(reader(rdb).truncateArguments(32))).get(0);
    assertThat(start.key().text()).isEqualTo("ab".repeat(16));
    assertThat(start.keyLength()).isEqualTo(50);
    assertThatThrownBy(start::toRestore).isInstanceOf(IllegalStateException.class);
  }

  @ParameterizedTest
  @CsvSource({
    "REDIS0015, 30, 9, RDB type 30 (a hash with a template)",
    "VALKEY081, 23, 9, RDB type 23 (a path hash)",
    "REDIS0013, 27, 9, RDB type 27",
    "REDIS0013, 6, 9, RDB type 6",
    "REDIS0010, 246, 9, RDB opcode 246",
    "VALKEY080, 24, 9, RDB type 24"
  })
  void whatIsUnknownIsUnsupportedAndNotDamage(String header, int type, long offset, String what) {
    AofException fault = fault(reader(header + (char) type + "\1k\1v" + END));

    assertThat(fault.kind()).isEqualTo(AofException.Kind.UNSUPPORTED);
    assertThat(fault.offset()).isEqualTo(offset);
    assertThat(fault).hasMessageContaining(what);
  }

  @ParameterizedTest
  @CsvSource({"'', UNSUPPORTED", "more, BAD_SNAPSHOT"})
  void aNewerSnapshotThatEndsInsideANameHasOneVerdictWhateverIsKept(
      String after, AofException.Kind kind) {
    String rdb = Aofs.withChecksum("REDIS0048\0\101\0" + "x".repeat(100) + "\377") + after;

    assertThat(fault(reader(rdb)).kind()).isEqualTo(kind);
    assertThat(fault(reader(rdb).truncateArguments(32)).kind()).isEqualTo(kind);
  }

  @Test
  void replayReportsWhatNoCommandCanRestore() {
    assertThatThrownBy(() -> Aofs.replay(Aofs.sample("redis86-module-data")))
        .hasMessageContainingAll(
            "offset 79: ", "no command can restore", "the data of module type");
    assertThatThrownBy(() -> reader("VALKEY080\363\3job\1\0\7" + END).replay(command -> {}))
        .hasMessageContainingAll("offset 9: ", "no command can restore", "a slot import");
  }

  @Test
  void aDeclaredSizeReservesNothing() {
    String huge = "\200\37\377\377\377";
    for (String record :
        List.of("\0" + huge, "\0\303" + huge + huge + "\0a", "\0\1k" + huge, "\1\1k" + huge)) {
      Runnable read =
          () ->
              assertThat(fault(reader("REDIS0009" + record)).kind())
                  .isEqualTo(AofException.Kind.BAD_SNAPSHOT);

      assertThat(Allocation.bytesAllocatedOnceWarm(read)).isLessThan(1 << 20);
    }
  }

  @Test
  void noChangedByteOrCutGoesUnnoticed() throws IOException {
    Path file = Aofs.sample("redis86-module-data").resolve("appendonly.aof.2.base.rdb");
    byte[] bytes = Files.readAllBytes(file);
    var random = new Random(1);
    for (int at = 1; at < bytes.length; at++) {
      byte[] changed = bytes.clone();
      changed[at] ^= (byte) (1 + random.nextInt(255));

      assertThat(fault(reader(latin1(changed)))).as("byte %d", at).isNotNull();
      assertThat(fault(reader(latin1(Arrays.copyOf(bytes, at)))).kind())
          .isEqualTo(AofException.Kind.BAD_SNAPSHOT);
    }
  }

  private static List<SnapshotKey> keys(List<AofEntry> entries) {
    return entries.stream()
        .filter(SnapshotKey.class::isInstance)
        .map(SnapshotKey.class::cast)
        .toList();
  }
}
