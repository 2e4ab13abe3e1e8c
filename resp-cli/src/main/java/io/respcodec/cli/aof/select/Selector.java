package io.respcodec.cli.aof.select;

import static java.util.Objects.requireNonNull;

import io.respcodec.cli.aof.files.AofSource;
import io.respcodec.cli.aof.files.ReadProgress;
import io.respcodec.cli.terminal.Failure;
import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.aof.CommandKeys;
import io.respcodec.nio.aof.SnapshotRecord;
import io.respcodec.nio.internal.ReaderAccess;
import io.respcodec.nio.rdb.KeyListener;
import io.respcodec.nio.rdb.Payload;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueDepth;
import io.respcodec.nio.rdb.ValueListener;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Reads an AOF and passes on what a selection keeps, with only whole transactions. */
public final class Selector {
  private static final int MAX_REPORTS = 20;
  private static final Set<String> STRUCTURE = Set.of("SELECT", "MULTI", "EXEC");

  /**
   * Takes the entries that are kept, and hears of the snapshot's keys that are. It must add SELECT
   * wherever the database changes.
   */
  public interface Output extends KeyListener {
    void accept(AofEntry entry) throws IOException;

    /** Hears of each file that has entries, before any of them or its keys. */
    default void enter(AofFile file) throws IOException {}

    /** Takes an entry of the transaction that damage cuts short. */
    default void acceptUnfinished(AofEntry entry) throws IOException {}

    /** Hears of a kept command that may change data outside the selection, before it is passed. */
    default void reachesOutside(AofCommand command) {}
  }

  private final Selection selection;
  private final Consumer<String> notes;
  private final KeyspaceFilter scope;
  private final Set<String> only;
  private final Set<String> dropped;
  private final Set<String> neverSeen;
  private final Set<String> modulesNeverSeen;

  /** The open transaction's entries. */
  private final List<AofEntry> held = new ArrayList<>();

  private final Map<String, Long> reports = new LinkedHashMap<>();

  /** The file in which the reading stopped early. */
  public @Nullable String stoppedIn;

  /** Whether a key, or a command that names one, was kept. */
  public boolean matched;

  public Selector(Selection selection, Consumer<String> notes) {
    this.selection = selection;
    this.notes = notes;
    scope = new KeyspaceFilter(selection);
    only = upperCase(selection.commands);
    dropped = upperCase(selection.droppedCommands);
    neverSeen = new TreeSet<>(dropped);
    modulesNeverSeen = new TreeSet<>(selection.droppedModules);
    only.stream().filter(name -> !CommandKeys.isKnown(Command.of(name))).forEach(neverSeen::add);
    if (!Collections.disjoint(dropped, STRUCTURE)) {
      throw Failure.unusable("SELECT, MULTI and EXEC cannot be dropped: other commands need them");
    }
  }

  private static Set<String> upperCase(List<String> names) {
    return names.stream().map(name -> name.toUpperCase(Locale.ROOT)).collect(Collectors.toSet());
  }

  public void run(AofReader reader, ReadProgress progress, Output output) throws IOException {
    var stop = new StopPoint(selection, reader);
    var keys = new Keys(stop, progress, output);
    ReaderAccess.get().tap(reader, keys);
    try {
      AofEntry entry;
      while ((entry = reader.next()) != null && !stop.isReachedBy(entry)) {
        progress.passed(entry);
        if (!entry.file().equals(keys.file)) {
          keys.file = entry.file();
          output.enter(entry.file());
          AofSource.warnIfNewer(entry, notes);
        }
        take(entry, output);
      }
      if (entry == null) {
        stop.neverReached().forEach(notes);
      } else {
        stopAt(stop, entry.file().name(), entry.transaction().orElse(entry.offset()));
      }
    } catch (AofException e) {
      if (!stop.precedes(e)) {
        passHeld(output, false);
        throw e;
      }
      stopAt(stop, e.fileName(), e.validUpTo());
    }
    reports.forEach(
        (what, count) -> {
          if (count > MAX_REPORTS) {
            notes.accept("... and " + (count - MAX_REPORTS) + " more: " + what);
          }
        });
    neverSeen.forEach(
        name ->
            notes.accept(
                "warning: there is no "
                    + name
                    + (dropped.contains(name) ? " to drop" : " to keep")));
    modulesNeverSeen.forEach(
        type -> notes.accept("warning: there is no module type " + type + " to drop"));
  }

  private void stopAt(StopPoint stop, String file, long offset) {
    stoppedIn = file;
    stop.stoppedAt(file, offset).forEach(notes);
  }

