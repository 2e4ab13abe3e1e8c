package io.respcodec.nio.aof;

import static io.respcodec.nio.aof.Aofs.replay;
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
import org.junit.jupiter.params.provider.ValueSource;

/** What opening a writer does with the directory and with the files that it finds there. */
class AofWriterDirectoryTest {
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
}
