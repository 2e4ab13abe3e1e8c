package io.respcodec.nio.aof;

import static java.util.Objects.requireNonNull;

import io.respcodec.RespLimits;
import io.respcodec.command.CommandParser;
import io.respcodec.nio.damage.Fault;
import io.respcodec.nio.internal.ReaderAccess;
import io.respcodec.nio.rdb.KeyListener;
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
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Reads an AOF's entries in the order that a server loads them. It never writes, tells formats by
 * their content, unpacks gzip, and holds one entry at a time. It is not thread-safe.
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
 * <p>Whatever the bytes are, reading throws only {@link AofException}, after the entries before the
 * fault. It throws the same one again until {@link #resume()}. Any other {@link IOException} comes
 * from the file system.
 */
public final class AofReader implements Closeable {
  /** Few enough system calls, and still within a core's own cache. */
  private static final int BUFFER = 256 << 10;

  /** Enough for any command's name and any number. */
  private static final int MIN_KEPT = 32;

  static {
    ReaderAccess.install(
        new ReaderAccess() {
          @Override
          public @Nullable Fault fault(IOException thrown) {
            return ((AofException) thrown).fault;
          }

          @Override
          public void tap(Closeable reader, KeyListener keys) {
            ((AofReader) reader).tap = keys;
          }

          @Override
          public void sumWith(Closeable reader, RdbInput.Summer summer) {
            ((AofReader) reader).summer = summer;
          }
        });
  }

  private final Layout layout;
  private final ByteBuffer buffer;
  private final @Nullable ReadableByteChannel stream;

  private RespLimits limits = RespLimits.DEFAULT;
  private int kept = Integer.MAX_VALUE;
  private boolean keepValues = true;
  private boolean reuse;
  private boolean plain;

  /** Who hears of the snapshot's keys in place of their entries. */
  private @Nullable KeyListener tap;

  private RdbInput.@Nullable Summer summer;

  private int nextFile;
  private long timestamp = AofEntry.NONE;
  private boolean closed;
  private @Nullable Input input;
  private @Nullable SnapshotEntries snapshot;
  private @Nullable CommandLog log;
  private @Nullable AofException failure;

  AofReader(Layout layout, @Nullable ReadableByteChannel stream) {
    this.layout = layout;
    this.stream = stream;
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
   * Opens a single file, a manifest, or the directory that holds either or holds {@code
   * appendonlydir}. A fault in the manifest is thrown by the first {@link #next()}.
   *
   * @throws IOException if the path cannot be read, or is a directory of no AOF or of several
   */
  public static AofReader open(Path path) throws IOException {
    return new AofReader(Layout.of(path), null);
  }

  /** Reads a single file from {@code stream}, which it closes. Errors call it {@code name}. */
  public static AofReader open(InputStream stream, String name) {
    return new AofReader(Layout.single(name, null, 0), Channels.newChannel(stream));
  }

  /**
   * Sets the limits, as a server with a raised {@code proto-max-bulk-len} needs. A snapshot's value
   * that is not skipped counts against the frame length.
   *
   * @throws IllegalStateException once reading has begun
   */
  public AofReader limits(RespLimits limits) {
    requireUnread();
    this.limits = requireNonNull(limits, "limits");
    return this;
  }

  /**
   * Passes over the snapshot's values instead of holding each for {@link SnapshotKey#value()} and
   * {@link SnapshotKey#toRestore()}.
   *
   * @throws IllegalStateException once reading has begun
   */
  public AofReader skipSnapshotValues() {
    requireUnread();
    keepValues = false;
    return this;
  }

  /**
   * Keeps only the first {@code bytes} of each argument and snapshot key, and skips the snapshot's
   * values. Everything is still checked, so values of any size are read in little memory.
   *
   * @throws IllegalArgumentException for fewer than 32 bytes
   * @throws IllegalStateException once reading has begun
   */
  public AofReader truncateArguments(int bytes) {
    if (bytes < MIN_KEPT) {
      throw new IllegalArgumentException("must keep " + MIN_KEPT + " bytes or more, not " + bytes);
    }
    skipSnapshotValues();
    kept = bytes;
    return this;
  }

  /**
   * Hands out each command as a view, valid until the reader is next called, so that reading
   * commands allocates nothing. {@link AofCommand#copy()} keeps one.
   */
  public AofReader reuseCommands() {
    reuse = true;
    return this;
  }

  /**
   * Makes {@link #replay} give the snapshot's keys, and each logged {@code RESTORE}, as commands
   * that need no knowledge of RDB. They replace a key that exists, and have at most 64 items each:
   *
   * <ul>
   *   <li>a string is {@code SET}; any other key starts with {@code DEL};
   *   <li>then {@code RPUSH}, {@code SADD}, {@code ZADD}, or {@code HSET} with {@code HPEXPIREAT};
   *       a score of -0 in a snapshot of Redis 6.2 also takes a {@code ZREM};
   *   <li>for a stream, {@code XADD}, {@code XSETID}, {@code XGROUP} and {@code XCLAIM}, with
   *       {@code XTRIM} and {@code XDEL} to keep pending entries whose message is gone; {@code
   *       XCFGSET}, {@code XIDMPRECORD} and {@code XNACK} only where those features were used;
   *   <li>for an array, {@code ARMSET} and {@code ARSEEK};
   *   <li>last, {@code PEXPIREAT}, or {@code PEXPIRE} for a logged time that is relative.
   * </ul>
   *
   * <p>A value passes an item at a time, so a key may be far larger than the heap. Only a stream
   * has to be read whole first, and beyond 2 MiB it waits in a temporary file. A module's value has
   * no such form, and makes the replay throw.
   *
   * @throws IllegalStateException once reading has begun
   */
  public AofReader plainCommands() {
    requireUnread();
    plain = true;
    return this;
  }

  /** Returns the files in load order. */
  public List<AofFile> files() {
    return layout.files();
  }

  /** Returns where the manifest is, unless this is a single file. */
  public Optional<Path> manifest() {
    return Optional.ofNullable(layout.manifest());
  }

  /**
   * Returns the next entry, or null after the last. Entries come as they lie in the file: those of
   * a transaction that never ends, or of a snapshot whose checksum turns out wrong, come before the
   * exception. To apply commands, use {@link #replay}.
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
   * Gives {@code target} the commands that build the AOF's data, as {@link AofReplay} describes. It
   * never gives part of an unfinished transaction.
   *
   * @throws AofException also for a record that no command can restore
   * @throws IllegalStateException if values are skipped or arguments truncated
   */
  public void replay(AofReplay.Target target) throws IOException {
    if (!keepValues) {
      throw new IllegalStateException("a reader that skips or truncates values cannot replay");
    }
    var replay = new AofReplay(target);
    try (PlainReplay values = plain ? new PlainReplay(replay) : null) {
      tap = values;
      for (AofEntry entry; (entry = next()) != null; ) {
        replay.accept(entry, values);
      }
    } finally {
      tap = null;
    }
  }

  /**
   * Goes on after an {@link AofException}, to survey the rest: with the files of a bad manifest's
   * good lines, with the commands that follow a wrong checksum, and otherwise with the next file.
   *
   * @throws IllegalStateException if {@link #next()} has not failed
   */
  public void resume() throws IOException {
    if (failure == null) {
      throw new IllegalStateException("there is no failure to resume after");
    }
    if (input != null && failure.kind() != AofException.Kind.BAD_CHECKSUM) {
      input.skipRest();
      closeFile();
    }
    failure = null;
  }

  @Override
  public void close() throws IOException {
    closed = true;
    try (stream) {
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
        entry = snapshot.next(tap);
        snapshot = entry == null ? null : snapshot;
      } else if (log == null) {
        log = new CommandLog(input, new CommandParser(limits).truncateArguments(kept), timestamp);
        entry = log.next();
      } else {
        input.file.size = input.offset();
        closeFile();
      }
    }
    return entry;
  }

  private void openFile(AofFile file) throws IOException {
    Input opened = new Input(file, stream != null ? stream : channel(file), buffer);
    input = opened;
    opened.start();
    byte[] head = opened.peek(Input.EXCERPT);
    ForeignFormat.refuse(file, head);
    boolean alone = layout.manifest() == null;
    if (SnapshotWalker.recognizes(head)) {
      snapshot =
          new SnapshotEntries(
              opened, limits, kept, keepValues, alone, nextFile == 1 ? summer : null);
    } else if (head.length == 0 && alone && file.name().endsWith(".rdb")) {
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

  private FileChannel channel(AofFile file) throws IOException {
    Path path = file.path().orElseThrow();
    if (layout.manifest() != null && !Files.isRegularFile(path)) {
      throw new AofException(
          AofException.Kind.MISSING_FILE,
          file.name(),
          0,
          "the manifest names this file, but "
              + (Files.exists(path) ? "it is not a regular file" : "it does not exist"));
    }
    return FileChannel.open(path);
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
