package io.respcodec.nio.aof;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.encode.RespWriter;
import io.respcodec.nio.disk.Disk;
import io.respcodec.nio.disk.DiskFile;
import io.respcodec.nio.internal.SelectedDatabase;
import io.respcodec.nio.keys.KeyTable;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.InstantSource;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Encodes commands, and appends them to one file in batches. It is not thread-safe. */
final class LogFile implements Closeable {
  private static final int UNKNOWN = -1;

  private final Path path;
  private final @Nullable Object fileKey;
  private final DiskFile file;
  private final RespWriter pending = new RespWriter(RespVersion.RESP2);
  private final ByteBuffer transfer = ByteBuffer.allocate(64 << 10);

  /** The end of the last batch that was written whole. */
  private long size;

  private final SelectedDatabase selected = new SelectedDatabase();
  private long second = UNKNOWN;

  LogFile(Disk disk, Path path) throws IOException {
    this.path = path;
    selected.set(SelectedDatabase.UNKNOWN);
    fileKey = Files.readAttributes(path, BasicFileAttributes.class).fileKey();
    size = Files.size(path);
    file = disk.open(path);
  }

  /** Throws unless {@code command} can be logged as it is. Only a transaction may hold SELECT. */
  static void requireLoggable(int database, Command command, boolean inTransaction) {
    if (database < 0) {
      throw new IllegalArgumentException("there is no database " + database);
    }
    int row = KeyTable.find(command);
    boolean goodSelect =
        row == KeyTable.SELECT && inTransaction && CommandLog.selected(command, UNKNOWN) >= 0;
    if ((KeyTable.changesState(row) && !goodSelect) || command.is(0, "DISCARD")) {
      throw new IllegalArgumentException(
          "cannot log this " + KeyTable.name(row) + ": the writer adds SELECT, MULTI and EXEC");
    }
    for (int i = 0; i < command.size(); i++) {
      if (command.length(i) < command.wireLength(i)) {
        throw new IllegalArgumentException("argument " + i + " was truncated");
      }
    }
  }

  long size() {
    return size;
  }

  long pendingBytes() {
    return pending.pendingBytes();
  }

  /** Adds the time if there is a clock, and it has reached a new second. */
  void addTimestamp(@Nullable InstantSource clock) {
    long now = clock == null ? UNKNOWN : clock.instant().getEpochSecond();
    if (now > second) {
      ByteBuffer line = US_ASCII.encode("#TS:" + now + "\r\n");
      pending.raw(line, 0, line.limit());
      second = now;
    }
  }

  void add(int wanted, Command command) {
    select(wanted);
    command.writeTo(pending);
  }

  /**
   * Adds a transaction, with a SELECT only where the next command needs one. A restarted server
   * begins with a SELECT whether or not it is needed, so a needless one in a torn transaction would
   * look like later writes, and the tail could not be truncated.
   */
  void addTransaction(int first, List<Command> commands) {
    int wanted = first;
    boolean begun = false;
    for (Command command : commands) {
      if (command.is(0, "SELECT")) {
        wanted = CommandLog.selected(command, wanted);
        continue;
      }
      select(wanted);
      if (!begun) {
        pending.command("MULTI");
        begun = true;
      }
      command.writeTo(pending);
    }
    if (begun) {
      pending.command("EXEC");
    }
  }

  private void select(int wanted) {
    Command select = selected.switchTo(wanted);
    if (select != null) {
      select.writeTo(pending);
    }
  }

  /** Writes the batch. If that fails, call {@link #cutTo} before adding another. */
  void write() throws IOException {
    long end = size + pending.pendingBytes();
    for (boolean done = false; !done; ) {
      done = pending.drainTo(transfer.clear());
      file.append(transfer.array(), transfer.position());
    }
    size = end;
  }

  /** Drops what is pending, and what was written after {@code end}. */
  void cutTo(long end) throws IOException {
    pending.clear();
    selected.set(SelectedDatabase.UNKNOWN);
    second = UNKNOWN;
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
