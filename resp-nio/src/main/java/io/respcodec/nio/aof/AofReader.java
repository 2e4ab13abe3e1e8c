package io.respcodec.nio.aof;

import static java.util.Objects.requireNonNull;

import io.respcodec.RespLimits;
import io.respcodec.command.CommandParser;
import io.respcodec.nio.disk.FileName;
import io.respcodec.nio.internal.ReaderAccess;
import io.respcodec.nio.rdb.ParallelChecksum;
import io.respcodec.nio.rdb.RdbInput;
import io.respcodec.nio.rdb.SnapshotWalker;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.ReadableByteChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Reads the entries of an AOF or an RDB snapshot, in the order in which a server loads them. The
 * reader detects the format from the content, and decompresses gzip. It holds one entry in memory
 * at a time, never changes the files, and is not thread-safe.
 *
 * <pre>{@code
 * var writes = new HashMap<RespBulkString, Long>();
 * try (var reader = AofReader.open(Path.of("appendonlydir"))) {
 *   for (AofEntry entry; (entry = reader.next()) != null; ) {
 *     if (entry instanceof AofCommand command) {
 *       command.keys().forEach(key -> writes.merge(key, 1L, Long::sum));
 *     }
 *   }
 * }
 * }</pre>
 *
 * <p>Bad input throws {@link AofException}, after all earlier entries have been returned. The
 * reader throws the same exception again until {@link #resume()} is called. Any other {@link
 * IOException} comes from the file system or from a callback.
 */
public final class AofReader implements Closeable {
  /** This size needs few system calls, and still fits in the cache of one core. */
  private static final int BUFFER = 256 << 10;

  /** Any command name and any number fits in this many bytes. */
  private static final int MIN_KEPT = 32;

  static {
    ReaderAccess.install(new ReaderInternals());
  }

  final ReadOptions options = new ReadOptions();

  private final OpenParts parts;
  private final Layout layout;
  private final ByteBuffer buffer;
  private final @Nullable ReadableByteChannel stream;

  private boolean reuse;
  private int nextFile;
  private long timestamp = AofEntry.NONE;
  private boolean closed;
  private @Nullable Input input;
  private @Nullable SnapshotEntries snapshot;
  private @Nullable CommandLog log;
  private @Nullable AofException failure;

  /** The replay that an exception stopped, which the next call of {@link #replay} takes up. */
  private @Nullable AofReplay stoppedReplay;

  AofReader(Layout layout, @Nullable ReadableByteChannel stream) {
    this(new OpenParts(layout), stream);
  }

  private AofReader(OpenParts parts, @Nullable ReadableByteChannel stream) {
    this.parts = parts;
    this.stream = stream;
    layout = parts.layout;
    failure = layout.fault();
    long size = 0;
    for (AofFile file : layout.files()) {
      size += file.size();
    }
    // A direct buffer saves a copy, but only the garbage collector frees it.
    boolean large = size > 4L * BUFFER || stream instanceof FileChannel;
    buffer = large ? ByteBuffer.allocateDirect(BUFFER) : ByteBuffer.allocate(BUFFER / 4);
  }

  /**
   * Opens an AOF or a snapshot. The path may be a single file, a manifest, the directory of either,
   * or the parent of {@code appendonlydir}. All the files are opened at once, so a running server
   * may rewrite its AOF while you read. The first {@link #next()} reports a bad manifest.
   *
   * @throws IOException if the path cannot be read, or is a directory with no AOF or several AOFs
   */
  public static AofReader open(Path path) throws IOException {
    return new AofReader(OpenParts.open(path), null);
  }

  /**
   * Reads a single file from {@code stream}. Closing the reader closes the stream. Each command is
   * returned as soon as its last byte has arrived, so a growing log can be followed.
   *
   * @param name the file name to show in entries and errors
   */
  public static AofReader open(InputStream stream, String name) {
    return new AofReader(Layout.single(name, null, 0), Channels.newChannel(stream));
  }

  /**
   * Sets the limits. Raise them if the server has a raised {@code proto-max-bulk-len}. {@code
   * maxFrameLength} also applies to each snapshot value that is not skipped.
   *
   * @throws IllegalStateException once reading has begun
   */
  public AofReader limits(RespLimits limits) {
    requireUnread();
    options.limits = requireNonNull(limits, "limits");
    return this;
  }

  /**
   * Skips the snapshot's values instead of holding them in memory. {@link SnapshotKey#value()} and
   * {@link SnapshotKey#toRestore()} then cannot be used.
   *
   * @throws IllegalStateException once reading has begun
   */
  public AofReader skipSnapshotValues() {
    requireUnread();
    options.keepValues = false;
    return this;
  }

  /**
   * Reads only the snapshot keys that {@code wanted} accepts. Other keys are neither returned nor
   * replayed, and their values are not held in memory. Logged commands are not affected.
   *
   * <p>The predicate sees a key before its value is read. At that point the key has no value, and
   * its {@link SnapshotKey#size() size} is 0.
   *
   * @throws IllegalStateException once reading has begun
   */
  public AofReader selectKeys(Predicate<SnapshotKey> wanted) {
    requireUnread();
    options.selection = requireNonNull(wanted, "wanted");
    return this;
  }

