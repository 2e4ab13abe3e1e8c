package io.respcodec.nio.disk;

import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Objects;

/** The operations that durability depends on. Tests override them to simulate a failing disk. */
public class Disk {
  /** Opens an existing file for appending. */
  public DiskFile open(Path file) throws IOException {
    return new DiskFile(file);
  }

  /** Returns {@code wanted}, or if that name is taken, the same with .2, .3 and so on added. */
  public static Path freeName(Path wanted) {
    Path free = wanted;
    for (int copy = 2; Files.exists(free, LinkOption.NOFOLLOW_LINKS); copy++) {
      free = wanted.resolveSibling(wanted.getFileName() + "." + copy);
    }
    return free;
  }

  /** Creates a directory and its missing parents, and makes the name of each one durable. */
  public final void createDirectories(Path directory) throws IOException {
    Path parent = directory.toAbsolutePath().getParent();
    if (parent == null || Files.isDirectory(directory)) {
      return;
    }
    createDirectories(parent);
    try {
      Files.createDirectory(directory);
    } catch (FileAlreadyExistsException e) {
      if (!Files.isDirectory(directory)) {
        throw e;
      }
      syncDirectory(parent); // Another writer has just created it, and may not have synced yet.
      return;
    }
    try {
      syncDirectory(parent);
    } catch (IOException e) {
      // If the directory stayed, the next attempt would take its name for durable.
      var unused = directory.toFile().delete();
      throw e;
    }
  }

  /**
   * Makes the names in {@code directory} durable where that is possible. Windows has no call for
   * it, and some file systems answer EINVAL or EBADF, which Redis also ignores.
   */
  public final void syncDirectory(Path directory) throws IOException {
    try {
      forceDirectory(directory);
    } catch (IOException e) {
      if (!isEinvalOrEbadf(e)) {
        throw e;
      }
    }
  }

  protected void forceDirectory(Path directory) throws IOException {
    if (File.separatorChar == '/') {
      try (var channel = AsynchronousFileChannel.open(directory)) {
        channel.force(true);
      }
    }
  }

  /**
   * Java shows an error number only as the system's text for it, in the user's language. So this
   * method provokes the two errors on a read-only descriptor, and compares the failure with them.
   */
  private static boolean isEinvalOrEbadf(IOException failure) {
    try (var readOnly = new RandomAccessFile("/dev/null", "r")) {
      return failsLike(failure, () -> readOnly.setLength(0))
          || failsLike(failure, () -> readOnly.write(0));
    } catch (IOException e) {
      return false;
    }
  }

  private interface SystemCall {
    void run() throws IOException;
  }

  private static boolean failsLike(IOException failure, SystemCall call) {
    try {
      call.run();
      return false;
    } catch (IOException e) {
      return Objects.equals(e.getMessage(), failure.getMessage());
    }
  }
}
