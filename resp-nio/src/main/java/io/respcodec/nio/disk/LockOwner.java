package io.respcodec.nio.disk;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Instant;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The process that a lock file names as its holder.
 *
 * @param startMillis when the process started, which tells it from a later one with the same id
 * @param fileKey the identity of the lock file, which tells it from a copy in a backup
 */
record LockOwner(long pid, long startMillis, String fileKey) {
  private static final Pattern TEXT =
      Pattern.compile("pid ([0-9]{1,18})\nstarted ([0-9]{1,18})\nfile (.*)\n");

  /** Each JVM computes start times from its own reading of the boot time. */
  private static final long START_TOLERANCE_MILLIS = 2000;

  static LockOwner current(Path lockFile) throws IOException {
    ProcessHandle process = ProcessHandle.current();
    return new LockOwner(process.pid(), startOf(process), keyOf(lockFile));
  }

  /** Returns null for any other text, such as the empty file of a writer that was closed. */
  static @Nullable LockOwner parse(String text) {
    Matcher parts = TEXT.matcher(text);
    return parts.matches()
        ? new LockOwner(
            Long.parseLong(parts.group(1)), Long.parseLong(parts.group(2)), parts.group(3))
        : null;
  }

  String toText() {
    return "pid " + pid + "\nstarted " + startMillis + "\nfile " + fileKey + "\n";
  }

  /** Returns whether this is another process that is running and has not released the lock. */
  boolean stillHolds(Path lockFile) throws IOException {
    ProcessHandle process = ProcessHandle.of(pid).orElse(null);
    if (process == null || pid == ProcessHandle.current().pid()) {
      return false;
    }
    String key = keyOf(lockFile);
    // Linux lists a process's open files. That answer stays right if a backup of the lock file is
    // restored, or if the clock is set.
    Path proc = Path.of("/proc", Long.toString(pid));
    try (DirectoryStream<Path> descriptors = Files.newDirectoryStream(proc.resolve("fd"))) {
      for (Path descriptor : descriptors) {
        if (refersTo(descriptor, key)) {
          return true;
        }
      }
      return false;
    } catch (IOException | DirectoryIteratorException e) {
      return key.equals(fileKey)
          && Math.abs(startOf(process) - startMillis) <= START_TOLERANCE_MILLIS
          && !isZombie(proc);
    }
  }

  private static boolean refersTo(Path descriptor, String key) throws IOException {
    try {
      return keyOf(descriptor).equals(key);
    } catch (NoSuchFileException e) {
      return false; // The process has closed this descriptor since it was listed.
    }
  }

  /** A killed process keeps its id until its parent has waited for it. */
  private static boolean isZombie(Path proc) {
    try {
      String stat = Files.readString(proc.resolve("stat"), StandardCharsets.ISO_8859_1);
      return stat.startsWith(") Z", stat.lastIndexOf(')'));
    } catch (IOException e) {
      return false;
    }
  }

  private static long startOf(ProcessHandle process) {
    return process.info().startInstant().map(Instant::toEpochMilli).orElse(0L);
  }

  private static String keyOf(Path file) throws IOException {
    Object key = Files.readAttributes(file, BasicFileAttributes.class).fileKey();
    return String.valueOf(key != null ? key : file.toAbsolutePath().hashCode());
  }
}
