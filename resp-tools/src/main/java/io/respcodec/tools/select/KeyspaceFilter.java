package io.respcodec.tools.select;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.CommandKeys;
import io.respcodec.tools.servers.Edits;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/** Compares the keys and databases that a command touches with those that are selected. */
final class KeyspaceFilter {
  /** Where the data that a command touches lies, relative to the selection. */
  enum Fit {
    INSIDE,
    OUTSIDE,
    BOTH,
    UNKNOWN;

    static Fit of(boolean first, boolean second) {
      return first != second ? BOTH : first ? INSIDE : OUTSIDE;
    }
  }

  private static final Set<String> OF_NO_DATABASE = Set.of("FUNCTION", "SCRIPT");
  private static final Set<String> OF_ALL_DATABASES =
      Set.of("FLUSHALL", "SFLUSH", "TRIMSLOTS", "CLUSTER");

  /** Commands that change only their first key, or only their last, and read the others. */
  private static final Pattern CHANGE_FIRST = Pattern.compile(".*STORE|BITOP|PFMERGE");

  private static final Pattern CHANGE_LAST = Pattern.compile("COPY|SORT|GEORADIUS.*");

  private final Selection selection;

  KeyspaceFilter(Selection selection) {
    this.selection = selection;
  }

  Fit fit(AofCommand entry) {
    if (!selection.hasOutside() || OF_NO_DATABASE.contains(entry.name())) {
      return Fit.INSIDE;
    }
    Fit byDatabase = selection.databases.isEmpty() ? Fit.INSIDE : byDatabase(entry);
    if (byDatabase == Fit.OUTSIDE || !selection.namesKeys()) {
      return byDatabase;
    }
    Fit byKey = byKey(entry);
    return byKey == Fit.INSIDE ? byDatabase : byKey;
  }

  /** Returns whether a kept command may change what is not selected, beyond reading it. */
  boolean changesOutside(AofCommand entry, Fit fit) {
    Command command = entry.command();
    if (selection.hasOutside() && entry.name().equals("FUNCTION")) {
      return command.size() > 1 && !command.is(1, "LOAD");
    }
    if (fit != Fit.BOTH) {
      return fit == Fit.UNKNOWN;
    }
    int[] keys = CommandKeys.indexes(command);
    boolean first = CHANGE_FIRST.matcher(entry.name()).matches();
    if (keys.length == 0 || !(first || CHANGE_LAST.matcher(entry.name()).matches())) {
      return true;
    }
    return !hasDestinationDatabase(entry)
        || !selection.hasKey(command.bytes(keys[first ? 0 : keys.length - 1]));
  }

  private boolean hasDestinationDatabase(AofCommand entry) {
    return selection.hasDatabase(
        Edits.destination(entry.name(), entry.command(), entry.database()));
  }

  private Fit byDatabase(AofCommand entry) {
    Command command = entry.command();
    boolean here = selection.hasDatabase(entry.database());
    return switch (entry.name()) {
      case "SWAPDB" -> Fit.of(hasDatabaseAt(command, 1), hasDatabaseAt(command, 2));
      case "MOVE", "COPY" -> Fit.of(here, hasDestinationDatabase(entry));
      default -> OF_ALL_DATABASES.contains(entry.name()) ? Fit.BOTH : Fit.of(here, here);
    };
  }

  private boolean hasDatabaseAt(Command command, int index) {
    return selection.hasDatabase(Edits.database(command, index));
  }

  private Fit byKey(AofCommand entry) {
    int[] indexes = CommandKeys.indexes(entry.command());
    if (indexes.length == 0) {
      // A known command without keys, such as FLUSHDB, acts on every key.
      return entry.isKnown() && !Edits.isScript(entry.name()) ? Fit.BOTH : Fit.UNKNOWN;
    }
    int kept = 0;
    for (int index : indexes) {
      kept += selection.hasKey(entry.command().bytes(index)) ? 1 : 0;
    }
    return Fit.of(kept > 0, kept == indexes.length && !patternsReachOutside(entry.command()));
  }

  private boolean patternsReachOutside(Command command) {
    for (byte[] prefix : sortPrefixes(command)) {
      if (!selection.droppedKeys.isEmpty()
          || selection.keys.stream().noneMatch(glob -> glob.matchesAllFrom(prefix))) {
        return true;
      }
    }
    return false;
  }

  /**
   * Returns what comes before the star in each BY and GET pattern of a SORT. The command may read
   * any key that starts with one of these.
   */
  static List<byte[]> sortPrefixes(Command command) {
    List<byte[]> prefixes = new ArrayList<>();
    for (int i = 2; command.is(0, "SORT") && i + 1 < command.size(); i++) {
      if (command.is(i, "BY") || command.is(i, "GET")) {
        String pattern = new String(command.bytes(++i), ISO_8859_1);
        int star = pattern.indexOf('*');
        if (star >= 0) {
          prefixes.add(pattern.substring(0, star).getBytes(ISO_8859_1));
        }
      } else if (command.is(i, "STORE")) {
        i++;
      }
    }
    return prefixes;
  }
}
