package io.respcodec.nio.aof;

import static io.respcodec.nio.aof.Aofs.replay;
import static io.respcodec.nio.aof.Aofs.resp;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.command.Command;
import io.respcodec.nio.disk.Disk;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What opening a writer does with the directory and with the files that it finds there. */
class AofWriterDirectoryTest {
  private static final String BASE = "appendonly.aof.1.base.aof";
  private static final Command A = Command.of("INCR", "a");

  @TempDir Path directory;
  private final FailingDisk disk = new FailingDisk();

  private AofWriter open(Path path) throws IOException {
    return AofWriter.builder(path).fsync(AofWriter.Fsync.ALWAYS).disk(disk).open();
  }

  @Test
  void aManifestThatCouldNotBeSyncedIsSyncedBeforeTheLogOpensAgain() throws IOException {
    disk.syncsLeft = 2; // The third sync is the directory's, after the manifest was renamed.
    assertThatThrownBy(() -> open(directory)).hasMessage("Input/output error");
    assertThat(directory.resolve("appendonly.aof.manifest")).exists();

    assertThatThrownBy(() -> open(directory)).hasMessage("Input/output error");
    disk.syncsLeft = Integer.MAX_VALUE;
    disk.synced.clear();
    try (AofWriter writer = open(directory)) {
      writer.append(0, A);
    }
    assertThat(disk.synced).containsExactly("directory", "appendonly.aof.1.incr.aof");
  }

  @Test
  void whatAKilledProcessLeftUnsyncedIsDurableBeforeItCanBeLoaded() throws IOException {
    open(directory).close();
    Path log = Files.writeString(directory.resolve("appendonly.aof.1.incr.aof"), resp("INCR a"));

    try (AofWriter writer = open(directory)) {
      assertThat(disk.durableSize).hasValue(Files.size(log)).hasValue(writer.size());
    }
  }

  @Test
  void theParentOfEveryNewDirectoryIsSynced() throws IOException {
    open(directory.resolve("a/b/c")).close();

    assertThat(disk.syncedDirectories)
        .startsWith(directory, directory.resolve("a"), directory.resolve("a/b"));
  }

  @Test
  void aParentThatCouldNotBeSyncedIsSyncedAtTheNextAttempt() throws IOException {
    disk.syncsLeft = 1;
    assertThatThrownBy(() -> open(directory.resolve("a/b/c"))).hasMessage("Input/output error");
    disk.syncsLeft = Integer.MAX_VALUE;
    disk.syncedDirectories.clear();

    open(directory.resolve("a/b/c")).close();

    assertThat(disk.syncedDirectories).startsWith(directory.resolve("a"), directory.resolve("a/b"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"EINVAL", "EBADF"})
  void aFileSystemThatCannotSyncDirectoriesStillHoldsALog(String error) throws IOException {
    Path file = Files.createFile(directory.resolve("read-only"));
    var limited =
        new Disk() {
          @Override
          protected void forceDirectory(Path unused) throws IOException {
            // The errors come from the system, so they are in its words and language.
            try (var readOnly = new RandomAccessFile(file.toFile(), "r")) {
              if (error.equals("EINVAL")) {
                readOnly.setLength(1);
              } else {
                readOnly.write(1);
              }
            }
            throw new AssertionError("the system did not report " + error);
          }
        };

    try (AofWriter writer = AofWriter.builder(directory.resolve("log")).disk(limited).open();
        AofWriter.Rewrite rewrite = writer.rewrite()) {
      writer.append(0, A);
      rewrite.commit();
    }
    assertThat(replay(directory.resolve("log"))).containsExactly("SELECT 0", "INCR a");
  }

  @Test
  void aNewLogNeverHidesTheAppendonlydirInsideItsDirectory() throws IOException {
    Path nested = directory.resolve("appendonlydir");
    try (AofWriter writer = AofWriter.open(nested)) {
      writer.append(0, A);
    }

    assertThatThrownBy(() -> open(directory)).hasMessageStartingWith(nested.toString());
    assertThat(Aofs.list(directory)).containsExactly("appendonlydir");
    assertThat(replay(directory)).containsExactly("SELECT 0", "INCR a");
  }

  @Test
  void anExistingLogStillOpensBesideAnAppendonlydir() throws IOException {
    open(directory).close();
    Files.createDirectory(directory.resolve("appendonlydir"));

    try (AofWriter writer = open(directory)) {
      writer.append(0, A);
    }
    assertThat(replay(directory)).containsExactly("SELECT 0", "INCR a");
  }

  @Test
  void aNewDirectoryNeverHidesTheSingleFileBesideIt() throws IOException {
    Path single = Files.writeString(directory.resolve("appendonly.aof"), resp("INCR a"));

    assertThatThrownBy(() -> AofWriter.open(directory.resolve("appendonlydir")))
        .hasMessageStartingWith(single.toString());
    assertThat(Aofs.list(directory)).containsExactly("appendonly.aof");
  }

  @ParameterizedTest
  @ValueSource(strings = {"appendonly.aof.1.incr.aof", "appendonly.aof.2.incr.aof"})
  void aListedFileThatIsMissingIsReportedAndNotCreated(String missing) throws IOException {
    try (AofWriter writer = open(directory)) {
      writer.rewrite().close();
    }
    Files.delete(directory.resolve(missing));

    assertThatThrownBy(() -> open(directory))
        .isInstanceOfSatisfying(
            AofException.class, e -> assertThat(e.kind()).isEqualTo(AofException.Kind.MISSING_FILE))
        .hasMessageStartingWith(missing);
    assertThat(directory.resolve(missing)).doesNotExist();
  }

  private void create(String names) throws IOException {
    for (String name : names.split(" ", -1)) {
      Files.writeString(directory.resolve(name), resp("INCR old"));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "old.aof, old.aof, name old.aof",
    "._old.aof old.aof, old.aof, name old.aof",
    "one.aof two.aof, one.aof, name one.aof",
    "old.aof.manifest, old.aof.manifest, name old.aof",
    "old.aof.3.incr.aof, old.aof.3.incr.aof, name old.aof",
    "appendonly.aof old.manifest, old.manifest, name old",
    "appendonly.aof.gz, appendonly.aof.gz, decompress it"
  })
  void aNewLogNeverHidesAnAofOfAnotherName(String files, String hidden, String advice)
      throws IOException {
    create(files);

    assertThatThrownBy(() -> open(directory))
        .hasMessageStartingWith(directory.resolve(hidden) + ": ")
        .hasMessageContaining(advice);
    assertThat(Aofs.list(directory)).containsExactly(files.split(" ", -1));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"._old.aof", "._old.aof.manifest", "temp-rewriteaof-7.aof", "notes.txt dump.rdb"})
  void filesThatAreNoAofDoNotStopANewLog(String files) throws IOException {
    create(files);
    try (AofWriter writer = open(directory)) {
      writer.append(0, A);
    }

    assertThat(replay(directory)).containsExactly("SELECT 0", "INCR a");
  }