  private void take(AofEntry entry, Output output) throws IOException {
    if (entry.transaction().isEmpty()) {
      if (keeps(entry, output)) {
        output.accept(entry);
      }
      return;
    }
    held.add(entry.copy());
    if (isNamed(entry, "EXEC")) {
      passHeld(output, true);
    }
  }

  /** Passes on what is kept of the transaction, with MULTI and EXEC if that includes a command. */
  private void passHeld(Output output, boolean finished) throws IOException {
    held.removeIf(entry -> !isBracket(entry) && !keeps(entry, finished ? output : null));
    boolean needsBrackets =
        !selection.isNarrow()
            || only.contains("MULTI")
            || only.contains("EXEC")
            || held.stream().anyMatch(entry -> entry instanceof AofCommand && !isBracket(entry));
    held.removeIf(entry -> !needsBrackets && isBracket(entry));
    for (AofEntry entry : held) {
      if (finished) {
        output.accept(entry);
      } else {
        output.acceptUnfinished(entry);
      }
    }
    held.clear();
  }

  private static boolean isBracket(AofEntry entry) {
    return isNamed(entry, "MULTI") || isNamed(entry, "EXEC");
  }

  public static boolean isNamed(AofEntry entry, String name) {
    return entry instanceof AofCommand command && command.command().is(0, name);
  }

  /** Tells {@code output}, unless it is null, if the entry reaches outside the selection. */
  private boolean keeps(AofEntry entry, @Nullable Output output) {
    if (entry instanceof AofCommand command) {
      return keepsCommand(command, output);
    }
    if (entry instanceof SnapshotRecord record) {
      return switch (record.kind()) {
        case DATABASE, DATABASE_SIZE -> scope.hasDatabase(record.database());
        case MODULE_DATA -> keepsModule(record.name());
        default -> true;
      };
    }
    return true;
  }

  private boolean keepsModule(@Nullable String type) {
    if (type == null || !selection.droppedModules.contains(type)) {
      return true;
    }
    modulesNeverSeen.remove(type);
    return false;
  }

  private boolean keepsCommand(AofCommand command, @Nullable Output output) {
    String name = command.name();
    if (name.equals("SELECT")) {
      return !selection.isNarrow()
          || (only.contains(name) && scope.hasDatabase(command.database()));
    }
    neverSeen.remove(name);
    if (dropped.contains(name)) {
      report(command, "dropped", "");
      return false;
    }
    if (!only.isEmpty() && !only.contains(name)) {
      return false;
    }
    if (!selection.droppedModules.isEmpty()
        && Payload.isRestore(command.command())
        && !keepsModule(Payload.moduleOf(command.command()))) {
      return false;
    }
    KeyspaceFilter.Fit fit = scope.fit(command);
    if (output != null && scope.changesOutside(command, fit)) {
      output.reachesOutside(command);
    }
    if (fit == KeyspaceFilter.Fit.BOTH) {
      report(command, "kept", ", which spans kept and dropped keys or databases");
    } else if (fit == KeyspaceFilter.Fit.UNKNOWN) {
      report(command, "kept", ", whose keys are not known");
    }
    matched =
        matched
            || (fit != KeyspaceFilter.Fit.OUTSIDE
                && (!command.isKnown() || !command.keys().isEmpty()));
    return fit != KeyspaceFilter.Fit.OUTSIDE;
  }

  /** Names the first few places for each command and reason, and counts the others. */
  private void report(AofCommand command, String verb, String reason) {
    boolean listed = command.isKnown() || dropped.contains(command.name());
    String what = verb + " " + (listed ? command.name() : "commands of modules");
    if (reports.merge(what, 1L, Long::sum) <= MAX_REPORTS) {
      notes.accept(command + ": " + verb + " " + command.name() + reason);
    }
  }

  /** Passes the snapshot's kept keys on, and has the others skipped. */
  private final class Keys implements KeyListener {
    private final StopPoint stop;
    private final ReadProgress progress;
    private final Output output;
    private @Nullable AofFile file;
    private boolean kept;

    Keys(StopPoint stop, ReadProgress progress, Output output) {
      this.stop = stop;
      this.progress = progress;
      this.output = output;
    }

    @Override
    public ValueListener begin(StoredKey key) throws IOException {
      stop.pass(key);
      kept = (!key.isModule() || keepsModule(key.type())) && scope.has(key);
      matched |= kept;
      return kept ? output.begin(key) : ValueDepth.SKIP;
    }

    @Override
    public void end(StoredKey key) throws IOException {
      progress.passed(requireNonNull(file), key.offset(), key.size());
      if (kept) {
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
}
