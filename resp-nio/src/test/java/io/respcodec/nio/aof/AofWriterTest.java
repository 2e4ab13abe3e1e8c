package io.respcodec.nio.aof;

import static io.respcodec.nio.aof.Aofs.replay;
import static io.respcodec.nio.aof.Aofs.resp;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.command.Command;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.Iterator;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AofWriterTest {
  private static final String LOG = "appendonly.aof.1.incr.aof";
  private static final Command A = Command.of("INCR", "a");
  private static final Command B = Command.of("INCR", "b");

  @TempDir Path directory;
  private final FailingDisk disk = new FailingDisk();

  private AofWriter open(AofWriter.Fsync fsync) throws IOException {
    return AofWriter.builder(directory).fsync(fsync).disk(disk).open();
  }

  private AofWriter open() throws IOException {
    return open(AofWriter.Fsync.ALWAYS);
  }

  @Test
  void itAddsSelectTimestampsAndTransactionsAsAServerDoes() throws IOException {
    Iterator<Integer> seconds = List.of(7, 7, 8).iterator();
    try (AofWriter writer =
        AofWriter.builder(directory)
            .timestamps(() -> Instant.ofEpochSecond(seconds.next()))
            .open()) {
      writer.append(0, A);
      writer.appendTransaction(2, List.of(A, Command.of("SELECT", "3"), B));
      writer.append(3, B);
      assertThat(writer.size()).isEqualTo(Files.size(directory.resolve(LOG)));
    }

    assertThat(Files.readString(directory.resolve(LOG)))
        .isEqualTo(
            "#TS:7\r\n"
                + resp("SELECT 0", "INCR a", "SELECT 2", "MULTI", "INCR a", "SELECT 3", "INCR b")
                + resp("EXEC")
                + "#TS:8\r\n"
                + resp("INCR b"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"multi", "EXEC", "SELECT", "DISCARD"})
  void commandsThatWouldBreakTheLogAreRefused(String name) throws IOException {
    try (AofWriter writer = open()) {
      assertThatThrownBy(() -> writer.appendTransaction(0, List.of(A, Command.of(name))))
          .isInstanceOf(IllegalArgumentException.class);
      writer.append(0, B);
    }

    assertThat(replay(directory)).containsExactly("SELECT 0", "INCR b");
  }

  @Test
  void aDiskThatFillsAtAnyByteLeavesNoPartOfTheWrite() throws IOException {
    int length = resp("SELECT 1", "MULTI", "INCR a", "INCR b", "EXEC").length();
    try (AofWriter writer = open()) {
      for (int free = 0; free < length; free++) {
        disk.freeBytes = free;
        assertThatThrownBy(() -> writer.appendTransaction(1, List.of(A, B)))
            .hasMessage("No space left on device");
        assertThat(directory.resolve(LOG)).isEmptyFile();
      }
      disk.freeBytes = Long.MAX_VALUE;
      writer.append(1, B);
    }

    assertThat(replay(directory)).containsExactly("SELECT 1", "INCR b");
  }

  @Test
  void nothingIsWrittenAfterAPartThatCannotBeTakenBack() throws IOException {
    AofWriter writer = open();
    writer.append(0, A);
    disk.freeBytes = 5;
    disk.truncateFails = true;
    assertThatThrownBy(() -> writer.append(0, B)).hasMessage("No space left on device");
    disk.freeBytes = Long.MAX_VALUE;
    disk.truncateFails = false;

    assertThatThrownBy(() -> writer.append(0, B)).hasMessageContaining("opened again");
    assertThatThrownBy(writer::close).hasMessageContaining("opened again");
    open().close();
    assertThat(replay(directory)).containsExactly("SELECT 0", "INCR a");
  }

  @Test
  void aFailedFsyncReachesTheCallerAndIsNeverForgotten() throws IOException {
    AofWriter writer = open();
    writer.append(0, A);
    disk.syncsLeft = 0;
    assertThatThrownBy(() -> writer.append(0, B)).hasMessage("Input/output error");
    disk.syncsLeft = 9;

    assertThatThrownBy(() -> writer.append(0, B)).hasMessageContaining("Input/output error");
    assertThatThrownBy(writer::close).isInstanceOf(IOException.class);
    assertThat(replay(directory)).containsExactly("SELECT 0", "INCR a");
  }

  @Test
  @Timeout(60)
  void aFailedBackgroundFsyncReachesTheNextCall() throws Exception {
    open().close();
    disk.synced.clear();
    disk.syncsLeft = 1;
    AofWriter writer = open(AofWriter.Fsync.EVERYSEC);

    assertThat(disk.synced.take()).isEqualTo("directory");
    assertThat(disk.synced.take()).isEqualTo(LOG);
    assertThatThrownBy(writer::close).hasMessageContaining("Input/output error");
  }

  @ParameterizedTest
  @CsvSource({"ALWAYS, 2", "NO, 0"})
  void thePolicySaysWhetherAnAppendSyncs(AofWriter.Fsync fsync, int syncs) throws IOException {
    try (AofWriter writer = open(fsync)) {
      disk.synced.clear();
      writer.append(0, A);
      writer.append(0, B);
      assertThat(disk.synced).hasSize(syncs);
    }
    assertThat(disk.synced).contains(LOG);
  }

  @ParameterizedTest
  @ValueSource(strings = {"*2\r\n$4\r\nIN", "*1\r\n$5\r\nMULTI\r\n*2\r", "#TS:17", "*2\r\n\0\0\0"})
  void reopeningMovesATornTailAside(String tail) throws IOException {
    open().close();
    Files.writeString(directory.resolve(LOG), resp("SELECT 4", "INCR a") + tail);

    try (AofWriter writer = open()) {
      assertThat(Files.readString(writer.savedTail().orElseThrow())).isEqualTo(tail);
      writer.append(0, B);
    }

    assertThat(replay(directory)).containsExactly("SELECT 4", "INCR a", "SELECT 0", "INCR b");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 65_505, 200_000})
  void aDamagedLengthThatHidesLaterCommandsIsNotCut(int valueLength) throws IOException {
    open().close();
    String damaged =
        "*2\r\n$4\r\nINCR\r\n$999999\r\n" + "v".repeat(valueLength) + "\r\n" + resp("INCR b");
    Files.writeString(directory.resolve(LOG), damaged);

    assertThatThrownBy(this::open).hasMessageContaining("more commands seem to follow");
    assertThat(Files.readString(directory.resolve(LOG))).isEqualTo(damaged);

    Files.writeString(directory.resolve(LOG), damaged + "a value, torn");
    try (AofWriter writer = open()) {
      assertThat(writer.savedTail()).isPresent();
    }
  }

  @Test
  void aCopyThatDoesNotFitTheDiskIsNotLeftBehind() throws IOException {
    open().close();
    Files.writeString(directory.resolve(LOG), resp("INCR a") + "*2\r\n$4\r\nIN");
    List<String> before = Aofs.list(directory);
    disk.freeBytes = 0;

    assertThatThrownBy(this::open).hasMessageContaining("No space left on device");
    assertThat(Aofs.list(directory)).isEqualTo(before);
  }

  @Test
  void otherDamageAndALostManifestAreLeftForTheOperator() throws IOException {
    open().close();
    String damaged = resp("INCR a") + "\0\0" + resp("INCR b");
    Files.writeString(directory.resolve(LOG), damaged);

    assertThatThrownBy(this::open).hasMessageStartingWith(LOG + ", offset 21");
    Files.delete(directory.resolve("appendonly.aof.manifest"));
    assertThatThrownBy(this::open).hasMessageContaining("the manifest is missing");
    assertThat(Files.readString(directory.resolve(LOG))).isEqualTo(damaged);
  }

  @Test
  void aSingleFileBecomesTheBase() throws IOException {
    Files.writeString(directory.resolve("appendonly.aof"), resp("INCR a"));
    try (AofWriter writer = open()) {
      writer.append(0, B);
    }

    assertThat(replay(directory)).containsExactly("INCR a", "SELECT 0", "INCR b");
  }

  @Test
  void aTornTailIsCutAfterAnIntactSnapshotOfAnUnknownType() throws IOException {
    String whole = Aofs.withChecksum("REDIS0017\0\1a\1x\43\1k\377??\377") + resp("INCR a");
    Path single = Files.write(directory.resolve("appendonly.aof"), latin1(whole + "*2\r\n$4"));

    try (AofWriter writer = open()) {
      assertThat(writer.savedTail().orElseThrow()).hasBinaryContent(latin1("*2\r\n$4"));
    }
    assertThat(single).hasBinaryContent(latin1(whole));
  }

  @Test
  void onlyOneWriterHasADirectoryAtATime() throws IOException {
    AofWriter first = open();
    assertThatThrownBy(this::open).hasMessageContaining("another writer");
    first.close();

    assertThatThrownBy(() -> first.append(0, A)).hasMessage("the AOF is closed");
    open().close();
  }

  @Test
  void aRewriteReplacesHistoryAndKeepsWhatCameMeanwhile() throws IOException {
    try (AofWriter writer = open()) {
      writer.append(0, A);
      try (AofWriter.Rewrite rewrite = writer.rewrite()) {
        writer.append(0, B);
        rewrite.append(0, Command.of("SET", "a", "1"));
        disk.synced.clear();
        rewrite.commit();
      }
      assertThat(writer.size())
          .isEqualTo(resp("SELECT 0", "SET a 1", "SELECT 0", "INCR b").length());
    }

    assertThat(disk.synced)
        .startsWith(
            "temp-appendonly.aof.rewrite",
            "directory",
            "temp-appendonly.aof.manifest",
            "directory");
    assertThat(replay(directory)).containsExactly("SELECT 0", "SET a 1", "SELECT 0", "INCR b");
    assertThat(Aofs.list(directory))
        .containsExactly(
            "appendonly.aof.1.base.aof",
            "appendonly.aof.2.incr.aof",
            "appendonly.aof.lock",
            "appendonly.aof.manifest");
  }

  @Test
  void aRewriteThatFailsAtAnyStepLosesNothingAndDoublesNothing() throws IOException {
    int count = 0;
    for (boolean failed = true; failed; ) {
      disk.syncsLeft = Integer.MAX_VALUE;
      try (AofWriter writer = open()) {
        writer.append(0, A);
        disk.syncsLeft = count++;
        try (AofWriter.Rewrite rewrite = writer.rewrite()) {
          for (int i = 0; i < count; i++) {
            rewrite.append(0, A);
          }
          rewrite.commit();
        }
        failed = false;
      } catch (IOException e) {
        assertThat(e).hasMessage("Input/output error");
      }
      assertThat(replay(directory)).filteredOn("INCR a"::equals).hasSize(count);
    }
    assertThat(count).isGreaterThan(8);
  }

  @Test
  void aTransactionWithNeedlessSelectsCanBeTornAtAnyByte() throws IOException {
    Command zero = Command.of("SELECT", "0");
    Command one = Command.of("SELECT", "1");
    try (AofWriter writer = open()) {
      writer.appendTransaction(1, List.of(zero, A, zero, B, one, zero, A, one, one, B, zero));
      writer.appendTransaction(0, List.of(zero));
    }
    String whole = Files.readString(directory.resolve(LOG));
    assertThat(whole)
        .isEqualTo(
            resp("SELECT 0", "MULTI", "INCR a", "INCR b", "INCR a", "SELECT 1", "INCR b", "EXEC"));

    for (int length = 0; length < whole.length(); length++) {
      Files.writeString(directory.resolve(LOG), whole.substring(0, length));
      open().close();
      assertThat(replay(directory)).isSubsetOf("SELECT 0");
    }
  }

  @Test
  void aSavedTailAndTheFilesOfARewriteStayAsPrivateAsTheLog() throws IOException {
    open().close();
    var permissions = PosixFilePermissions.fromString("rw-------");
    Files.writeString(directory.resolve(LOG), resp("INCR a") + "*2\r\n$4\r\nIN");
    Files.setPosixFilePermissions(directory.resolve(LOG), permissions);

    try (AofWriter writer = open();
        AofWriter.Rewrite rewrite = writer.rewrite()) {
      rewrite.commit();
    }

    for (String name :
        List.of(LOG + ".21.cut", "appendonly.aof.1.base.aof", "appendonly.aof.2.incr.aof")) {
      assertThat(Files.getPosixFilePermissions(directory.resolve(name))).isEqualTo(permissions);
    }
  }
}
