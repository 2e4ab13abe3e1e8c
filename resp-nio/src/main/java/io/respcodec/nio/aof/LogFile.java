package io.respcodec.nio.aof;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.encode.RespWriter;
import io.respcodec.nio.keys.KeyTable;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A file that commands are added to, a batch at a time. A batch that fails is taken back. */
final class LogFile implements Closeable {
  private static final int UNKNOWN = -1;

  private final Disk disk;
  private final SeekableByteChannel channel;
  private final RespWriter pending = new RespWriter(RespVersion.RESP2);
  private final ByteBuffer transfer = ByteBuffer.allocateDirect(64 << 10);

  /** The end of the last batch that was written whole. */
  private long size;

  private int database = UNKNOWN;
  private long second = UNKNOWN;

  LogFile(Disk disk, Path path) throws IOException {
    this.disk = disk;
    channel = disk.open(path);
    try {
      size = channel.size();
      channel.position(size);
    } catch (IOException e) {
      channel.close();
      throw e;
    }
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

  void addTransaction(int first, List<Command> commands) {
    select(first);
    pending.command("MULTI");
    for (Command command : commands) {
      database = command.is(0, "SELECT") ? CommandLog.selected(command, database) : database;
      command.writeTo(pending);
    }
    pending.command("EXEC");
  }

  private void select(int wanted) {
    if (database != wanted) {
      pending.arrayHeader(2).bulk("SELECT").bulkDecimal(wanted);
      database = wanted;
    }
  }

  /** Writes the batch. If that fails, call {@link #cutTo} before adding another. */
  void write() throws IOException {
    long end = size + pending.pendingBytes();
    for (boolean done = false; !done; ) {
      done = pending.drainTo(transfer.clear());
      Disk.writeFully(channel, transfer.flip());
    }
    size = end;
  }

  /** Drops what is pending, and what was written after {@code end}. */
  void cutTo(long end) throws IOException {
    pending.clear();
    database = UNKNOWN;
    second = UNKNOWN;
    channel.truncate(end);
    channel.position(end);
    size = end;
  }

  void sync() throws IOException {
    disk.sync(channel);
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }
}
