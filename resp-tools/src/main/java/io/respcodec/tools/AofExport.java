package io.respcodec.tools;

import static java.util.Objects.requireNonNull;

import io.respcodec.RespLimits;
import io.respcodec.command.Glob;
import io.respcodec.command.HashSlot;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofReplay;
import io.respcodec.nio.aof.ValueVisitor;
import io.respcodec.tools.export.EntryListing;
import io.respcodec.tools.export.ExportSettings;
import io.respcodec.tools.export.FileExport;
import io.respcodec.tools.export.Replay;
import io.respcodec.tools.files.AofInput;
import io.respcodec.tools.report.ExportReport;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.ProgressListener;
import io.respcodec.tools.report.ToolException;
import io.respcodec.tools.select.Selection;
import io.respcodec.tools.select.Selection.Place;
import io.respcodec.tools.servers.TargetServer;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Filters, migrates or replays the data of an AOF or a snapshot. It never changes the input.
 *
 * <pre>{@code
 * AofExport.of(path).keys("user:*").forServer("valkey-9.1").writeTo(output);
 * AofExport.of(path).until(time).replay(command -> send(command));
 * }</pre>
 *
 * <p>By default, everything is selected. Repeated calls of one selection method add to the
 * selection. If you call different selection methods, an entry must satisfy all of them. A
 * selection of keys or databases keeps function libraries and the data that modules store outside
 * keys. {@code MSET}, {@code DEL} and similar commands are split, so that they name only selected
 * keys.
 *
 * <p>An export is not thread-safe. You can run an export of a path many times, but an export of an
 * input stream only once. A run throws {@link AofException} if the input is damaged, and {@link
 * ToolException} if the job is refused.
 */
public final class AofExport {
  /** Receives the entries of {@link #forEach}. */
  @FunctionalInterface
  public interface EntryListener {
    /** Receives an entry, valid only during this call. To keep it, use {@link AofEntry#copy}. */
    void accept(AofEntry entry) throws IOException;
  }

  private final ExportSettings settings;
  private final Selection selection;

  private AofExport(AofInput input) {
    settings = new ExportSettings(input);
    selection = settings.selection;
  }

  /** Creates an export of a single file, a manifest, or the directory that holds either. */
  public static AofExport of(Path path) {
    return new AofExport(new AofInput(path));
  }

  /**
   * Creates an export that reads and closes {@code stream}. Messages call the file {@code name}.
   */
  public static AofExport of(InputStream stream, String name) {
    return new AofExport(new AofInput(stream, name));
  }

  /** Sets the reader's limits. Raise them if the server has a raised {@code proto-max-bulk-len}. */
  public AofExport limits(RespLimits limits) {
    settings.input.limits(limits);
    return this;
  }

  /** Sets the listener that is told how much of the input has been read. */
  public AofExport onProgress(ProgressListener listener) {
    settings.input.onProgress(listener);
    return this;
  }

  /**
   * Sets the listener that receives each notice as it arises. In a replay, a warning about a
   * command arrives before the command is sent, so the listener can throw to stop the replay.
   */
  public AofExport onNotice(Consumer<? super Notice> listener) {
    settings.input.onNotice(listener);
    return this;
  }

  /** Selects these databases, by their numbers in the input. */
  public AofExport databases(int... numbers) {
    IntStream.of(numbers).map(AofExport::requireDatabase).forEach(selection.databases::add);
    return this;
  }

  /** Selects the keys that match any of these patterns, by the rules of {@code KEYS}. */
  public AofExport keys(String... patterns) {
    Stream.of(patterns).map(Glob::of).forEach(selection.keys::add);
    return this;
  }

  /** Leaves out the keys that match any of these patterns. */
  public AofExport dropKeys(String... patterns) {
    Stream.of(patterns).map(Glob::of).forEach(selection.droppedKeys::add);
    return this;
  }

