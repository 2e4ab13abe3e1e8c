package io.respcodec.nio.disk;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Truncates a file after saving the removed bytes in a backup file, which gets the same owner and
 * permissions. Damage can look exactly like a torn write, so those bytes are never discarded.
 */
public final class TailCut {
  /** The caller's last chance to call off the truncation, by throwing. */
  public interface Guard {
    void check() throws IOException;
  }

  /** Reports that the backup could not be written. The cause says why. Nothing was changed. */
  public static final class NotSavedException extends IOException {
    private static final long serialVersionUID = 1;

    private NotSavedException(Path backup, IOException cause) {
      super(
          "cannot save the tail in " + backup + ", so nothing was changed: " + cause.getMessage(),
          cause);
    }
  }

  private final Path file;
  private final long end;
  private final Path backup;

  /**
   * Plans to shorten {@code file} to {@code end} bytes, and changes nothing yet. The backup goes in
   * the directory {@code elsewhere}, or beside the file if that is null.
   */
  public TailCut(Path file, long end, @Nullable Path elsewhere) {
    this.file = file;
    this.end = end;
    String name = file.getFileName() + "." + end + ".cut";
    backup = Disk.freeName(elsewhere != null ? elsewhere.resolve(name) : file.resolveSibling(name));
  }

  public Path backup() {
    return backup;
  }

  /**
   * Makes the backup durable, runs {@code guard}, and then truncates the file. If saving fails or
   * the guard throws, the file is unchanged and no backup is left behind.
   */
  public void apply(Disk disk, Guard guard) throws IOException {
    // The file is opened first, so that no backup is made of a file that cannot be truncated.
    try (DiskFile target = disk.open(file)) {
      save(disk);
      try {
        guard.check();
      } catch (IOException | RuntimeException e) {
        Files.deleteIfExists(backup);
        throw e;
      }
      target.truncate(end);
      target.sync();
    }
  }

  private void save(Disk disk) throws IOException {
    Path directory = requireNonNull(backup.toAbsolutePath().getParent());
    boolean created = false;
    try (InputStream in = Files.newInputStream(file)) {
      disk.createDirectories(directory);
      FileOwnership.createLike(file, backup);
      created = true;
      try (DiskFile out = disk.open(backup)) {
        in.skipNBytes(end);
        byte[] buffer = new byte[64 << 10];
        for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
          out.append(buffer, count);
        }
        out.sync();
      }
      disk.syncDirectory(directory);
    } catch (IOException e) {
      if (created) {
        Files.deleteIfExists(backup);
      }
      throw new NotSavedException(backup, e);
    }
  }
}