  /**
   * Gives the value of each snapshot key to {@code visitor}, one item at a time, before {@link
   * #next()} returns the key. Values are not held, so {@link SnapshotKey#value()} and {@link
   * #replay} cannot be used. After an exception from the visitor, the reader can only be closed.
   *
   * @throws IllegalStateException once reading has begun
   */
  public AofReader visitValues(ValueVisitor visitor) {
    requireNonNull(visitor, "visitor");
    skipSnapshotValues();
    options.visitor = visitor;
    return this;
  }

  /**
   * Sets a listener for warnings, each of which starts with the file's name. The reader warns of an
   * unknown newer RDB version, and of records that only Redis Enterprise loads. It also warns of
   * extra bytes after a standalone snapshot, and of a stream key that declares more messages than
   * it holds. Stream keys are checked only with {@link #visitValues} or {@link #plainCommands()}.
   */
  public AofReader onWarning(Consumer<String> warnings) {
    options.warnings = requireNonNull(warnings, "warnings");
    return this;
  }

  /**
   * Verifies the checksum of a snapshot file of 16 MiB or more on a second thread. This is faster
   * if a core is free. The thread is a daemon, and ends when the reader finishes the file.
   *
   * @throws IllegalStateException once reading has begun
   */
  public AofReader checksumInParallel() {
    requireUnread();
    options.checksumInParallel = true;
    return this;
  }

  /**
   * Keeps only the first {@code bytes} of each argument and snapshot key, and skips the snapshot's
   * values. The skipped bytes are still checked. Values of any size then need little memory.
   *
   * @throws IllegalArgumentException for fewer than 32 bytes
   * @throws IllegalStateException once reading has begun
   */
  public AofReader truncateArguments(int bytes) {
    if (bytes < MIN_KEPT) {
      throw new IllegalArgumentException("must keep " + MIN_KEPT + " bytes or more, not " + bytes);
    }
    skipSnapshotValues();
    options.kept = bytes;
    return this;
  }

  /**
   * Reuses one object for all commands, so that reading them allocates nothing. A command is then
   * valid only until the next call to the reader. To keep one, use {@link AofCommand#copy()}.
   */
  public AofReader reuseCommands() {
    reuse = true;
    return this;
  }

  /**
   * Makes {@link #replay} produce ordinary commands instead of {@code RESTORE}, for both snapshot
   * keys and logged {@code RESTORE} commands. The commands replace any existing key, and each has
   * at most 64 items.
   *
   * <ul>
   *   <li>A string becomes {@code SET}. Any other key starts with {@code DEL}.
   *   <li>Collections use {@code RPUSH}, {@code SADD}, {@code ZADD}, or {@code HSET} with {@code
   *       HPEXPIREAT}. A score of -0 in a Redis 6.2 snapshot also needs a {@code ZREM}.
   *   <li>A stream uses {@code XADD}, {@code XSETID}, {@code XGROUP} and {@code XCLAIM}. Pending
   *       entries of deleted messages also need {@code XTRIM} and {@code XDEL}. {@code XCFGSET},
   *       {@code XIDMPRECORD} and {@code XNACK} appear only if the stream used those features.
   *   <li>An array uses {@code ARMSET} and {@code ARSEEK}.
   *   <li>An expiry comes last, as {@code PEXPIREAT}. A relative TTL becomes {@code PEXPIRE}.
   * </ul>
   *
   * <p>Values are converted one item at a time, so a key may be far larger than the heap. Only a
   * stream is read whole first. A stream over 2 MiB is kept in a private file in {@code
   * java.io.tmpdir}. A string counts as one item, and the replay needs memory of about five times
   * the largest item. The replay throws at a key with a module's value or metadata, which no
   * command can build. To go on with the next key, call {@link #resume()} and replay again.
   *
   * @throws IllegalStateException once reading has begun
   */
  public AofReader plainCommands() {
    requireUnread();
    options.plainCommands = true;
    return this;
  }

  /** Returns the files in load order. */
  public List<AofFile> files() {
    return layout.files();
  }

  /** Returns the manifest's path, or empty if the AOF is a single file. */
  public Optional<Path> manifest() {
    return Optional.ofNullable(layout.manifest());
  }

  /**
   * Returns the next entry, or null after the last. Entries are returned in file order. So you may
   * get entries of an unfinished transaction, or of a snapshot with a wrong checksum, before the
   * exception is thrown. To apply commands, use {@link #replay}.
   *
   * @throws AofException if the AOF is damaged, unsupported or over a limit
   */
  public @Nullable AofEntry next() throws IOException {
    try {
      CommandLog current = log;
      AofEntry entry = current == null ? null : current.next();
      entry = entry != null ? entry : nextOutsideLog();
      return reuse || entry == null ? entry : entry.copy();
    } catch (AofException e) {
      failure = e;
      leaveLog();
      throw e;
    }
  }

