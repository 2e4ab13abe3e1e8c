package io.respcodec.nio.disk;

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

/**
 * Gives new files the owner and the permissions of the files whose data they hold. A private log
 * then stays private, and a server can append to a file that root wrote for it.
 */
public final class FileOwnership {
  private FileOwnership() {}

  /**
   * Creates an empty file with the owner and the permissions of {@code original}, or with the
   * defaults if that is null or missing.
   *
   * @throws java.nio.file.FileAlreadyExistsException if the name is taken, even by a broken link
   */
  public static void createLike(@Nullable Path original, Path file) throws IOException {
    if (original == null || !Files.exists(original) || posixView(file) == null) {
      Files.createFile(file);
      return;
    }
    // The file starts private, because a descriptor that someone opens now would outlive a chmod.
    Files.createFile(
        file, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
    imitate(original, file);
  }

  /** Takes from {@code directory} the group's and others' permissions that the original lacks. */
  public static void hideLike(@Nullable Path original, Path directory) throws IOException {
    PosixFileAttributeView view = posixView(directory);
    if (view == null || original == null) {
      return;
    }
    try {
      Set<PosixFilePermission> permissions = new HashSet<>(view.readAttributes().permissions());
      permissions.retainAll(Files.getPosixFilePermissions(original));
      permissions.addAll(PosixFilePermissions.fromString("rwx------"));
      view.setPermissions(permissions);
    } catch (FileSystemException e) {
      // Some file systems have no permissions.
    }
  }

  /**
   * Gives {@code path} the owner and group of {@code original}, where that is allowed. A regular
   * file gets the permissions too, and stays writable by its owner.
   */
  public static void imitate(Path original, Path path) throws IOException {
    PosixFileAttributeView view = posixView(path);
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
      view.setGroup(wanted.group());
    } catch (FileSystemException e) {
      // Only a member can give a file to a group, and some file systems have no permissions.
    }
    try {
      view.setOwner(wanted.owner());
    } catch (FileSystemException e) {
      // Only root can give a file to another user.
    }
  }

  private static @Nullable PosixFileAttributeView posixView(Path path) {
    return Files.getFileAttributeView(path, PosixFileAttributeView.class);
  }
}
