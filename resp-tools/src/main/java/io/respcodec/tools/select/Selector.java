package io.respcodec.tools.select;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.aof.SnapshotRecord;
import io.respcodec.nio.internal.ReaderAccess;
import io.respcodec.nio.rdb.KeyListener;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueDepth;
import io.respcodec.nio.rdb.ValueListener;
import io.respcodec.tools.files.AofInput;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.files.ReadProgress;
import io.respcodec.tools.report.ToolException;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Reads an AOF once, and passes on what a selection keeps. It passes only whole transactions. */
public final class Selector implements KeyListener {
  /** What the selected entries are for. */
  public enum Purpose {
    /** A listing, which shows commands as they are and omits the snapshot's bookkeeping. */
    LISTING,
    /** Commands for a running server. */
    REPLAY,
    /** New files, which keep their snapshot even if only some commands are selected. */
    FILES
  }

  private final Selection selection;
  private final Purpose purpose;
  private final Notices notices;
  private final SelectionOutput output;
  private final EntryFilter filter;
  private final AofReader reader;
  private final ReadProgress progress;
  private final StopPoint stop;
  private final CommandEditor editor;
  private final List<AofEntry> transaction = new ArrayList<>();

  /** The records that open a database. They wait for a selected key, as there may be none. */
  private final List<SnapshotRecord> opening = new ArrayList<>();

  private @Nullable AofFile file;
  private boolean sawUnreadKeys;
  private boolean keptKey;

  /** The name of the file in which reading stopped early, or null. */
  public @Nullable String stoppedIn;

  // How many of the snapshot's keys, and how many logged commands, were passed on.
  public long keys;
  public long commands;

  public Selector(
      Selection selection,
      Purpose purpose,
      AofInput input,
      AofReader reader,
      Notices notices,
      SelectionOutput output)
      throws ToolException {
    this.selection = selection;
    this.purpose = purpose;
    this.reader = reader;
    this.notices = notices;
    this.output = output;
    progress = input.newProgress(reader);
    stop = new StopPoint(selection, reader, notices);
    filter = new EntryFilter(selection, purpose, notices);
    editor = new CommandEditor(selection, output);
  }

  /** Makes a first pass that has no notices. It stops at damage, which the next pass reports. */
  public static Selector rehearse(
      Selection selection, Purpose purpose, AofInput input, SelectionOutput output)
      throws IOException {
    try (AofReader reader = input.openUnchecked()) {
      var selector = new Selector(selection, purpose, input, reader, Notices.silent(), output);
      try {
        selector.run();
      } catch (AofException e) {
        // What comes before the damage has been seen, and only that will be output.
      }
      return selector;
    }
  }

  /** Returns the highest database number in the output so far. */
  public int highestDatabase() {
    return editor.highest;
  }

  public void run() throws IOException {
    for (AofFile part : reader.files()) {
      if (AofInput.isEmptyBase(part) && reader.manifest().isPresent()) {
        notices.warn(part.name() + " is empty, so the output lacks every key that it held");
      }
    }
    ReaderAccess.get().tap(reader, this, notices);
    while (true) {
      try {
        read();
        break;
      } catch (AofException e) {
        if (stop.precedes(e)) {
          stopAt(e.fileName(), e.validUpTo());
          break;
        }
        if (!passSnapshotUnread(e)) {
          for (AofEntry entry : keptOfTransaction(false)) {
            output.unfinished(entry);
          }
          warnIfUnmatched("nothing matches the selection in the part that could be read");
          throw e;
        }
        reader.resume();
      }
    }
    progress.finished();
    filter.finish();
    warnIfUnmatched("nothing matches the selection");
  }

  private void warnIfUnmatched(String message) {
    // New files keep their snapshot whichever commands are named, so its keys are no match.
    boolean byKeys =
        (keys > 0 || sawUnreadKeys) && !(purpose == Purpose.FILES && !selection.allows("RESTORE"));
    boolean byName = selection.namesCommands() && !selection.namesKeys() && commands > 0;
    if (selection.leavesOut() && !byKeys && !byName && !filter.matched()) {
      notices.warn(message + (keys > 0 ? ", so the output holds only the snapshot" : ""));
    }
  }

  private void read() throws IOException {
    AofEntry entry;
    while ((entry = reader.next()) != null && !stop.isReachedBy(entry)) {
      progress.passed(entry);
      if (!entry.file().equals(file)) {
        file = entry.file();
        output.enter(file);
        notices.warnIfNewer(entry);
      }
      if (!stop.drops(entry)) {
        take(entry);
      }
    }
    if (entry == null) {
      stop.neverReached();
    } else {
      stopAt(entry.file().name(), entry.transaction().orElse(entry.offset()));
    }
  }

  private void stopAt(String fileName, long offset) {
    stoppedIn = fileName;
    stop.stoppedAt(fileName, offset);
  }

