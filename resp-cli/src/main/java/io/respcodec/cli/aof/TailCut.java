package io.respcodec.cli.aof;

import static java.util.Objects.requireNonNull;

import io.respcodec.cli.Failure;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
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
    String name = file.getFileName() + "." + end + ".cut";
    Path free = file.resolveSibling(name);
    for (int copy = 2; Files.exists(free, LinkOption.NOFOLLOW_LINKS); copy++) {
      free = file.resolveSibling(name + "." + copy);
    }
    backup = free;
  }

  Path backup() {
    return backup;
  }

  void apply(Unchanged unchanged) throws IOException {
    try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
      save(unchanged);
      channel.truncate(end).force(true);
    }
  }

  private void save(Unchanged unchanged) throws IOException {
    var copy = new PartWriter(backup, file);
    try (copy;
        var bytes = new FileBytes(file)) {
      copy.copy(bytes, end, bytes.size());
      copy.finish();
      Durable.syncDirectory(requireNonNull(file.toAbsolutePath().getParent()));
      unchanged.require();
    } catch (IOException | Failure e) {
      Files.deleteIfExists(backup);
      throw e;
    }
  }
}
