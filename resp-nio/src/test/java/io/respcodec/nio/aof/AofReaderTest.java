package io.respcodec.nio.aof;

import static io.respcodec.nio.aof.Aofs.entries;
import static io.respcodec.nio.aof.Aofs.fault;
import static io.respcodec.nio.aof.Aofs.reader;
import static io.respcodec.nio.aof.Aofs.resp;
import static io.respcodec.testing.Bytes.latin1;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.respcodec.RespBulkString;
import io.respcodec.RespLimits;
import io.respcodec.testing.Allocation;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AofReaderTest {
  private static final String SET = resp("SET k v");

  @TempDir Path directory;

  @Test
  void commandsKnowTheirPlaceDatabaseTimeAndTransaction() throws IOException {
    String before = SET + "#TS:1700000000\r\n";
    List<AofEntry> entries =
        entries(reader(before + resp("multi", "select 3", "del a b", "exec") + "#note\r\n"));

    assertThat(entries.get(0).timestamp()).isEmpty();
    assertThat(entries.get(0).transaction()).isEmpty();
    var delete = (AofCommand) entries.get(4);
    assertThat(delete.name()).isEqualTo("DEL");
    assertThat(delete.keys()).containsExactly(RespBulkString.of("a"), RespBulkString.of("b"));
    assertThat(delete).hasToString("test.aof:" + (before + resp("multi", "select 3")).length());
    assertThat(delete.database()).isEqualTo(3);
    assertThat(delete.timestamp()).contains(Instant.ofEpochSecond(1_700_000_000));
    assertThat(entries.subList(2, 6))
        .allSatisfy(entry -> assertThat(entry.transaction()).hasValue(before.length()));
    assertThat(((AofAnnotation) entries.get(6)).bytes()).asString().isEqualTo("note");
    assertThat(entries.get(6).transaction()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "PING\r\n",
        "*0\r\n",
        "*-1\r\n",
        "\r\n",
        "\0",
        "*1\r\n$4\r\nEXEC\r\n",
        "*1\r\n$1\r\nab\r\n",
        "#TS:17*1\r\n",
        "#TS:17\0\0"
      })
  void whatOnlyTheNetworkAllowsOrNothingDoesIsMalformed(String bad) {
    AofException fault = fault(reader(SET + bad + SET.repeat(5)));

    assertThat(fault.kind()).isEqualTo(AofException.Kind.MALFORMED);
    assertThat(fault.validUpTo()).isEqualTo(SET.length());
    assertThat(fault.excerpt()).isNotEmpty();
  }

  @Test
  void replayStopsBeforeAnUnfinishedTransactionWhereverTheFileIsCut() {
    String transaction = resp("MULTI", "INCR a") + "#TS:5\r\n" + resp("INCR b", "EXEC");
    for (int cut = 1; cut < transaction.length(); cut++) {
      List<String> replayed = new ArrayList<>();
      AofReader reader = reader(SET + transaction.substring(0, cut));

      AofException fault =
          catchThrowableOfType(
              AofException.class, () -> reader.replay(c -> replayed.add(Aofs.words(c))));

      assertThat(replayed).containsExactly("SET k v");
      assertThat(fault.validUpTo()).isEqualTo(SET.length());
      assertThat(fault.kind())
          .isIn(AofException.Kind.TRUNCATED, AofException.Kind.OPEN_TRANSACTION);
    }
  }

  @Test
  void eachFileStartsInDatabaseZero() throws IOException {
    twoFiles(resp("SELECT 2", "SET a 1"), resp("SET b 2"));

    assertThat(Aofs.replay(directory))
        .containsExactly("SELECT 2", "SET a 1", "SELECT 0", "SET b 2");
  }

  @Test
  void aFaultSticksUntilReadingIsResumedAtTheNextFile() throws IOException {
    twoFiles("oops" + SET, SET);
    try (AofReader reader = AofReader.open(directory)) {
      AofException fault = catchThrowableOfType(AofException.class, reader::next);
      assertThat(fault).hasMessageStartingWith("a, offset 0: expected a command");
      assertThatThrownBy(reader::next).isSameAs(fault);

      reader.resume();

      assertThat(reader.next()).hasToString("b:0");
      assertThat(reader.next()).isNull();
    }
  }

  @Test
  void aValueOverTheLimitIsALimitAndNotDamage() {
    RespLimits limits = RespLimits.builder().maxBulkLength(3).build();

    AofException fault = fault(reader(resp("SET k four")).limits(limits));

    assertThat(fault.kind()).isEqualTo(AofException.Kind.LIMIT);
    assertThat(fault).hasMessageContaining("maxBulkLength");
  }

  @Test
  void offsetsGoPastFourGibibytesInLittleMemory() throws IOException {
    int length = 1 << 29;
    byte[] header = latin1("*2\r\n$4\r\nECHO\r\n$" + length + "\r\n");
    long period = header.length + length + 2L;
    // Payloads are whatever the buffer held, so the stream costs little to make.
    var stream =
        new InputStream() {
          long at;

          @Override
          public int read() {
            long index = at++ % period;
            return index < header.length ? header[(int) index] : index == period - 2 ? '\r' : '\n';
          }

          @Override
          public int read(byte[] bytes, int offset, int max) {
            if (at == 9 * period + 3) {
              return -1;
            }
            long index = at % period;
            if (index < header.length || index >= period - 2) {
              bytes[offset] = (byte) read();
              return 1;
            }
            int count = (int) Math.min(max, period - 2 - index);
            at += count;
            return count;
          }
        };

    AofException fault = fault(AofReader.open(stream, "big").truncateArguments(32));

    assertThat(fault.kind()).isEqualTo(AofException.Kind.TRUNCATED);
    assertThat(fault.validUpTo()).isEqualTo(9 * period).isGreaterThan(1L << 32);
  }

  @Test
  void readingAllocatesNothingForACommand() throws IOException {
    try (AofReader reader =
        reader(resp("SELECT 1", "MULTI", "SET k v", "EXEC").repeat(20_000)).reuseCommands()) {
      Runnable readMany =
          () -> {
            try {
              for (int i = 0; i < 4000; i++) {
                requireNonNull(reader.next());
              }
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            }
          };

      assertThat(Allocation.bytesAllocatedOnceWarm(readMany)).isLessThan(1000);
    }
  }

  @Test
  void joinedGzipMembersAreOneFileAndAShortOneIsNoTornTail() throws IOException {
    var packed = new ByteArrayOutputStream();
    for (int member = 0; member < 2; member++) {
      try (var gzip = new GZIPOutputStream(packed)) {
        gzip.write(latin1(SET));
      }
    }
    String bytes = latin1(packed.toByteArray());

    assertThat(entries(reader(bytes))).hasSize(2);
    assertThat(fault(reader(bytes.substring(0, bytes.length() - 12))))
        .hasMessageContaining("the gzip data stops short");
  }

  @Test
  void contentDecidesWhatIsAManifest() throws IOException {
    twoFiles(SET, "");
    Path manifest = Files.move(directory.resolve("x.manifest"), directory.resolve("list.txt"));
    Path log = Files.writeString(directory.resolve("log.manifest"), resp("SET file seq"));

    assertThat(Aofs.replay(manifest)).containsExactly("SET k v");
    assertThat(Aofs.replay(log)).containsExactly("SET file seq");
  }

  @Test
  void aDirectoryOfSeveralAofsIsRefusedByName() throws IOException {
    twoFiles(SET, SET);
    Files.copy(directory.resolve("x.manifest"), directory.resolve("y.manifest"));

    assertThatThrownBy(() -> AofReader.open(directory))
        .hasMessageContaining("x.manifest, y.manifest");
  }

  @Test
  void aLinkOutOfTheDirectoryIsRefused(@TempDir Path elsewhere) throws IOException {
    twoFiles(SET, SET);
    Files.createSymbolicLink(
        directory.resolve("b"), Files.move(directory.resolve("b"), elsewhere.resolve("b")));

    assertThat(fault(AofReader.open(directory))).hasMessageContaining("leads out of the directory");
  }

  private void twoFiles(String first, String second) throws IOException {
    Files.write(directory.resolve("a"), latin1(first));
    Files.write(directory.resolve("b"), latin1(second));
    Files.writeString(
        directory.resolve("x.manifest"), "file b seq 1 type i\nfile a seq 1 type b\n");
  }
}
