package io.respcodec.tools.files;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What Linux shows of the files that processes have open: all to root, and others their own. */
final class OpenFiles {
  private OpenFiles() {}

  /** Returns a clause that says who has one of {@code files} open for writing, or null. */
  static @Nullable String writerOf(Collection<Path> files) {
    for (File process : list(new File("/proc"))) {
      if (!Character.isDigit(process.getName().charAt(0))) {
        continue;
      }
      for (File descriptor : list(new File(process, "fd"))) {
        Path file = written(descriptor.toPath(), files);
        if (file != null) {
          return "process " + process.getName() + " has " + file + " open for writing";
        }
      }
    }
    return null;
  }

  private static @Nullable Path written(Path descriptor, Collection<Path> files) {
    try {
      // The link has the mode that the file was opened with.
      if (!Files.getPosixFilePermissions(descriptor, LinkOption.NOFOLLOW_LINKS)
          .contains(PosixFilePermission.OWNER_WRITE)) {
        return null;
      }
      // In a container the path differs. The name comes first, as another file's mount may hang.
      String target = Files.readSymbolicLink(descriptor).toString();
      for (Path file : files) {
        if (Files.exists(file)
            && target.endsWith("/" + file.toRealPath().getFileName())
            && Files.isSameFile(descriptor, file)) {
          return file;
        }
      }
      return null;
    } catch (IOException | UnsupportedOperationException e) {
      return null; // It was closed meanwhile, or is not ours to see.
    }
  }

  private static List<File> list(File directory) {
    File[] children = directory.listFiles();
    return children == null ? List.of() : List.of(children);
  }
}