  /**
   * A snapshot with a type from a newer server can be kept or skipped whole if its checksum is
   * right.
   */
  private boolean passSnapshotUnread(AofException fault) throws IOException {
    long length = ReaderAccess.get().intactEnd(fault);
    boolean unwanted =
        purpose != Purpose.FILES && !selection.allows("RESTORE") && !selection.allows("FUNCTION");
    if (length >= 0 && unwanted) {
      stop.passSnapshot(length - 1);
      return true;
    }
    if (length < 0 || !selection.keepsWholeSnapshot() || !output.copySnapshotUnread(length)) {
      return false;
    }
    stop.passSnapshot(length - 1);
    notices.warn(
        fault.getMessage()
            + ". The snapshot's checksum is right, so it was copied unread, and its keys are not"
            + " counted");
    keys = 0;
    sawUnreadKeys = true;
    return true;
  }

  private void take(AofEntry entry) throws IOException {
    if (entry.transaction().isPresent()) {
      transaction.add(entry.copy());
      if (isNamed(entry, "EXEC")) {
        passTransaction(keptOfTransaction(true));
        transaction.clear();
      }
    } else if (filter.keeps(entry, output)) {
      if (entry instanceof SnapshotRecord record && opensDatabase(record)) {
        if (record.kind() == SnapshotRecord.Kind.DATABASE) {
          opening.clear();
        }
        opening.add(record);
      } else {
        pass(entry);
        output.endUnit();
      }
    }
  }

  private boolean opensDatabase(SnapshotRecord record) {
    return selection.namesKeys()
        && (record.kind() == SnapshotRecord.Kind.DATABASE
            || record.kind() == SnapshotRecord.Kind.DATABASE_SIZE);
  }

  /** Returns what is kept of a transaction. MULTI and EXEC stay if a command between them does. */
  private List<AofEntry> keptOfTransaction(boolean finished) throws IOException {
    List<AofEntry> kept = new ArrayList<>();
    boolean needsBrackets =
        !selection.listsWhatToKeep()
            || selection.commands.contains("MULTI")
            || selection.commands.contains("EXEC");
    for (AofEntry entry : transaction) {
      if (isBracket(entry)) {
        kept.add(entry);
      } else if (filter.keeps(entry, finished ? output : null)) {
        kept.add(entry);
        needsBrackets |= entry instanceof AofCommand;
      }
    }
    if (!needsBrackets) {
      kept.removeIf(Selector::isBracket);
    }
    return kept;
  }

  private void passTransaction(List<AofEntry> entries) throws IOException {
    boolean unwrap = purpose != Purpose.LISTING && editor.crossesSlots(entries);
    for (AofEntry entry : entries) {
      if (!(unwrap && isBracket(entry))) {
        pass(entry);
      }
    }
    output.endUnit();
  }

  private void pass(AofEntry entry) throws IOException {
    if (entry instanceof AofCommand command) {
      commands++;
      if (purpose == Purpose.LISTING) {
        output.command(command, command.command(), command.database());
      } else {
        editor.pass(command);
      }
    } else {
      output.entry(entry);
    }
  }

  /** Returns whether a record is one that KeyDB applies to whichever key comes before it. */
  public static boolean describesLastKey(SnapshotRecord record) {
    return record.kind() == SnapshotRecord.Kind.FIELD
        && record.name().startsWith("keydb-subexpire-");
  }

  /** Returns when a snapshot was made, if {@code record} is the field that says so. */
  public static Optional<Instant> timeOf(SnapshotRecord record) {
    String seconds = record.name().equals("ctime") ? new String(record.value(), ISO_8859_1) : "";
    return seconds.matches("[0-9]{1,15}")
        ? Optional.of(Instant.ofEpochSecond(Long.parseLong(seconds)))
        : Optional.empty();
  }

  private static boolean isBracket(AofEntry entry) {
    return isNamed(entry, "MULTI") || isNamed(entry, "EXEC");
  }

  private static boolean isNamed(AofEntry entry, String name) {
    return entry instanceof AofCommand command && command.command().is(0, name);
  }

  /** Passes on a selected key of the snapshot, and has the reader skip any other. */
  @Override
  public ValueListener begin(StoredKey key) throws IOException {
    stop.passSnapshot(key.offset());
    keptKey = filter.keeps(key);
    if (!keptKey) {
      return ValueDepth.SKIP;
    }
    if (purpose != Purpose.LISTING) {
      editor.write(key.database(), requireNonNull(file), key.offset());
    }
    while (!opening.isEmpty()) {
      output.entry(opening.remove(0));
    }
    return output.begin(key);
  }

  @Override
  public void end(StoredKey key) throws IOException {
    progress.passed(requireNonNull(file), key.offset(), key.size());
    if (keptKey) {
      keys++;
      output.end(key);
    }
  }

  @Override
  public long maxPayload() {
    return output.maxPayload();
  }

  @Override
  public @Nullable ValueListener tooLong(StoredKey key) throws IOException {
    return output.tooLong(key);
  }
}
