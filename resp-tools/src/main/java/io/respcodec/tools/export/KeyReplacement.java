package io.respcodec.tools.export;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.CommandKeys;
import io.respcodec.nio.rdb.Fingerprints;
import io.respcodec.nio.rdb.Slice;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.select.DatabaseArgument;
import io.respcodec.tools.select.Selection;
import io.respcodec.tools.servers.Edits;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Makes a selected key replace the one in the running server. A key that is not in the snapshot did
 * not exist before its first logged command, so that command is preceded by a {@code DEL}.
 */
final class KeyReplacement {
  private final Selection selection;
  private final LoggedKeys logged;
  private final Notices notices;

  /** Whether the selection gives the whole history of some keys, and leaves other keys alone. */
  private final boolean wanted;

  /** The keys that have been replaced, grouped by {@link #contentOf}. */
  private final Fingerprints replaced = Fingerprints.forKeys();

  /** For a database that was swapped, the database whose original content it now has. */
  private final Map<Integer, Integer> swapped = new HashMap<>();

  /** Whether the input starts from an empty server, which a lone incremental file does not. */
  private boolean startsEmpty;

  private boolean warned;

  KeyReplacement(Selection selection, boolean startsEmpty, LoggedKeys logged, Notices notices) {
    this.selection = selection;
    this.startsEmpty = startsEmpty;
    this.logged = logged;
    this.notices = notices;
    wanted = isWantedFor(selection);
  }

  static boolean isWantedFor(Selection selection) {
    return selection.hasOutside() && !selection.namesCommands();
  }

  /** Returns whether a command names a key that is not selected. */
  static boolean usesOtherKeys(Selection selection, Command command) {
    return selection.namesKeys()
        && IntStream.of(CommandKeys.indexes(command))
            .anyMatch(index -> !selection.hasKey(command.bytes(index)));
  }

  void sawSnapshot() {
    startsEmpty = true;
  }

  void replacedBySnapshot(int database, Slice key) {
    if (wanted && logged.mayContain(key)) {
      replaced.add(contentOf(database), key);
    }
  }

  /** Writes a {@code DEL} for each selected key that {@code command} is the first to touch. */
  void before(int database, String name, Command command, CommandBuffer out) {
    if (!wanted) {
      return;
    }
    if (name.equals("SWAPDB")) {
      int first = DatabaseArgument.at(command, 1);
      int second = DatabaseArgument.at(command, 2);
      int ofFirst = contentOf(first);
      swapped.put(first, contentOf(second));
      swapped.put(second, ofFirst);
    }
    int destination = DatabaseArgument.destination(name, command, database);
    // The server may no longer have the other key, so a DEL could leave nothing in its place.
    boolean spared = overwrites(name, command) || usesOtherKeys(selection, command);
    for (int index : CommandKeys.indexes(command)) {
      byte[] key = command.bytes(index);
      boolean isCopy = name.equals("COPY") && index == 2;
      touch(isCopy ? destination : database, key, spared, out);
      if (name.equals("MOVE")) {
        touch(destination, key, false, out);
      }
    }
  }

  private void touch(int database, byte[] key, boolean spared, CommandBuffer out) {
    if (database < 0 || !selection.hasKey(key) || !selection.hasDestination(database)) {
      return;
    }
    if (!startsEmpty) {
      warnOnce();
      return;
    }
    // If the log has grown since the first pass, a key that it did not name then may be in the
    // snapshot, and must not be deleted.
    Slice name = Slice.of(key);
    if (logged.mayContain(name) && replaced.add(contentOf(database), name) && !spared) {
      out.add(database, Edits.of("DEL", key));
    }
  }

  /** Returns whether the command leaves nothing of the old keys, so that they need no DEL. */
  private static boolean overwrites(String name, Command command) {
    return switch (name) {
      case "DEL", "UNLINK", "MSET" -> true;
      case "SET" -> command.size() == 3 || (command.size() == 5 && command.is(3, "PXAT"));
      default -> false;
    };
  }

  private int contentOf(int database) {
    return swapped.getOrDefault(database, database);
  }

  private void warnOnce() {
    if (!warned) {
      warned = true;
      notices.warn(
          "the input is read as a lone incremental file, so its commands are applied on top of the"
              + " keys that the server has. To replace those keys, give the path of the whole AOF");
    }
  }
}
