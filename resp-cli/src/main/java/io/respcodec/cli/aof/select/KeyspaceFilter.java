package io.respcodec.cli.aof.select;

import io.respcodec.cli.terminal.Failure;
import io.respcodec.command.Command;
import io.respcodec.command.CommandException;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.CommandKeys;
import java.util.List;
import java.util.Set;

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
  private static final Set<String> OF_ALL_DATABASES = Set.of("FLUSHALL", "SFLUSH", "TRIMSLOTS");
  private static final Set<String> SCRIPTS = Set.of("EVAL", "EVALSHA", "FCALL");

  private final Set<Integer> databases;
  private final List<Glob> globs;

  KeyspaceFilter(Selection selection) {
    databases = Set.copyOf(selection.databases);
    globs = selection.keys.stream().map(Glob::new).toList();
    if (databases.stream().anyMatch(database -> database < 0)) {
      throw Failure.unusable("--db needs a number of 0 or more");
    }
    if (selection.keys.stream().anyMatch(glob -> glob.contains("\uFFFD"))) {
      throw Failure.unusable("--key holds bytes that this locale cannot read; set LC_ALL=C.UTF-8");
    }
  }

  boolean hasDatabase(int database) {
    return databases.isEmpty() || databases.contains(database);
  }

  boolean hasKey(byte[] key) {
    for (Glob glob : globs) {
      if (glob.matches(key)) {
        return true;
      }
    }
    return globs.isEmpty();
  }

  Fit fit(AofCommand entry) {
    if ((databases.isEmpty() && globs.isEmpty()) || OF_NO_DATABASE.contains(entry.name())) {
      return Fit.INSIDE;
    }
    Fit byDatabase = databases.isEmpty() ? Fit.INSIDE : byDatabase(entry);
    if (byDatabase == Fit.OUTSIDE || globs.isEmpty()) {
      return byDatabase;
    }
    Fit byKey = byKey(entry);
    return byKey == Fit.INSIDE ? byDatabase : byKey;
  }

  private Fit byDatabase(AofCommand entry) {
    Command command = entry.command();
    boolean here = hasDatabase(entry.database());
    return switch (entry.name()) {
      case "SWAPDB" -> Fit.of(hasDatabaseAt(command, 1), hasDatabaseAt(command, 2));
      case "MOVE" -> Fit.of(here, hasDatabaseAt(command, 2));
      case "COPY" -> {
        boolean there = here;
        for (int i = 3; i < command.size(); i++) {
          there = command.is(i, "DB") ? hasDatabaseAt(command, i + 1) : there;
        }
        yield Fit.of(here, there);
      }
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
    return Fit.of(kept > 0, kept == indexes.length);
  }
}