  @Test
  void oneOfTwoSingleFilesIsOpenedByItsName() throws IOException {
    create("one.aof two.aof");
    try (AofWriter writer = AofWriter.builder(directory).fileName("one.aof").open()) {
      writer.append(0, A);
    }

    assertThat(replay(directory)).containsExactly("INCR old", "SELECT 0", "INCR a");
    assertThat(directory.resolve("two.aof")).hasContent(resp("INCR old"));
  }

  @Test
  void theBaseOfAnInterruptedCommitIsSetAsideEachTime() throws IOException {
    for (int attempt = 1; attempt <= 2; attempt++) {
      try (AofWriter writer = open(directory)) {
        writer.append(0, A);
        try (AofWriter.Rewrite rewrite = writer.rewrite()) {
          rewrite.append(0, Command.of("SET", "a", Integer.toString(attempt)));
          disk.syncsLeft = 1; // The base is synced and renamed, and the next step fails.
          assertThatThrownBy(rewrite::commit).hasMessage("Input/output error");
          disk.syncsLeft = Integer.MAX_VALUE;
        }
      }
      assertThat(directory.resolve(BASE)).exists();
    }
    open(directory).close();

    assertThat(directory.resolve(BASE)).doesNotExist();
    assertThat(directory.resolve(BASE + ".unlisted")).hasContent(resp("SELECT 0", "SET a 1"));
    assertThat(directory.resolve(BASE + ".unlisted.2")).hasContent(resp("SELECT 0", "SET a 2"));
    assertThat(replay(directory)).containsExactly("SELECT 0", "INCR a", "SELECT 0", "INCR a");
  }

  @Test
  void leftoversThatAreAnAofOfTheirOwnKeepTheirNamesAndAreNeverOverwritten() throws IOException {
    try (AofWriter writer = open(directory)) {
      writer.rewrite().close();
    }
    create(BASE + " appendonly.aof.7.incr.aof");

    try (AofWriter writer = open(directory);
        AofWriter.Rewrite rewrite = writer.rewrite()) {
      assertThat(directory.resolve(BASE)).hasContent(resp("INCR old"));
      rewrite.commit();
    }
    assertThat(directory.resolve(BASE + ".unlisted")).hasContent(resp("INCR old"));
    assertThat(replay(directory)).isEmpty();
  }
}