  /**
   * Selects the keys in the hash slots from {@code first} to {@code last}, for a cluster node.
   * {@code MSET}, {@code DEL} and similar commands are split by slot, and a transaction that
   * crosses slots is sent as single commands. Any other command that crosses slots is refused, and
   * so is a database other than 0.
   *
   * @throws IllegalArgumentException unless {@code 0 <= first <= last <= 16383}
   */
  public AofExport slots(int first, int last) {
    if (first < 0 || last < first || last >= HashSlot.COUNT) {
      throw new IllegalArgumentException(
          "expected a rising range of hash slots within 0-16383 but found " + first + "-" + last);
    }
    selection.slots.set(first, last + 1);
    return this;
  }

  /** Leaves out the keys and other data of these module types, but not the modules' commands. */
  public AofExport dropModules(String... types) {
    selection.droppedModules.addAll(List.of(types));
    return this;
  }

  /**
   * Selects the logged commands with these names. {@link #writeTo} keeps the snapshot as well.
   * Other outputs include the snapshot's keys only if you name {@code RESTORE}, and its function
   * libraries only if you name {@code FUNCTION}.
   */
  public AofExport commands(String... names) {
    selection.commands.addAll(inUpperCase(names));
    return this;
  }

  /**
   * Leaves out the logged commands of these names.
   *
   * @throws IllegalArgumentException for {@code SELECT}, {@code MULTI} or {@code EXEC}
   */
  public AofExport dropCommands(String... names) {
    if (inUpperCase(names).stream().anyMatch(Selection.STRUCTURE::contains)) {
      throw new IllegalArgumentException(
          "SELECT, MULTI and EXEC cannot be dropped, because other commands need them");
    }
    selection.droppedCommands.addAll(inUpperCase(names));
    return this;
  }

  /**
   * Leaves out the one logged command that starts at {@code offset} in a file, for example to undo
   * a mistaken {@code DEL}. The export is refused if no command starts there, or if the command is
   * {@code SELECT}, {@code MULTI} or {@code EXEC}.
   *
   * @throws IllegalArgumentException for a negative offset
   */
  public AofExport dropAt(String fileName, long offset) {
    selection.droppedPlaces.add(new Place(fileName, offset));
    return this;
  }

  /**
   * Writes keys and hash fields without their expiries, even if the expiries have passed. A logged
   * {@code DEL} still applies, even if the server logged it because the key expired. Expiries that
   * a logged script sets are not removed. Unless you call {@link #forServer}, {@link #writeTo}
   * holds a snapshot hash in the heap if the hash has fields that expire.
   */
  public AofExport dropExpiries() {
    selection.dropsExpiries = true;
    return this;
  }

  /**
   * Stops after the second that contains {@code time}, for point-in-time recovery. The AOF must
   * have been written with {@code aof-timestamp-enabled yes}.
   */
  public AofExport until(Instant time) {
    selection.until = requireNonNull(time, "time");
    return this;
  }

  /** Stops before the first command or transaction that ends after {@code offset} in a file. */
  public AofExport before(String fileName, long offset) {
    selection.before = new Place(fileName, offset);
    return this;
  }

  /**
   * Writes the data of database {@code from} into database {@code to}. If you merge databases, keys
   * with the same name collide. A replay then keeps the later snapshot key, whereas a copied
   * snapshot keeps the earlier one. A flush or swap of only one of the merged databases is refused.
   *
   * @throws IllegalArgumentException if {@code from} already has another destination
   */
  public AofExport mapDatabase(int from, int to) {
    Integer old = selection.destinations.putIfAbsent(requireDatabase(from), requireDatabase(to));
    if (old != null && old != to) {
      throw new IllegalArgumentException(
          "database " + from + " cannot be written into both " + old + " and " + to);
    }
    return this;
  }

  /**
   * Writes only what a server such as {@code redis-7.0} or {@code valkey-9.1} accepts. The snapshot
   * becomes plain commands, and newer commands are translated. The export is refused if that server
   * has no equivalent of some data, unless {@link #allowLoss()} is set.
   *
   * @throws IllegalArgumentException for an unknown server. The message lists the known servers.
   */
  public AofExport forServer(String server) {
    settings.target = TargetServer.parse(server);
    return this;
  }

