package io.respcodec.tools.files;

import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Gives new files the owner and the permissions of those whose place they take. */
public final class FileOwnership {
  private FileOwnership() {}

  /** Closes {@code directory} to the group and to others as far as {@code original} is closed. */
  public static void hideLike(@Nullable Path original, Path directory) throws IOException {
    var view = Files.getFileAttributeView(directory, PosixFileAttributeView.class);
    if (view == null || original == null) {
      return;
    }
    try {
      Set<PosixFilePermission> permissions = new HashSet<>(view.readAttributes().permissions());
      permissions.retainAll(Files.getPosixFilePermissions(original));
      permissions.addAll(PosixFilePermissions.fromString("rwx------"));
      view.setPermissions(permissions);
    } catch (FileSystemException e) {
      // Some file systems have no modes.
    }
  }

  /**
   * Gives {@code path} the owner of {@code original} where that is allowed, and a file its
   * permissions too. So what root writes, the server can append to, and no one else can read.
   */
  public static void imitate(Path original, Path path) throws IOException {
    PosixFileAttributeView view = Files.getFileAttributeView(path, PosixFileAttributeView.class);
    if (view == null || !Files.exists(original)) {
      return;
    }
    PosixFileAttributes wanted = Files.readAttributes(original, PosixFileAttributes.class);
    try {
      if (!Files.isDirectory(path)) {
        Set<PosixFilePermission> permissions = new HashSet<>(wanted.permissions());
        permissions.add(PosixFilePermission.OWNER_WRITE);
        view.setPermissions(permissions);
      }
      view.setOwner(wanted.owner());
      view.setGroup(wanted.group());
    } catch (FileSystemException e) {
      // Only root can give a file away, and some file systems have no owners or modes.
    }
  }
}
