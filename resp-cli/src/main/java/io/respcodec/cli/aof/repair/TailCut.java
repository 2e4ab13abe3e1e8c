package io.respcodec.cli.aof.repair;

import static java.util.Objects.requireNonNull;

import io.respcodec.cli.aof.files.PartWriter;
import io.respcodec.cli.terminal.Failure;
import io.respcodec.nio.damage.FileBytes;
import io.respcodec.nio.damage.TailVerdict;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** Shortens a file, but only once the bytes that go are safe on disk beside it. */
final class TailCut {
  private final Path file;
  private final long end;
  private final Path backup;

  TailCut(Path file, long end) {
    this.file = file;
    this.end = end;
    backup = TailVerdict.copyName(file.resolveSibling(""), file, end);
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
    var copy = new PartWriter(backup, file);
    try (copy;
        var bytes = new FileBytes(file)) {
      copy.copy(bytes, end, bytes.size());
      copy.finish();
      PartWriter.syncDirectory(requireNonNull(file.toAbsolutePath().getParent()));
      guard.requireUnchanged();
    } catch (IOException | Failure e) {
      Files.deleteIfExists(backup);
      throw e;
    }
  }
}