  /**
   * Leaves out data that the {@link #forServer} target does not support, and reports the loss. If
   * that server cannot expire hash fields, expired fields are dropped and the others become
   * permanent. Tracking a field's expiry takes about 40 bytes of heap, plus the field's name.
   */
  public AofExport allowLoss() {
    settings.allowLoss = true;
    return this;
  }

  /**
   * Lets a replay of selected keys or databases send commands that also change other data, such as
   * {@code SWAPDB}. By default, such a replay is refused. With this option, {@code FLUSHALL} and
   * {@code FLUSHDB} are also sent unchanged, instead of as a {@code DEL} of the selected keys.
   * {@link #writeTo} always keeps these commands.
   */
  public AofExport keepSpanning() {
    settings.keepSpanning = true;
    return this;
  }

  /**
   * Writes the selection as a new AOF directory, for a stopped server. If the input is a snapshot
   * and the name of {@code output} ends in {@code .rdb}, the output is a snapshot file instead. An
   * {@code .rdb} name is refused if the result holds commands. The output appears only when it is
   * complete. The path must be new or an empty directory. The input must be uncompressed files.
   *
   * <p>A snapshot that has an unknown value type is copied without being parsed. For this, its
   * checksum must be correct, and the export may leave out only logged commands.
   */
  public ExportReport writeTo(Path output) throws IOException {
    return FileExport.run(settings, requireNonNull(output, "output"));
  }

  /**
   * Gives {@code target} the commands that restore the selected data in a running server. Send them
   * in order over one connection that starts in database 0. The target may keep each command.
   *
   * <p>Each replayed key replaces the server's key, so a second replay gives the same data.
   * Tracking a key takes up to 22 bytes of heap. Only keys that the log changes are tracked, unless
   * the input is an {@code InputStream}. If keys, slots or databases are selected, a flush becomes
   * a {@code DEL} of the keys sent so far.
   *
   * <p>Keys are not replaced if the input is a lone incremental file, or if you call {@link
   * #commands}. The commands then apply on top of the server's data. A key is also not replaced if
   * an unknown command touches it first. Unless you select keys, the same is true of a key that
   * first appears in the log after a script.
   *
   * <p>The server must not expire a key before the command that renews the key arrives. So if an
   * expiry has passed, or is due within about an hour, the replay sends a placeholder that lies
   * about 1,900 years ahead. The last commands, some of them {@code EVAL}, set the real expiries.
   * If the replay is interrupted, the placeholders stay until you run it again. A key with a
   * placeholder takes about 40 bytes of heap plus its name. Each selected key takes as much while a
   * flush may still follow in the log.
   *
   * <p>Files are read twice, so any {@link ToolException} is thrown before a command is sent. An
   * {@code InputStream} is read once, so the exception can come in the middle of the replay. Even
   * if damage or that exception stops the replay, the target gets only whole transactions, and the
   * real expiries are set.
   */
  public ExportReport replay(AofReplay.Target target) throws IOException {
    return Replay.toTarget(settings, requireNonNull(target, "target"));
  }

  /**
   * Writes the commands of {@link #replay} in RESP, as {@code redis-cli --pipe} reads them. The
   * stream is neither flushed nor closed.
   */
  public ExportReport replayTo(OutputStream out) throws IOException {
    return Replay.toStream(settings, requireNonNull(out, "out"));
  }

  /**
   * Gives {@code entries} each selected entry exactly as it is in the input. Commands are not split
   * or translated, and databases and expiries are not changed. Even the commands of an unfinished
   * transaction are included. The value of a snapshot's key goes to {@code values} an item at a
   * time, and then the key goes to {@code entries}.
   */
  public ExportReport forEach(EntryListener entries, ValueVisitor values) throws IOException {
    return EntryListing.run(settings, entries::accept, requireNonNull(values, "values"));
  }

  private static int requireDatabase(int database) {
    if (database < 0) {
      throw new IllegalArgumentException("a database needs a number of 0 or more, not " + database);
    }
    return database;
  }

  private static List<String> inUpperCase(String... names) {
    return Stream.of(names).map(name -> name.toUpperCase(Locale.ROOT)).toList();
  }
}
