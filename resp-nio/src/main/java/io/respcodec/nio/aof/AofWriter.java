package io.respcodec.nio.aof;

import static java.util.Objects.requireNonNull;

import io.respcodec.command.Command;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Logs a server's writes in a directory that Redis 7 and later, Valkey and {@link AofReader} load.
 *
 * <pre>{@code
 * AofWriter log = AofWriter.open(directory);      // first, as it cuts a torn tail
 * try (var reader = AofReader.open(directory)) {
 *   reader.replay(server::apply);
 * }
 * log.append(0, command);                         // before applying it and replying
 * }</pre>
 *
 * <p>When an append returns, the operating system has the command, so killing the process cannot
 * lose it; {@link Fsync} says when the disk has it. A failed append is taken back out of the file.
 * After a failed write, as on a full disk, the writer can be used again. After a failed fsync
 * nobody knows what the disk holds, so every later call fails: close it and open it again. The same
 * goes for an interrupt during a write, which closes the file.
 *
 * <p>It is thread-safe. A lock file keeps other instances of this class out, but not a server.
 */
public final class AofWriter implements Closeable {
  /** When the log is forced to disk, as the server's {@code appendfsync}. */
  public enum Fsync {
    /** Before each append returns. A power cut loses nothing. */
    ALWAYS,
    /** Once a second, on a thread of the writer's own. The next call reports a failure. */
    EVERYSEC,
    /** When the operating system chooses, and on {@link AofWriter#sync()} and closing. */
    NO
  }

  private final AofDirectory directory;
  private final Fsync fsync;
  private final @Nullable InstantSource clock;
  private final @Nullable Path savedTail;
  private final CountDownLatch closing = new CountDownLatch(1);

  /** Keeps the file open during an fsync that lets appends go on. Taken before {@link #lock}. */
  private final Object syncLock = new Object();

  private final Object lock = new Object();
  private LogFile file;
  private long sizeBeforeFile;
  private boolean unsynced;
  private @Nullable IOException broken;
  private @Nullable Rewrite rewrite;

  private AofWriter(Builder settings, AofDirectory directory) throws IOException {
    this.directory = directory;
    fsync = settings.fsync;
    clock = settings.clock;
    savedTail = directory.recover();
    file = directory.openLast();
    try {
      directory.removeHistory();
      sizeBeforeFile = directory.sizeBeforeLast();
    } catch (IOException e) {
      file.close();
      throw e;
    }
    // An earlier process may have died before it synced.
    unsynced = true;
  }

  /** Opens {@code directory} with the server's defaults; see {@link Builder#open()}. */
  public static AofWriter open(Path directory) throws IOException {
    return builder(directory).open();
  }

  /** Returns a builder for a writer in {@code directory}, the server's {@code appenddirname}. */
  public static Builder builder(Path directory) {
    return new Builder(requireNonNull(directory, "directory"));
  }

  /**
   * Logs a command that applies to {@code database}. Log effects, which replay the same at any
   * time: {@code PEXPIREAT} rather than {@code EXPIRE}.
   *
   * @throws IllegalArgumentException for {@code SELECT}, {@code MULTI}, {@code EXEC} or {@code
   *     DISCARD}, or a command with a truncated argument
   */
  public void append(int database, Command command) throws IOException {
    LogFile.requireLoggable(database, command, false);
    synchronized (lock) {
      beginBatch();
      file.add(database, command);
      writeBatch();
    }
  }

  /**
   * Logs commands between {@code MULTI} and {@code EXEC}, so that all or none of them load. They
   * start in {@code database}, and may include {@code SELECT}. An empty list logs nothing.
   *
   * @throws IllegalArgumentException for the other commands that {@link #append} refuses
   */
  public void appendTransaction(int database, List<Command> commands) throws IOException {
    commands.forEach(command -> LogFile.requireLoggable(database, command, true));
    if (!commands.isEmpty()) {
      synchronized (lock) {
        beginBatch();
        file.addTransaction(database, commands);
        writeBatch();
      }
    }
  }

  /**
   * Forces everything appended so far to disk. With {@link Fsync#NO}, one call before a round of
   * replies makes them all durable for the price of one fsync.
   */
  public void sync() throws IOException {
    synchronized (syncLock) {
      LogFile current;
      synchronized (lock) {
        requireUsable();
        if (!unsynced) {
          return;
        }
        unsynced = false;
        current = file;
      }
      syncOrBreak(current);
    }
  }

  /** Returns the size in bytes of the files that load, by which to decide on a rewrite. */
  public long size() {
    synchronized (lock) {
      return sizeBeforeFile + file.size();
    }
  }

  /** Returns the file that holds the torn tail that opening cut off, if it cut one. */
  public Optional<Path> savedTail() {
    return Optional.ofNullable(savedTail);
  }

  /**
   * Starts to replace the log so far with a new base. Give the rewrite the data as of this call;
   * appends go on meanwhile, and load after it.
   *
   * @throws IllegalStateException if another rewrite is open
   */
  public Rewrite rewrite() throws IOException {
    synchronized (syncLock) {
      synchronized (lock) {
        requireUsable();
        if (rewrite != null) {
          throw new IllegalStateException("another rewrite is open");
        }
        // Only the last file may be torn, so this one must be whole on disk before another follows.
        syncOrBreak(file);
        LogFile previous = file;
        file = directory.openNext();
        sizeBeforeFile += previous.size();
        previous.close();
        LogFile base = directory.openBase();
        base.addTimestamp(clock);
        rewrite = new Rewrite(base);
        return rewrite;
      }
    }
  }

