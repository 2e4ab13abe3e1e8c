package io.respcodec.nio.aof;

import static java.util.Objects.requireNonNull;

import io.respcodec.command.Command;
import io.respcodec.nio.disk.Disk;
import io.respcodec.nio.disk.FileName;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Logs a server's writes to an AOF directory, in the format of Redis 7 and later and of Valkey.
 *
 * <pre>{@code
 * AofWriter log = AofWriter.open(directory);      // first, as it truncates a torn tail
 * try (var reader = AofReader.open(directory)) {
 *   reader.replay(server::apply);
 * }
 * log.append(0, command);                         // before applying it and replying
 * }</pre>
 *
 * <p>When an append returns, the operating system has the command, so killing the process cannot
 * lose it. {@link Fsync} sets when the command is forced to disk. A failed append is removed from
 * the file. After a failed write, as on a full disk, the writer can be used again. After a failed
 * fsync the contents of the disk are unknown, so every later call fails until you close the writer
 * and open it again.
 *
 * <p>The writer is thread-safe. Appends that arrive while it is busy form a batch. A batch shares
 * one write and one fsync, and succeeds or fails as a whole. An event loop must not wait for the
 * disk, so use {@link #appendAsync} there. An interrupt does not end or fail an append, and the
 * thread keeps its interrupt status.
 *
 * <p>A lock file keeps other instances of this class out, but a Redis server ignores it. If the
 * writer finds that another process has changed its files, the current call and all later calls
 * fail. POSIX releases the lock if your process reads the lock file, for example in a backup. The
 * lock file therefore also holds the process id, which keeps out other writers on the same host.
 * The id does not keep out writers in another container, or earlier releases of this library. An
 * append or a sync takes the lock again, at most twice a second, which keeps those writers out too.
 */
public final class AofWriter implements Closeable {
  /** The policy for forcing the log to disk, like Redis's {@code appendfsync}. */
  public enum Fsync {
    /**
     * An append finishes only after its bytes are on disk, so a power cut loses nothing. With
     * several callers, the writer may wait up to 2 ms so that their appends share an fsync.
     */
    ALWAYS,
    /** A daemon thread syncs once a second. If an fsync fails, the next call fails. */
    EVERYSEC,
    /** The writer forces appends to disk only on {@link AofWriter#sync()} and on close. */
    NO
  }

  private final AofDirectory directory;
  private final SharedLog log;
  private final @Nullable InstantSource clock;
  private final @Nullable Path savedTail;
  private final CountDownLatch closing = new CountDownLatch(1);

  /**
   * Guards changes to the directory. Appends never take it, so slow deletions cannot stall them.
   */
  private final Object directoryLock = new Object();

  private @Nullable Rewrite rewrite;

  private AofWriter(Builder settings, AofDirectory directory) throws IOException {
    this.directory = directory;
    clock = settings.clock;
    savedTail = directory.recover();
    log = new SharedLog(directory, settings.fsync == Fsync.ALWAYS);
  }

  /** Opens {@code directory} with Redis's default settings; see {@link Builder#open()}. */
  public static AofWriter open(Path directory) throws IOException {
    return builder(directory).open();
  }

  /** Returns a builder for a writer in {@code directory}, like Redis's {@code appenddirname}. */
  public static Builder builder(Path directory) {
    return new Builder(requireNonNull(directory, "directory"));
  }

  /**
   * Logs a command that applies to {@code database}. Log commands that have the same effect
   * whenever they are replayed, such as {@code PEXPIREAT} rather than {@code EXPIRE}.
   *
   * @throws IllegalArgumentException for {@code SELECT}, {@code MULTI}, {@code EXEC} or {@code
   *     DISCARD}, or a command with a truncated argument
   */
  public void append(int database, Command command) throws IOException {
    log.queue.append(entry(database, command));
  }

  /**
   * Logs commands between {@code MULTI} and {@code EXEC}, so that all or none of them load. The
   * first command applies to {@code database}. The list may include {@code SELECT}, which is logged
   * only if the next command needs it. An empty list logs nothing.
   *
   * @throws IllegalArgumentException as {@link #append} does, except that {@code SELECT} is allowed
   */
  public void appendTransaction(int database, List<Command> commands) throws IOException {
    if (!commands.isEmpty()) {
      log.queue.append(transaction(database, commands));
    }
  }

  /**
   * Logs a command as {@link #append} does, but never waits for the disk. The command is copied
   * before this method returns, so it may be a parser's view. All appends are logged in call order.
   * A later {@link #sync()}, {@link #rewrite()} or {@link #close()} includes this command.
   *
   * <p>The future completes when {@code append} would have returned, or fails with an {@link
   * IOException}. Cancelling it does not withdraw the command. Futures complete in the order of
   * their appends, on the writer's daemon thread. A callback that blocks delays later futures.
   *
   * <p>If an accepted append fails, even because the disk is full, every later call fails until you
   * reopen the writer. The log therefore has no gaps: when a future completes normally, all earlier
   * accepted asynchronous appends have succeeded too.
   *
   * <p>An append is refused if the writer is closed or has failed, or if 64 MiB of earlier appends
   * are still waiting. A refused append returns a future that has already failed, so check {@link
   * CompletableFuture#isCompletedExceptionally()} before you apply the command. A refusal does not
   * harm the writer. You can reply with an error, or call {@code append} to wait for the disk.
   *
   * @throws IllegalArgumentException as {@link #append} does
   */
  public CompletableFuture<Void> appendAsync(int database, Command command) {
    return log.queue.appendAsync(entry(database, command));
  }

  /**
   * Logs a transaction as {@link #appendTransaction} does, under the rules of {@link #appendAsync}.
   * An empty list logs nothing, and its future completes after those of the earlier appends.
   *
   * @throws IllegalArgumentException as {@link #appendTransaction} does
   */
  public CompletableFuture<Void> appendTransactionAsync(int database, List<Command> commands) {
    return log.queue.appendAsync(commands.isEmpty() ? out -> {} : transaction(database, commands));
  }

  private Consumer<LogEncoder> entry(int database, Command command) {
    LogEncoder.requireLoggable(database, command, false);
    return out -> out.addTimestamp(clock).add(database, command);
  }

  private Consumer<LogEncoder> transaction(int database, List<Command> commands) {
    commands.forEach(command -> LogEncoder.requireLoggable(database, command, true));
    return out -> out.addTimestamp(clock).addTransaction(database, commands);
  }

  /**
   * Forces everything appended so far to disk. With {@link Fsync#NO}, call this method before you
   * send a batch of replies, so that their writes share one fsync.
   */
  public void sync() throws IOException {
    log.sync();
  }

  /** Returns the total size in bytes of the AOF's files. Use the size to decide when to rewrite. */
  public long size() {
    return log.totalSize();
  }

  /** Returns the backup of the torn tail, if opening the writer truncated one. */
  public Optional<Path> savedTail() {
    return Optional.ofNullable(savedTail);
  }

  /**
   * Starts an AOF rewrite. Give the rewrite your data as it is at the time of this call. Appends
   * can continue during the rewrite, and are loaded after the new base file.
   *
   * @throws IllegalStateException if another rewrite is open
   */
  public Rewrite rewrite() throws IOException {
    synchronized (directoryLock) {
      log.verify();
      if (rewrite != null) {
        throw new IllegalStateException("another rewrite is open");
      }
      log.startNextFile();
      LogEncoder encoder = new LogEncoder().addTimestamp(clock);
      rewrite = new Rewrite(directory.openBase(), encoder);
      return rewrite;
    }
  }

  /**
   * Writes and syncs the accepted appends, closes the log, and abandons an open rewrite. This
   * method waits for all futures, so do not hold a lock that their callbacks need. Closing again
   * does nothing.
   */
  @Override
  public void close() throws IOException {
    try {
      synchronized (directoryLock) {
        if (closing.getCount() > 0) {
          closing.countDown();
          Rewrite abandoned = rewrite;
          try (directory;
              abandoned) {
            log.close();
          }
        }
      }
    } finally {
      log.queue.awaitFutures();
    }
  }

  private void syncEverySecond() {
    while (true) {
      try {
        if (closing.await(1, TimeUnit.SECONDS)) {
          return;
        }
        log.sync();
      } catch (IOException | InterruptedException e) {
        // The log remembers a failed fsync for the next caller. Only closing ends this thread.
      }
    }
  }

  /**
   * A rewrite of the base file, for use by one thread at a time. The old files stay in use until
   * {@link #commit()}, so neither a crash nor closing the rewrite early loses anything.
   */
  public final class Rewrite implements Closeable {
    private static final int BATCH = 64 << 10;

    private final LogFile base;
    private final LogEncoder encoder;
    private volatile boolean writable = true;

    private Rewrite(LogFile base, LogEncoder encoder) {
      this.base = base;
      this.encoder = encoder;
    }

    /**
     * Writes a command to the new base file. After a failure the rewrite can only be closed.
     *
     * @throws IllegalArgumentException as {@link AofWriter#append} does
     */
    public void append(int database, Command command) throws IOException {
      LogEncoder.requireLoggable(database, command, false);
      requireWritable();
      encoder.add(database, command);
      if (encoder.bytes().pendingBytes() >= BATCH) {
        writable = false;
        base.write(encoder.bytes());
        writable = true;
      }
    }

    /**
     * Makes the new base durable, switches the manifest to it and deletes the old files. Other
     * threads can append throughout.
     */
    public void commit() throws IOException {
      requireWritable();
      writable = false;
      base.write(encoder.bytes());
      base.sync();
      base.close();
      synchronized (directoryLock) {
        log.verify();
        directory.installBase();
        log.rebase(base.size());
        rewrite = null;
        directory.removeHistory();
      }
    }

    /** Abandons the rewrite, unless it is committed. */
    @Override
    public void close() throws IOException {
      synchronized (directoryLock) {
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

  /** A writer's settings. The defaults are the same as in Redis. */
  public static final class Builder {
    private final Path directory;
    private String fileName = FileName.DEFAULT_AOF;
    private Fsync fsync = Fsync.EVERYSEC;
    private @Nullable InstantSource clock;
    private Disk disk = new Disk();

    private Builder(Path directory) {
      this.directory = directory;
    }

    /**
     * Sets the prefix of the files' names, like Redis's {@code appendfilename}. The default is
     * {@code appendonly.aof}.
     *
     * @throws IllegalArgumentException if {@code name} is a path and not a plain file name
     */
    public Builder fileName(String name) {
      ManifestRules.requireFileName(name);
      fileName = name;
      return this;
    }

    /** Sets the fsync policy. The default is {@link Fsync#EVERYSEC}. */
    public Builder fsync(Fsync policy) {
      fsync = requireNonNull(policy, "policy");
      return this;
    }

    /** Logs a timestamp before the first write of each second, for point-in-time restores. */
    public Builder timestamps(InstantSource source) {
      clock = requireNonNull(source, "source");
      return this;
    }

    Builder disk(Disk replacement) {
      disk = replacement;
      return this;
    }

    /**
     * Opens the AOF, or creates it and its directory. This method reads every file. If {@code resp
     * aof repair} would truncate a damaged tail, the tail is moved to the file {@link
     * AofWriter#savedTail()}. A single-file AOF with no manifest becomes the base file. An
     * interrupted rewrite can leave a base file that the manifest does not list. That file is
     * renamed with the suffix {@code .unlisted}, and you may delete it.
     *
     * @throws AofException for any other damage, such as damage that valid commands seem to follow
     * @throws IOException also if another writer has the AOF open, or if a new AOF would hide an
     *     existing AOF. The existing AOF may be an {@code appendonlydir} or a differently named AOF
     *     inside the directory, or a single file beside the directory.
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
