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
 * <p>Calls of one selection method add up, and an entry must meet every kind of selection that is
 * set. Everything is selected at first. A selection of keys or databases keeps function libraries
 * and the data that modules store outside keys. {@code MSET}, {@code DEL} and similar commands are
 * split, so that they name only selected keys.
 *
 * <p>An export is not thread-safe. An export of a path can be run several times, and one of a
 * stream once. Each method that runs it throws {@link AofException} if the input is damaged, and
 * {@link ToolException} if it refuses the job.
 */
public final class AofExport {
  /** Receives the entries of {@link #forEach}. */
  @FunctionalInterface
  public interface EntryListener {
    /** Receives an entry that is valid until the call returns. {@link AofEntry#copy} keeps it. */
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
   * Creates an export of one file from a stream, which it closes. Messages call it {@code name}.
   */
  public static AofExport of(InputStream stream, String name) {
    return new AofExport(new AofInput(stream, name));
  }

  /** Sets the limits of the reader, as a server with a raised {@code proto-max-bulk-len} needs. */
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
   * Sets the listener that receives each notice as it arises. A warning about what a replay does to
   * its target arrives before the commands concerned, so the listener can throw to prevent them.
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
   * Selects the logged commands of these names. {@link #writeTo} keeps the snapshot as well. The
   * other outputs include its keys only if {@code RESTORE} is named, and its function libraries
   * only if {@code FUNCTION} is.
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
   * a mistaken {@code DEL}. The export is refused if no command starts there, or if it is {@code
   * SELECT}, {@code MULTI} or {@code EXEC}.
   *
   * @throws IllegalArgumentException for a negative offset
   */
  public AofExport dropAt(String fileName, long offset) {
    selection.droppedPlaces.add(new Place(fileName, offset));
    return this;
  }

  /**
   * Writes keys and hash fields without their expiries, whether or not those have passed. A key
   * that the log deletes stays deleted, also if the server logged that because the key expired. An
   * expiry that a logged script sets is not seen. Without {@link #forServer}, {@link #writeTo}
   * needs room in the heap for each snapshot hash whose fields expire.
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
   * Writes the data of database {@code from} into database {@code to}. If several databases are
   * merged, keys of the same name collide: a replay keeps the later of two snapshot keys, and a
   * copied snapshot the earlier. A flush or swap of only one of those databases is refused.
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
   * @throws IllegalArgumentException for an unknown server, with a list of the known ones
   */
  public AofExport forServer(String server) {
    settings.target = TargetServer.parse(server);
    return this;
  }

  /**
   * Leaves out what the named server has no equivalent of, and lists it in the report. If its hash
   * fields cannot expire, a field whose expiry has passed is dropped, and the others become
   * permanent. That takes about 40 bytes of heap for each field with an expiry, plus its name.
   */
  public AofExport allowLoss() {
    settings.allowLoss = true;
    return this;
  }

  /**
   * Lets a replay of some keys or databases send commands that also change other data, such as
   * {@code SWAPDB}. Without this, such a replay is refused. A {@code FLUSHALL} or {@code FLUSHDB}
   * is then sent as it is too, and not as a {@code DEL} of the selected keys. {@link #writeTo}
   * always keeps these commands.
   */
  public AofExport keepSpanning() {
    settings.keepSpanning = true;
    return this;
  }

  /**
   * Writes the selection as a new AOF directory, for a stopped server. If the input is a snapshot
   * and the name of {@code output} ends in {@code .rdb}, it writes a snapshot file instead. Such a
   * name is refused if the result holds commands. The output appears only when it is complete. It
   * must not exist, except as an empty directory. The input must be uncompressed files.
   *
   * <p>A snapshot with a type from a newer server is copied unread, provided that its checksum is
   * right and that only logged commands are left out.
   */
  public ExportReport writeTo(Path output) throws IOException {
    return FileExport.run(settings, requireNonNull(output, "output"));
  }

  /**
   * Gives {@code target} the commands that build the selection in a running server. They must be
   * sent in order over one connection that starts in database 0. The target may keep each command.
   *
   * <p>Each key replaces the one in the server, so a second replay gives the same data. That takes
   * up to 22 bytes of heap for each key that the log changes, and from a stream for every key. It
   * does not hold for a lone incremental file or with {@link #commands}, whose commands apply on
   * top of the server's keys, nor for keys that an unknown command touches first. Unless keys are
   * selected, it does not hold for keys that the log first names after a script either. If keys,
   * slots or databases are selected, a flush becomes a {@code DEL} of the keys sent so far.
   *
   * <p>An expiry that has passed, or lies within about an hour, is first sent as a placeholder
   * about 1,900 years ahead and is set by the last commands, so that the server cannot delete a key
   * before the command that renews it. Some of those commands are {@code EVAL}. If the replay is
   * interrupted, the placeholders stay until it is run again. Each such key takes about 40 bytes of
   * heap plus its name, and so does each selected key while a flush may follow.
   *
   * <p>Files are read twice, so that a refusal comes before any command. A stream is refused at the
   * command concerned. After damage or such a refusal, the target has received whole transactions
   * only, and the commands that set the real expiries.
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
   * Gives {@code entries} each selected entry as it is in the input, without splitting,
   * renumbering, translation or dropped expiries. That includes the commands of a transaction that
   * damage cuts short. The value of a snapshot's key goes to {@code values} an item at a time, and
   * then the key goes to {@code entries}.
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