  /**
   * Gives {@code target} the commands that build the AOF's data, as {@link AofReplay} describes.
   * The target never gets part of an unfinished transaction. After an {@link AofException} and
   * {@link #resume()}, call this method again to continue the replay.
   *
   * @throws AofException also for a record that no command can restore
   * @throws IllegalStateException if values are skipped or arguments truncated
   */
  public void replay(AofReplay.Target target) throws IOException {
    if (!options.keepValues) {
      throw new IllegalStateException("a reader that skips or truncates values cannot replay");
    }
    var replay = new AofReplay(target);
    try (PlainReplay values = options.plainCommands ? new PlainReplay(replay, options) : null) {
      options.tap = values;
      AofReplay stopped = stoppedReplay;
      stoppedReplay = null;
      if (stopped != null) {
        replay.takeOver(stopped, values);
      }
      for (AofEntry entry; (entry = next()) != null; ) {
        replay.accept(entry, values);
      }
    } catch (AofException e) {
      stoppedReplay = replay;
      throw e;
    } finally {
      options.tap = null;
    }
  }

  /**
   * Continues after an {@link AofException}. Where reading continues depends on the fault:
   *
   * <ul>
   *   <li>If an entry cannot be replayed or is too large to keep, the reader skips that entry.
   *   <li>After a wrong checksum, reading continues with the commands after the snapshot. The same
   *       applies to an unknown type in a snapshot whose checksum is correct.
   *   <li>After a bad manifest, the reader reads the files that the valid lines name.
   *   <li>After any other fault, the reader skips to the next file.
   * </ul>
   *
   * @throws IllegalStateException if neither {@link #next()} nor {@link #replay} has failed
   */
  public void resume() throws IOException {
    if (failure == null) {
      if (stoppedReplay == null) {
        throw new IllegalStateException("there is no failure to resume after");
      }
      return;
    }
    boolean inStep =
        failure.kind() == AofException.Kind.BAD_CHECKSUM
            || (snapshot != null && snapshot.refusedKey());
    if (snapshot != null && failure.intactEnd >= 0) {
      snapshot.leave();
      snapshot = null;
    } else if (input != null && !inStep) {
      input.skipRest();
      closeFile();
    }
    failure = null;
  }

  @Override
  public void close() throws IOException {
    closed = true;
    try (stream;
        parts) {
      closeFile();
    }
  }

  private @Nullable AofEntry nextOutsideLog() throws IOException {
    if (closed) {
      throw new IllegalStateException("the reader is closed");
    }
    if (failure != null) {
      throw failure;
    }
    AofEntry entry = null;
    while (entry == null) {
      if (input == null) {
        if (nextFile == layout.files().size()) {
          return null;
        }
        openFile(layout.files().get(nextFile++));
      } else if (snapshot != null) {
        entry = snapshot.next();
        snapshot = entry == null ? null : snapshot;
      } else if (log == null) {
        log =
            new CommandLog(
                input,
                new CommandParser(options.limits).truncateArguments(options.kept),
                timestamp);
        entry = log.next();
      } else {
        input.file.size = input.offset();
        closeFile();
      }
    }
    return entry;
  }

  private void openFile(AofFile file) throws IOException {
    ReadableByteChannel channel = stream != null ? stream : parts.take(file);
    Input opened = new Input(file, channel, buffer);
    input = opened;
    opened.start();
    byte[] head = opened.head();
    ForeignFormat.refuse(file, head);
    boolean alone = layout.manifest() == null;
    if (SnapshotWalker.recognizes(head)) {
      snapshot = new SnapshotEntries(opened, options, alone, outsideChecksum(file, channel));
    } else if (head.length == 0 && alone && FileName.of(file.name()).isSnapshot()) {
      throw new AofException(
          AofException.Kind.BAD_SNAPSHOT,
          file.name(),
          0,
          "the file is empty, which no snapshot is");
    } else if (stream != null && ManifestParser.recognizes("", head)) {
      throw new FileSystemException(
          file.name(), null, "this is a manifest; give its path, so that its files can be found");
    }
  }

  /** Returns what computes the checksum of the file's snapshot, or null if its reader does. */
  private RdbInput.@Nullable ChecksumSource outsideChecksum(
      AofFile file, ReadableByteChannel channel) {
    if (options.skipChecksum && nextFile == 1) {
      return RdbInput.UNCHECKED;
    }
    return options.checksumInParallel && !file.compressed && channel instanceof FileChannel seekable
        ? ParallelChecksum.start(seekable, file.name(), file.size())
        : null;
  }

  /** Returns the input of the file that is being read. */
  Input input() {
    return requireNonNull(input);
  }

  private void leaveLog() {
    if (log != null) {
      timestamp = log.timestamp();
      log = null;
    }
  }

  private void closeFile() throws IOException {
    leaveLog();
    snapshot = null;
    Input open = input;
    input = null;
    if (open != null) {
      open.close();
    }
  }

  private void requireUnread() {
    if (nextFile > 0) {
      throw new IllegalStateException("settings cannot change once reading has begun");
    }
  }
}
