package io.respcodec.cli.aof.repair;

import static java.util.Objects.requireNonNull;

import io.respcodec.cli.aof.files.ChangeGuard;
import io.respcodec.cli.aof.files.PartWriter;
import io.respcodec.cli.terminal.Failure;
import io.respcodec.nio.damage.FileBytes;
import io.respcodec.nio.damage.TailVerdict;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.jspecify.annotations.Nullable;

/** Shortens a file, but only once the bytes that go are safe on disk. */
final class TailCut {
  private final Path file;
  private final long end;
  private final Path backup;

  /** Saves the bytes in {@code elsewhere}, or beside the file if that is null. */
  TailCut(Path file, long end, @Nullable Path elsewhere) {
    this.file = file;
    this.end = end;
    backup =
        TailVerdict.copyName(elsewhere != null ? elsewhere : file.resolveSibling(""), file, end);
  }

  Path backup() {
    return backup;
  }

  void apply(ChangeGuard guard) throws IOException {
    try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
      save(guard);
      channel.truncate(end).force(true);
    }
  }

  private void save(ChangeGuard guard) throws IOException {
    Path directory = requireNonNull(backup.toAbsolutePath().getParent());
    boolean created = false;
    try (var bytes = new FileBytes(file)) {
      if (!Files.isDirectory(directory)) {
        Files.createDirectories(directory);
      }
      try (var copy = new PartWriter(backup, file)) {
        created = true;
        copy.copy(bytes, end, bytes.size());
        copy.finish();
      }
      PartWriter.syncDirectory(directory);
      guard.requireUnchanged();
    } catch (IOException | Failure e) {
      if (created) {
        Files.deleteIfExists(backup);
      }
      throw e instanceof Failure failure
          ? failure
          : Failure.unusable(
              "cannot save the bytes to cut, so nothing was changed: "
                  + Failure.describe((IOException) e)
                  + ". To save them on another disk, add --copy-to DIR");
    }
  }
}
