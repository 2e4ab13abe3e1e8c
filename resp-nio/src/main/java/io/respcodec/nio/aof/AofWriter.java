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
 * Logs a server's writes in a directory that Redis 7 and later, Valkey and {@link AofReader} load.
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
 * lose it. {@link Fsync} says when the disk has it. A failed append is removed from the file. After
 * a failed write, as on a full disk, the writer can be used again. After a failed fsync the
 * contents of the disk are unknown, so every later call fails until you close the writer and open
 * it again.
 *
 * <p>The writer is thread-safe. Appends that arrive while it is busy form a batch, which shares one
 * write and one fsync, and succeeds or fails as a whole. An event loop must not wait for the disk,
 * so it uses {@link #appendAsync}. An interrupt does not end or fail an append, and the thread
 * keeps its interrupt status.
 *
 * <p>A lock file keeps other instances of this class out, but a Redis server ignores it. If the
 * writer finds that another process has changed its files, that call and all later calls fail.
 * POSIX drops a process's lock when that process reads the file, as a backup does. The lock file
 * therefore also holds the process id, which keeps out other writers on the same host. Those in
 * another container cannot check the id, and earlier releases ignore it. They are kept out again
 * when the lock is renewed, which an append or a sync does at most twice a second.
 */
public final class AofWriter implements Closeable {
  /** When the log is forced to disk, as the server's {@code appendfsync}. */
  public enum Fsync {
    /**
     * An append finishes only after its bytes are on disk, so a power cut loses nothing. When
     * several callers take turns, a batch may wait up to 2 ms so that they share its fsync.
     */
    ALWAYS,
    /** A daemon thread syncs once a second. If that fails, the next call reports it. */
    EVERYSEC,
    /** The operating system decides, except that {@link AofWriter#sync()} and closing sync. */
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

  /** Opens {@code directory} with the server's defaults; see {@link Builder#open()}. */
  public static AofWriter open(Path directory) throws IOException {
    return builder(directory).open();
  }

  /** Returns a builder for a writer in {@code directory}, the server's {@code appenddirname}. */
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
   * Logs commands between {@code MULTI} and {@code EXEC}, so that all or none of them load. They
   * start in {@code database}, and may include {@code SELECT}, which is logged only where the next
   * command needs it. An empty list logs nothing.
   *
   * @throws IllegalArgumentException for the other commands that {@link #append} refuses
   */
  public void appendTransaction(int database, List<Command> commands) throws IOException {
    if (!commands.isEmpty()) {
      log.queue.append(transaction(database, commands));
    }
  }

  /**
   * Logs a command as {@link #append} does, but never waits for the disk. The command is copied
   * before this method returns, so it may be a parser's view. It keeps its place among all other
   * appends, and a later {@link #sync()}, {@link #rewrite()} or {@link #close()} includes it.
   *
   * <p>The future completes when {@code append} would have returned, or fails with an {@link
   * IOException}. Cancelling it does not withdraw the command. Futures complete in the order of
   * their appends, on a daemon thread of the writer, so a callback that blocks delays later ones.
   *
   * <p>If an accepted append fails, even on a full disk, so does every later call until the writer
   * is opened again. The log therefore has no gaps: when a future completes normally, all the
   * asynchronous appends that were accepted before it have succeeded too.
   *
   * <p>An append is refused if the writer is closed or has failed, or if 64 MiB of earlier appends
   * are still waiting. The future has then already failed when it is returned, so check {@link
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
   * Forces everything appended so far to disk. With {@link Fsync#NO}, one call before a round of
   * replies makes them all durable for the price of one fsync.
   */
  public void sync() throws IOException {
    log.sync();
  }

  /** Returns the total size in bytes of the files that load. Use it to decide when to rewrite. */
  public long size() {
    return log.totalSize();
  }

  /** Returns the backup of the torn tail, if opening the writer truncated one. */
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
   * Writes and syncs the accepted appends, closes the log, and abandons an open rewrite. It returns
   * when all futures are complete, so do not hold a lock that their callbacks need. Closing again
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
   * A new base file that is being written, by one thread at a time. The old files stay in use until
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
     * Adds a command that builds part of the data. After a failure the rewrite can only be closed.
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

  /** A writer's settings. The defaults are the server's. */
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
     * Sets what the files' names start with, the server's {@code appendfilename}. The default is
     * {@code appendonly.aof}.
     *
     * @throws IllegalArgumentException if it is a path
     */
    public Builder fileName(String name) {
      ManifestRules.requireFileName(name);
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
     * {@code resp aof repair} would truncate, such as a torn write, is moved to {@link
     * AofWriter#savedTail()}. A single file with no manifest becomes the base. A base that an
     * interrupted commit left outside the manifest gets the suffix {@code .unlisted}, and may be
     * deleted.
     *
     * @throws AofException for any other damage, such as a fault that good commands seem to follow
     * @throws IOException also if another writer has the AOF open, or if a new AOF would hide an
     *     existing one: an {@code appendonlydir} or an AOF of another name inside the directory, or
     *     a single file beside it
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