  /** Syncs and closes the log, and abandons an open rewrite. Closing again does nothing. */
  @Override
  public void close() throws IOException {
    synchronized (syncLock) {
      synchronized (lock) {
        if (closing.getCount() == 0) {
          return;
        }
        Rewrite abandoned = rewrite;
        LogFile last = file;
        try (directory;
            last;
            abandoned) {
          sync();
        } finally {
          closing.countDown();
        }
      }
    }
  }

  private void beginBatch() throws IOException {
    requireUsable();
    if (file.pendingBytes() > 0) {
      // An unchecked exception, such as running out of memory, ended the last batch half way.
      file.cutTo(file.size());
    }
    file.addTimestamp(clock);
  }

  private void writeBatch() throws IOException {
    long start = file.size();
    try {
      file.write();
      if (fsync == Fsync.ALWAYS) {
        syncOrBreak(file);
      } else {
        unsynced = true;
      }
    } catch (IOException e) {
      try {
        file.cutTo(start);
      } catch (IOException alsoFailed) {
        broken = e;
        e.addSuppressed(new IOException("could not take the write back", alsoFailed));
      }
      throw e;
    }
  }

  private void syncOrBreak(LogFile target) throws IOException {
    try {
      target.sync();
    } catch (IOException e) {
      synchronized (lock) {
        broken = e;
      }
      throw e;
    }
  }

  private void requireUsable() throws IOException {
    if (closing.getCount() == 0) {
      throw new IOException("the AOF is closed");
    }
    if (broken != null) {
      throw new IOException("the AOF must be opened again after: " + broken, broken);
    }
    if (directory.isUncertain()) {
      throw new IOException("the AOF must be opened again: its manifest could not be synced");
    }
  }

  private void syncEverySecond() {
    try {
      while (!closing.await(1, TimeUnit.SECONDS)) {
        sync();
      }
    } catch (IOException | InterruptedException e) {
      synchronized (lock) {
        broken = broken != null ? broken : new IOException("the background fsync stopped", e);
      }
    }
  }

  /**
   * A new base in the making, for one thread at a time. Until {@link #commit()} the old files stay
   * in force, so closing it uncommitted, or a crash, loses nothing.
   */
  public final class Rewrite implements Closeable {
    private static final int BATCH = 64 << 10;

    private final LogFile base;
    private volatile boolean writable = true;

    private Rewrite(LogFile base) {
      this.base = base;
    }

    /**
     * Adds a command that builds part of the data. After a failure the rewrite can only be closed.
     *
     * @throws IllegalArgumentException as {@link AofWriter#append} does
     */
    public void append(int database, Command command) throws IOException {
      LogFile.requireLoggable(database, command, false);
      requireWritable();
      base.add(database, command);
      if (base.pendingBytes() >= BATCH) {
        writable = false;
        base.write();
        writable = true;
      }
    }

    /** Makes the new base durable, switches the manifest to it and deletes the old files. */
    public void commit() throws IOException {
      requireWritable();
      writable = false;
      base.write();
      base.sync();
      base.close();
      synchronized (lock) {
        requireUsable();
        directory.installBase();
        sizeBeforeFile = base.size();
        rewrite = null;
      }
    }

    /** Abandons the rewrite, unless it is committed. */
    @Override
    public void close() throws IOException {
      synchronized (lock) {
        writable = false;
        if (equals(rewrite)) {
          rewrite = null;
          base.close();
          directory.discardBase();
        }
      }
    }

    private void requireWritable() throws IOException {
      if (!writable) {
        throw new IOException("the rewrite has failed or is over");
      }
    }
  }

  /** A writer's settings. The defaults are the server's. */
  public static final class Builder {
    private final Path directory;
    private String fileName = "appendonly.aof";
    private Fsync fsync = Fsync.EVERYSEC;
    private @Nullable InstantSource clock;
    private Disk disk = new Disk();

    private Builder(Path directory) {
      this.directory = directory;
    }

    /**
     * Sets what the files' names start with, the server's {@code appendfilename}. The default is
     * {@code appendonly.aof}.
     *
     * @throws IllegalArgumentException if it is a path
     */
    public Builder fileName(String name) {
      ManifestRules.requirePlainName(name);
      fileName = name;
      return this;
    }

    /** The default is {@link Fsync#EVERYSEC}. */
    public Builder fsync(Fsync policy) {
      fsync = requireNonNull(policy, "policy");
      return this;
    }

    /** Logs the time before each second's first write, which a point-in-time restore needs. */
    public Builder timestamps(InstantSource source) {
      clock = requireNonNull(source, "source");
      return this;
    }

    Builder disk(Disk replacement) {
      disk = replacement;
      return this;
    }

    /**
     * Opens the AOF, or creates it and its directory. It reads every file. A damaged tail that
     * {@code resp aof repair} would cut, such as a torn write, is moved to {@link
     * AofWriter#savedTail()}. A single file with no manifest becomes the base.
     *
     * @throws AofException for any other damage, such as a fault that good commands seem to follow
     * @throws IOException also if another writer has the AOF open, or if a new directory would hide
     *     a single file of the same name that lies beside it
     */
    public AofWriter open() throws IOException {
      var files = new AofDirectory(disk, directory, fileName);
      AofWriter writer;
      try {
        writer = new AofWriter(this, files);
      } catch (IOException | RuntimeException e) {
        files.close();
        throw e;
      }
      if (fsync == Fsync.EVERYSEC) {
        var thread = new Thread(writer::syncEverySecond, "aof-fsync");
        thread.setDaemon(true);
        thread.start();
      }
      return writer;
    }
  }
}
