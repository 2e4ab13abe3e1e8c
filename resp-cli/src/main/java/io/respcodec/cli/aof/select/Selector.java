package io.respcodec.cli.aof.select;

import io.respcodec.cli.aof.files.ReadProgress;
import io.respcodec.cli.terminal.Failure;
import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.aof.CommandKeys;
import io.respcodec.nio.aof.SnapshotKey;
import io.respcodec.nio.aof.SnapshotRecord;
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

  /** Takes the entries that are kept. It must add SELECT wherever the database changes. */
  public interface Output {
    void accept(AofEntry entry) throws IOException;

    /** Takes an entry of the transaction that damage cuts short. */
    default void acceptUnfinished(AofEntry entry) throws IOException {}
  }

  private final Selection selection;
  private final Consumer<String> notes;
  private final KeyspaceFilter scope;
  private final Set<String> only;
  private final Set<String> dropped;
  private final Set<String> neverSeen;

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
    try {
      AofEntry entry;
      while ((entry = reader.next()) != null && !stop.isReachedBy(entry)) {
        progress.passed(entry);
        take(entry, output);
      }
      if (entry == null) {
        stop.neverReached().forEach(notes);
      } else {
        stopAt(stop, entry.file().name(), entry.transaction().orElse(entry.offset()));
      }
    } catch (AofException e) {
      if (!stop.precedes(e)) {
        passHeld(output::acceptUnfinished);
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
  }

  private void stopAt(StopPoint stop, String file, long offset) {
    stoppedIn = file;
    stop.stoppedAt(file, offset).forEach(notes);
  }

  private void take(AofEntry entry, Output output) throws IOException {
    if (entry.transaction().isEmpty()) {
      if (keeps(entry)) {
        output.accept(entry);
      }
      return;
    }
    held.add(entry.copy());
    if (isNamed(entry, "EXEC")) {
      passHeld(output);
    }
  }

  /** Passes on what is kept of the transaction, with MULTI and EXEC if that includes a command. */
  private void passHeld(Output output) throws IOException {
    held.removeIf(entry -> !isBracket(entry) && !keeps(entry));
    boolean needsBrackets =
        !selection.isNarrow()
            || only.contains("MULTI")
            || only.contains("EXEC")
            || held.stream().anyMatch(entry -> entry instanceof AofCommand && !isBracket(entry));
    for (AofEntry entry : held) {
      if (needsBrackets || !isBracket(entry)) {
        output.accept(entry);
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

  private boolean keeps(AofEntry entry) {
    if (entry instanceof AofCommand command) {
      return keepsCommand(command);
    }
    if (entry instanceof SnapshotKey key) {
      boolean kept = scope.hasDatabase(key.database()) && scope.hasKey(key.key().bytes());
      matched |= kept;
      return kept;
    }
    if (entry instanceof SnapshotRecord record) {
      return switch (record.kind()) {
        case DATABASE, DATABASE_SIZE -> scope.hasDatabase(record.database());
        default -> true;
      };
    }
    return true;
  }

  private boolean keepsCommand(AofCommand command) {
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
    KeyspaceFilter.Fit fit = scope.fit(command);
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
}
