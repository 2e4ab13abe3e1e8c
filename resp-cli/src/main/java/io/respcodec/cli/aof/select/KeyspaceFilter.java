package io.respcodec.cli.aof.select;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.cli.terminal.Failure;
import io.respcodec.command.Command;
import io.respcodec.command.CommandException;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.CommandKeys;
import io.respcodec.nio.rdb.StoredKey;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/** Which databases and keys a selection keeps, and how a command stands to them. */
final class KeyspaceFilter {
  /** How much of what a command touches is kept. */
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
  private static final Set<String> SCRIPTS = Set.of("EVAL", "EVALSHA", "FCALL");

  /** Commands that change only their first key, or only their last, and read the others. */
  private static final Pattern CHANGE_FIRST = Pattern.compile(".*STORE|BITOP|PFMERGE");

  private static final Pattern CHANGE_LAST = Pattern.compile("COPY|SORT|GEORADIUS.*");

  private final Set<Integer> databases;
  private final List<Glob> globs;
  private final List<Glob> dropped;
  private final boolean byName;

  KeyspaceFilter(Selection selection) {
    databases = Set.copyOf(selection.databases);
    globs = globs("--key", selection.keys);
    dropped = globs("--drop-key", selection.droppedKeys);
    byName = selection.namesKeys();
    if (databases.stream().anyMatch(database -> database < 0)) {
      throw Failure.unusable("--db needs a number of 0 or more");
    }
  }

  private static List<Glob> globs(String flag, List<String> patterns) {
    if (patterns.stream().anyMatch(glob -> glob.contains("\uFFFD"))) {
      throw Failure.unusable(
          flag + " holds bytes that this locale cannot read; set LC_ALL=C.UTF-8");
    }
    return patterns.stream().map(Glob::new).toList();
  }

  boolean hasDatabase(int database) {
    return databases.isEmpty() || databases.contains(database);
  }

  boolean has(StoredKey key) {
    return hasDatabase(key.database()) && (!byName || hasKey(key.name().bytes()));
  }

  private boolean hasKey(byte[] key) {
    return (globs.isEmpty() || matchesAny(globs, key)) && !matchesAny(dropped, key);
  }

  private static boolean matchesAny(List<Glob> patterns, byte[] key) {
    for (Glob glob : patterns) {
      if (glob.matches(key)) {
        return true;
      }
    }
    return false;
  }

  Fit fit(AofCommand entry) {
    if ((databases.isEmpty() && !byName) || OF_NO_DATABASE.contains(entry.name())) {
      return Fit.INSIDE;
    }
    Fit byDatabase = databases.isEmpty() ? Fit.INSIDE : byDatabase(entry);
    if (byDatabase == Fit.OUTSIDE || !byName) {
      return byDatabase;
    }
    Fit byKey = byKey(entry);
    return byKey == Fit.INSIDE ? byDatabase : byKey;
  }

  /** Returns whether a kept command may change what is not selected, beyond reading it. */
  boolean changesOutside(AofCommand entry, Fit fit) {
    Command command = entry.command();
    if ((byName || !databases.isEmpty()) && entry.name().equals("FUNCTION")) {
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
        || !hasKey(command.bytes(keys[first ? 0 : keys.length - 1]));
  }

  private boolean hasDestinationDatabase(AofCommand entry) {
    Command command = entry.command();
    boolean there = hasDatabase(entry.database());
    for (int i = 3; command.is(0, "COPY") && i < command.size(); i++) {
      there = command.is(i, "DB") ? hasDatabaseAt(command, i + 1) : there;
    }
    return there;
  }

  private Fit byDatabase(AofCommand entry) {
    Command command = entry.command();
    boolean here = hasDatabase(entry.database());
    return switch (entry.name()) {
      case "SWAPDB" -> Fit.of(hasDatabaseAt(command, 1), hasDatabaseAt(command, 2));
      case "MOVE" -> Fit.of(here, hasDatabaseAt(command, 2));
      case "COPY" -> Fit.of(here, hasDestinationDatabase(entry));
      default -> OF_ALL_DATABASES.contains(entry.name()) ? Fit.BOTH : Fit.of(here, here);
    };
  }

  private boolean hasDatabaseAt(Command command, int index) {
    try {
      return index < command.size() && hasDatabase(Math.toIntExact(command.asLong(index)));
    } catch (CommandException | ArithmeticException e) {
      return false;
    }
  }

  private Fit byKey(AofCommand entry) {
    int[] indexes = CommandKeys.indexes(entry.command());
    if (indexes.length == 0) {
      // The rest, such as FLUSHDB, act on every key.
      return entry.isKnown() && !SCRIPTS.contains(entry.name()) ? Fit.BOTH : Fit.UNKNOWN;
    }
    int kept = 0;
    for (int index : indexes) {
      kept += hasKey(entry.command().bytes(index)) ? 1 : 0;
    }
    return Fit.of(kept > 0, kept == indexes.length && !patternsReachOutside(entry.command()));
  }

  /** The patterns of SORT name keys with a star for each element, so they may name any such key. */
  private boolean patternsReachOutside(Command command) {
    for (int i = 2; command.is(0, "SORT") && i + 1 < command.size(); i++) {
      if (command.is(i, "BY") || command.is(i, "GET")) {
        String pattern = new String(command.bytes(++i), ISO_8859_1);
        int star = pattern.indexOf('*');
        byte[] start = pattern.substring(0, Math.max(star, 0)).getBytes(ISO_8859_1);
        if (star >= 0
            && (!dropped.isEmpty()
                || globs.stream().noneMatch(glob -> glob.matchesAllFrom(start)))) {
          return true;
        }
      } else if (command.is(i, "STORE")) {
        i++;
      }
    }
    return false;
  }
}
