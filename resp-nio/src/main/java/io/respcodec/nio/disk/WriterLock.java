package io.respcodec.nio.disk;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Keeps other writers out of an AOF.
 *
 * <p>The operating system's lock on the lock file is not enough. POSIX drops it when this process
 * closes any descriptor of that file, as a backup of the directory does. The file therefore also
 * names its {@link LockOwner}, and another writer stays out while that process has it open. Earlier
 * releases ignore the name, and a writer in another container cannot check it, so {@link #renew}
 * takes the operating system's lock again.
 */
public final class WriterLock implements Closeable {
  private static final long RENEWAL_NANOS = TimeUnit.MILLISECONDS.toNanos(500);
  private static final int MAX_RECORD = 512;

  /** This process's lock files. Opening one again just to be refused would drop its lock. */
  private static final Set<Path> HELD = ConcurrentHashMap.newKeySet();

  private final Path path;
  private final RandomAccessFile file;

  /** The first byte is locked separately, so that it can be renewed while the rest stays locked. */
  private @Nullable FileLock firstByte;

  private long renewedAt = System.nanoTime();

  private WriterLock(Path path) throws IOException {
    this.path = path;
    file = new RandomAccessFile(path.toFile(), "rw");
    try {
      take();
    } catch (IOException | RuntimeException e) {
      file.close();
      throw e;
    }
  }

  /** Takes the lock file at a real path, or throws if another writer has it. */
  public static WriterLock acquire(Path path) throws IOException {
    if (!HELD.add(path)) {
      throw refusal(path, " in this process");
    }
    try {
      // Unlike RandomAccessFile, this call reports a failure with a specific exception type.
      Files.write(path, new byte[0], CREATE, WRITE);
      return new WriterLock(path);
    } catch (IOException | RuntimeException e) {
      HELD.remove(path);
      throw e;
    }
  }

  private void take() throws IOException {
    try {
      if (file.getChannel().tryLock(1, Long.MAX_VALUE - 1, false) != null) {
        firstByte = file.getChannel().tryLock(0, 1, false);
      }
    } catch (OverlappingFileLockException e) {
      throw refusal(path, " in this process"); // It belongs to another class loader.
    }
    if (firstByte == null) {
      throw refusal(path, "");
    }
    byte[] record = new byte[(int) Math.min(file.length(), MAX_RECORD)];
    file.readFully(record);
    LockOwner owner = LockOwner.parse(new String(record, UTF_8));
    if (owner != null && owner.stillHolds(path)) {
      throw refusal(path, " in process " + owner.pid());
    }
    file.seek(0);
    file.write(LockOwner.current(path).toText().getBytes(UTF_8));
    file.setLength(file.getFilePointer());
  }

  private static FileSystemException refusal(Path path, String where) {
    return new FileSystemException(
        path.toString(), null, "another writer has this AOF open" + where);
  }

  /** Takes the operating system's lock again in case it was dropped, at most twice a second. */
  public void renew() {
    long now = System.nanoTime();
    if (now - renewedAt >= RENEWAL_NANOS) {
      renewedAt = now;
      try {
        if (firstByte != null) {
          firstByte.release();
        }
        // This gives null while another writer is testing the lock. The next call tries again.
        firstByte = file.getChannel().tryLock(0, 1, false);
      } catch (IOException e) {
        // A lock service that is briefly unavailable is no reason to refuse an append.
      }
    }
  }

  @Override
  public void close() throws IOException {
    try (file) {
      file.setLength(0);
    } finally {
      HELD.remove(path);
    }
  }
}
