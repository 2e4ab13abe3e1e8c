package io.respcodec.tools.select;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.CommandKeys;
import io.respcodec.nio.aof.SnapshotRecord;
import io.respcodec.nio.rdb.Payload;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.select.KeyspaceFilter.Fit;
import io.respcodec.tools.select.Selector.Purpose;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Decides whether a selection keeps each entry, and reports the decisions that may surprise. */
final class EntryFilter {
  private static final int MAX_REPORTS = 20;

  private final Selection selection;
  private final Purpose purpose;
  private final Notices notices;
  private final KeyspaceFilter keyspace;
  private final boolean keepsKeys;
  private final boolean keepsAll;

  // The names in the selection that have not occurred yet, and so may be typing errors.
  private final Set<String> unseenCommands;
  private final Set<String> unseenModules;

  private final Map<String, Long> reports = new LinkedHashMap<>();
  private boolean keptLastKey = true;
  private boolean matched;

  EntryFilter(Selection selection, Purpose purpose, Notices notices) {
    this.selection = selection;
    this.purpose = purpose;
    this.notices = notices;
    keyspace = new KeyspaceFilter(selection);
    keepsKeys = purpose == Purpose.FILES || selection.allows("RESTORE");
    keepsAll = !selection.leavesOut();
    unseenCommands = new TreeSet<>(selection.droppedCommands);
    unseenModules = new TreeSet<>(selection.droppedModules);
    selection.commands.stream()
        .filter(name -> !CommandKeys.isKnown(Command.of(name)))
        .forEach(unseenCommands::add);
  }

  /** Returns whether a command that names a key was kept. */
  boolean matched() {
    return matched;
  }

  boolean keeps(StoredKey key) {
    if (keepsAll) {
      return true;
    }
    keptLastKey =
        (!key.isModule() || keepsModule(key.type()))
            && keepsKeys
            && selection.hasDatabase(key.database())
            && (!selection.namesKeys() || selection.hasKey(key.name().bytes()));
    return keptLastKey;
  }

  /** Also tells {@code output}, unless it is null, of a command that changes unselected data. */
  boolean keeps(AofEntry entry, @Nullable SelectionOutput output) throws IOException {
    if (entry instanceof AofCommand command) {
      return keepsAll || keepsCommand(command, output);
    }
    if (entry instanceof SnapshotRecord record) {
      matched |=
          record.kind() == SnapshotRecord.Kind.FUNCTION && selection.commands.contains("FUNCTION");
      return keepsRecord(record) && (purpose == Purpose.FILES || isWantedOutsideFiles(record));
    }
    return purpose != Purpose.LISTING || !selection.listsWhatToKeep();
  }

  private boolean keepsRecord(SnapshotRecord record) {
    return switch (record.kind()) {
      case DATABASE, DATABASE_SIZE -> selection.hasDatabase(record.database());
      case SLOT_SIZE -> !selection.namesKeys();
      case MODULE_DATA -> keepsModule(record.name());
      case FIELD -> (keptLastKey && !selection.dropsExpiries) || !Selector.describesLastKey(record);
      default -> true;
    };
  }

  private boolean isWantedOutsideFiles(SnapshotRecord record) {
    return switch (record.kind()) {
      case FUNCTION -> selection.allows("FUNCTION");
      case MODULE_DATA, SLOT_IMPORT -> !selection.namesCommands();
      case HEADER, FIELD -> purpose == Purpose.REPLAY || !selection.listsWhatToKeep();
      default -> false;
    };
  }

  private boolean keepsModule(@Nullable String type) {
    if (type == null || !selection.droppedModules.contains(type)) {
      return true;
    }
    unseenModules.remove(type);
    return false;
  }

  private boolean keepsCommand(AofCommand command, @Nullable SelectionOutput output)
      throws IOException {
    String name = command.name();
    if (name.equals("SELECT")) {
      return !selection.listsWhatToKeep()
          || (selection.commands.contains(name) && selection.hasDatabase(command.database()));
    }
    unseenCommands.remove(name);
    if (selection.droppedCommands.contains(name)) {
      report(command, "dropped", "");
      return false;
    }
    if (!selection.allows(name)
        || (!selection.droppedModules.isEmpty()
            && Payload.isRestore(command.command())
            && !keepsModule(Payload.moduleOf(command.command())))) {
      return false;
    }
    Fit fit = keyspace.fit(command);
    if (fit == Fit.BOTH && purpose != Purpose.LISTING && CommandEditor.canSplit(command)) {
      fit = Fit.INSIDE;
    }
    if (output != null && keyspace.changesOutside(command, fit)) {
      output.changesOutside(command);
    }
    if (fit == Fit.BOTH && name.startsWith("FLUSH")) {
      // A replay says what it does with a flush.
      if (purpose != Purpose.REPLAY) {
        report(command, "kept", ", which deletes the kept keys too");
      }
    } else if (fit == Fit.BOTH) {
      report(
          command,
          "kept",
          ", which spans kept and dropped keys or databases, so the kept keys may differ from the original");
    } else if (fit == Fit.UNKNOWN) {
      report(command, "kept", ", whose keys are not known");
    }
    matched =
        matched
            || (fit != Fit.OUTSIDE
                && (command.isKnown() ? !command.keys().isEmpty() : fit != Fit.UNKNOWN));
    return fit != Fit.OUTSIDE;
  }

  /** Names the first few places for each command and decision, and counts the others. */
  private void report(AofCommand command, String verb, String reason) {
    boolean listed = command.isKnown() || selection.droppedCommands.contains(command.name());
    String what = verb + " " + (listed ? command.name() : "commands of modules");
    if (reports.merge(what, 1L, Long::sum) <= MAX_REPORTS) {
      notices.info(command + ": " + verb + " " + command.name() + reason);
    }
  }

  /** Reports the remaining counts, and the names in the selection that never occurred. */
  void finish() {
    reports.forEach(
        (what, count) -> {
          if (count > MAX_REPORTS) {
            notices.info("... and " + (count - MAX_REPORTS) + " more: " + what);
          }
        });
    for (String name : unseenCommands) {
      boolean dropped = selection.droppedCommands.contains(name);
      notices.warn("there is no " + name + (dropped ? " to drop" : " to keep"));
    }
    unseenModules.forEach(type -> notices.warn("there is no module type " + type + " to drop"));
  }
}
