package io.respcodec.nio.aof;

import static io.respcodec.nio.aof.Aofs.replay;
import static io.respcodec.nio.aof.Aofs.resp;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.command.Command;
import io.respcodec.testing.Child;
import io.respcodec.testing.RedisServer;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class AofWriterLockTest {
  private static final String LOG = "appendonly.aof.1.incr.aof";
  private static final String LOCK = "appendonly.aof.lock";
  private static final Command A = Command.of("INCR", "a");

  @TempDir Path root;
  private Path directory;

  @BeforeEach
  void nameTheDirectory() {
    directory = root.resolve("appendonlydir");
  }

  private static String inAnotherProcess(String action, Path path) throws Exception {
    Child.Result result =
        Child.run(
            Child.java("-XX:TieredStopAtLevel=1", Other.class.getName(), action, path.toString()));
    return result.out() + result.err();
  }

  private Path backUp() throws IOException {
    Path backup = Files.createDirectory(root.resolve("backup"));
    for (String name : Aofs.list(directory)) {
      Files.copy(directory.resolve(name), backup.resolve(name));
    }
    return backup;
  }

  @Test
  void aBackupByTheSameProcessLetsNoSecondWriterInAndCanItselfBeOpened() throws Exception {
    try (AofWriter writer = AofWriter.builder(directory).fsync(AofWriter.Fsync.NO).open()) {
      writer.append(0, A);
      Path backup = backUp();

      assertThat(inAnotherProcess("open", directory))
          .contains("another writer has this AOF open in process " + ProcessHandle.current().pid());
      assertThat(inAnotherProcess("open", backup)).isEqualTo("opened");
      writer.append(0, A);
    }
    assertThat(inAnotherProcess("open", directory)).isEqualTo("opened");
  }

  @Test
  void theLockOfEarlierReleasesIsHeldAndIsTakenAgainAfterABackup() throws Exception {
    try (AofWriter writer = AofWriter.builder(directory).fsync(AofWriter.Fsync.NO).open()) {
      assertThat(inAnotherProcess("lock", directory.resolve(LOCK))).isEqualTo("false");
      backUp();
      Thread.sleep(500);
      writer.append(0, A);
      assertThat(inAnotherProcess("lock", directory.resolve(LOCK))).isEqualTo("false");
    }
    assertThat(inAnotherProcess("lock", directory.resolve(LOCK))).isEqualTo("true");
  }

  @Test
  void aLockFileThatNamesAnUnrelatedProcessOrHoldsJunkIsStale() throws Exception {
    AofWriter first = AofWriter.open(directory);
    Path lock = directory.resolve(LOCK);
    String record = Files.readString(lock);
    first.close();
    long parent = ProcessHandle.current().parent().orElseThrow().pid();
    String reusedId = "pid " + parent + "\nstarted 1" + record.substring(record.indexOf("\nfile "));

    for (String text : new String[] {reusedId, "\0".repeat(5000), "pid 1"}) {
      Files.writeString(lock, text);
      AofWriter.open(directory).close();
      assertThat(lock).isEmptyFile();
    }
  }

  @Test
  void bytesThatSomeoneElseAppendedAreKeptAndStopTheWriter() throws Exception {
    AofWriter writer = AofWriter.open(directory);
    writer.append(0, A);
    Files.writeString(directory.resolve(LOG), resp("INCR b"), StandardOpenOption.APPEND);
    Thread.sleep(1); // A burst of appends shares one check.

    assertThatThrownBy(() -> writer.append(0, A))
        .hasMessageContainingAll("another process has written", LOG, "65 bytes");
    assertThatThrownBy(writer::rewrite).hasMessageContaining("opened again");
    assertThatThrownBy(writer::close).hasMessageContaining("opened again");
    AofWriter.open(directory).close();
    assertThat(replay(directory)).containsExactly("SELECT 0", "INCR a", "INCR b");
  }

  @Test
  void aLogThatWasReplacedByACopyStopsTheWriter() throws IOException {
    AofWriter writer = AofWriter.open(directory);
    Files.move(backUp().resolve(LOG), directory.resolve(LOG), StandardCopyOption.REPLACE_EXISTING);

    assertThatThrownBy(writer::sync).hasMessageContaining(LOG + " was deleted or replaced");
    assertThatThrownBy(writer::close).hasMessageContaining("opened again");
  }

  @Test
  void aManifestMayBeCopiedOverItselfButNotChanged() throws IOException {
    AofWriter writer = AofWriter.open(directory);
    Path manifest = directory.resolve("appendonly.aof.manifest");
    Files.move(
        backUp().resolve(manifest.getFileName()), manifest, StandardCopyOption.REPLACE_EXISTING);
    writer.sync();
    Files.writeString(manifest, "file other seq 2 type i\n", StandardOpenOption.APPEND);

    assertThatThrownBy(writer::rewrite).hasMessageContaining("manifest was changed");
    assertThatThrownBy(writer::close).hasMessageContaining("opened again");
    assertThat(manifest).content().contains("file other");
  }

  @Test
  void aServersRewriteOfTheSameDirectoryStopsTheWriter() throws Exception {
    RedisServer.assumeInstalled();
    AofWriter writer = AofWriter.open(directory);
    writer.append(0, A);
    try (RedisServer server = RedisServer.start(root, "--appendonly", "yes")) {
      server.cli("BGREWRITEAOF");
      assertThatThrownBy(() -> writer.append(0, A))
          .hasMessageContaining("another process has written");
    }
    assertThatThrownBy(writer::close).hasMessageContaining("opened again");
  }

  /** Opens a writer, or tries the whole-file lock that earlier releases take. */
  static final class Other {
    private Other() {}

    public static void main(String[] arguments) throws IOException {
      Path path = Path.of(arguments[1]);
      if (arguments[0].equals("lock")) {
        try (FileChannel channel = FileChannel.open(path, StandardOpenOption.WRITE)) {
          System.out.print(channel.tryLock() != null);
        }
        return;
      }
      try {
        AofWriter.open(path).close();
        System.out.print("opened");
      } catch (FileSystemException e) {
        System.out.print(e.getMessage());
      }
    }
  }
}
