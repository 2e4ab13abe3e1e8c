package io.respcodec.nio.aof;

import io.respcodec.encode.RespWriter;
import io.respcodec.nio.disk.Disk;
import io.respcodec.nio.disk.DiskFile;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One file of the log. One thread at a time may write to it, while another syncs it. */
final class LogFile implements Closeable {
  private final Path path;
  private final @Nullable Object fileKey;
  private final DiskFile file;
  private final ByteBuffer transfer = ByteBuffer.allocate(64 << 10);

  /** The end of the last batch that was written whole. */
  private long size;

  LogFile(Disk disk, Path path) throws IOException {
    this.path = path;
    fileKey = Files.readAttributes(path, BasicFileAttributes.class).fileKey();
    size = Files.size(path);
    file = disk.open(path);
  }

  long size() {
    return size;
  }

  /** Drains a batch to the file. If that fails, call {@link #cutTo} before writing another. */
  void write(RespWriter pending) throws IOException {
    long end = size + pending.pendingBytes();
    for (boolean done = false; !done; ) {
      done = pending.drainTo(transfer.clear());
      file.append(transfer.array(), transfer.position());
    }
    size = end;
  }

  /** Drops what was written after {@code end}. */
  void cutTo(long end) throws IOException {
    file.truncate(end);
    size = end;
  }

  /** Describes how the file differs from what was written to it here, or returns null. */
  @Nullable String foreignWrite() throws IOException {
    return file.hasSize(size)
        ? null
        : path + " has " + file.size() + " bytes, but should have " + size;
  }

  /** Returns whether the file's name still refers to the file that is open. */
  boolean isInPlace() throws IOException {
    try {
      return Objects.equals(
          fileKey, Files.readAttributes(path, BasicFileAttributes.class).fileKey());
    } catch (NoSuchFileException e) {
      return false;
    }
  }

  Path path() {
    return path;
  }

  void sync() throws IOException {
    file.sync();
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
