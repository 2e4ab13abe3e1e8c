package io.respcodec.tools.export;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.CommandKeys;
import io.respcodec.nio.aof.SnapshotRecord;
import io.respcodec.nio.rdb.Fingerprints;
import io.respcodec.nio.rdb.Slice;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.select.Selection;
import io.respcodec.tools.servers.Edits;
import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Makes each replayed key replace the one in the running server, so that a second replay gives the
 * same data. A key that is not in the snapshot did not exist before its first logged command, so
 * that command is preceded by a {@code DEL}. With a selection, a flush becomes a {@code DEL} of
 * each key that has been sent.
 */
final class KeyReplacement {
  private static final int MAX_WARNINGS = 20;

  private final ExportSettings settings;
  private final Selection selection;
  private final LoggedKeys logged;
  private final Notices notices;

  /** The keys that have been replaced, grouped by {@link #contentOf}. */
  private final Fingerprints replaced = Fingerprints.forKeys();

  /** For a database that was swapped, the database whose original content it now has. */
  private final Map<Integer, Integer> swapped = new HashMap<>();

  /** How many of the swaps that were reversed in advance have yet to be sent. */
  private long swapsLeft;

  /** The keys that have been sent. They are recorded only while a flush may follow. */
  private final FollowedKeys sent = new FollowedKeys();

  private long flushesLeft;

  /** Whether the input starts from an empty server, which a lone incremental file does not. */
  boolean startsEmpty;

  /** The databases that a flush has emptied, so that their history is whole in any input. */
  private final Set<Integer> flushed = new HashSet<>();

  /** Whether a script has been sent, which may have created any key without naming it. */
  private boolean sawScript;

  private boolean warnedOfAdding;
  private int flushWarnings;

  KeyReplacement(ExportSettings settings, LoggedKeys logged, Notices notices) {
    this.settings = settings;
    this.logged = logged;
    this.notices = notices;
    selection = settings.selection;
    flushesLeft =
        !settings.input.isRereadable() && settings.narrows("FLUSHALL") ? Long.MAX_VALUE : 0;
  }

  /** Returns whether a command names a key that is not selected. */
  boolean usesOtherKeys(Command command) {
    return selection.namesKeys()
        && IntStream.of(CommandKeys.indexes(command))
            .anyMatch(index -> !selection.hasKey(command.bytes(index)));
  }

  /** Returns whether the command leaves nothing of the old keys, so that they need no DEL. */
  static boolean overwrites(String name, Command command) {
    return switch (name) {
      case "DEL", "UNLINK", "MSET" -> true;
      case "SET" -> command.size() == 3 || (command.size() == 5 && command.is(3, "PXAT"));
      default -> false;
    };
  }

  /** Returns whether the output holds the whole history of its keys. */
  boolean replacesKeys() {
    return startsEmpty && !selection.namesCommands();
  }

  /**
   * Takes a snapshot's record. A stream cannot be read ahead, so each of its keys must be recorded
   * in case commands follow. That is spared for a snapshot that says that it is not part of an AOF.
   */
  void saw(SnapshotRecord record) {
    if (record.kind() == SnapshotRecord.Kind.HEADER) {
      startsEmpty = true;
    } else if (record.name().matches("aof-base|aof-preamble")
        && Arrays.equals(record.value(), new byte[] {'0'})) {
      startsEmpty = settings.input.isRereadable() || selection.hasOutside();
    }
  }

  /** Takes a command of the first pass. */
  void foresee(String name, Command command) {
    flushesLeft += settings.narrows(name) ? 1 : 0;
    swapsLeft += followSwap(name, command) ? 1 : 0;
  }

  /**
   * Starts the second pass with the reverse of the log's swaps. A key is then written into the
   * content that will end up in its database, where it replaces the server's key.
   */
  void start(CommandBuffer out) throws IOException {
    Map<Integer, Integer> ofLog = Map.copyOf(swapped);
    swapsLeft = replacesKeys() && !settings.keepSpanning ? swapsLeft : 0;
    swapBack(out);
    swapped.clear();
    ofLog.forEach((database, content) -> swapped.put(content, database));
  }

  /** Reverses the swaps so far, unless the log's own have already put each database back. */
  void swapBack(CommandBuffer out) throws IOException {
    for (int database : List.copyOf(swapped.keySet())) {
      while (swapsLeft > 0 && contentOf(database) != database) {
        Command swap = Command.of("SWAPDB", database, contentOf(database));
        out.add(0, swap);
        followSwap("SWAPDB", swap);
      }
    }
    out.commit();
  }

  private boolean followSwap(String name, Command command) {
    int first = name.equals("SWAPDB") ? Edits.database(command, 1) : -1;
    int second = first < 0 ? -1 : Edits.database(command, 2);
    if (second >= 0) {
      int ofFirst = contentOf(first);
      swapped.put(first, contentOf(second));
      swapped.put(second, ofFirst);
    }
    return second >= 0;
  }

  private int contentOf(int database) {
    return swapped.isEmpty() ? database : swapped.getOrDefault(database, database);
  }

  /** Records a snapshot's key, which {@code isLogged} if the log may name it. */
  void sentFromSnapshot(int database, Slice key, boolean isLogged) {
    if (isLogged && replacesKeys()) {
      replaced.add(contentOf(database), key);
    }
    if (expectsFlush()) {
      sent.put(database, key.bytes(), 1);
      sent.commit();
    }
  }

  /** Writes a {@code DEL} for each selected key that {@code command} is the first to touch. */
  void before(int database, String name, Command command, CommandBuffer out) {
    boolean overwrites = overwrites(name, command);
    if (expectsFlush()) {
      sent.follow(database, name, command);
    } else if (overwrites && startsEmpty && logged.isEmpty()) {
      return;
    }
    swapsLeft -= followSwap(name, command) ? 1 : 0;
    int destination = Edits.destination(name, command, database);
    // The server may no longer have the other key, so a DEL could leave nothing in its place.
    boolean spared = overwrites || usesOtherKeys(command);
    int[] keys = CommandKeys.indexes(command);
    for (int index : keys) {
      byte[] key = command.bytes(index);
      boolean isCopy = name.equals("COPY") && index == 2;
      touch(isCopy ? destination : database, key, spared, out);
      if (name.equals("MOVE")) {
        touch(destination, key, false, out);
      }
    }
    if (keys.length == 0 && !CommandKeys.isKnown(command)) {
      // A module's command may create a key from any argument, which a later DEL would destroy.
      Edits.rest(command, 1).forEach(argument -> spare(database, Slice.of(argument)));
    }
    // A selection of keys takes a script to touch only the keys that it names.
    sawScript |= Edits.isScript(name) && !selection.namesKeys();
    sent.commit();
  }

  private void spare(int database, Slice key) {
    if (logged.mayContain(key)) {
      replaced.add(contentOf(database), key);
    }
  }

  private void touch(int database, byte[] key, boolean spared, CommandBuffer out) {
    if (database < 0 || !selection.hasKey(key) || !selection.hasDestination(database)) {
      return;
    }
    if (expectsFlush()) {
      sent.put(database, key, 1);
    }
    if (selection.namesCommands()) {
      return;
    }
    Slice name = Slice.of(key);
    if (!startsEmpty && !flushed.contains(contentOf(database))) {
      warnOfAdding(
          "the input is read as a lone incremental file, so its commands are applied on top of the"
              + " keys that the server has. To replace those keys, give the path of the whole AOF");
    } else if (spared) {
      spare(database, name);
    } else if (replaced.add(contentOf(database), name) && logged.mayContain(name)) {
      // If the log has grown since the first pass, a key that it did not name then may be in the
      // snapshot, and so it is not deleted.
      if (sawScript) {
        warnOfAdding(
            "a logged script may create keys that it does not name, so the commands after it are"
                + " applied on top of the keys that the server has. To replace those keys, run"
                + " BGREWRITEAOF on the source server first");
      } else {
        out.in(database).command("DEL", key);
      }
    }
  }

  private void warnOfAdding(String message) {
    if (!warnedOfAdding) {
      warnedOfAdding = true;
      notices.warn(message);
    }
  }

  /** Returns whether {@link #flush} knows the keys. It does not for a flush logged meanwhile. */
  boolean expectsFlush() {
    return flushesLeft > 0;
  }

  /** Writes a {@code DEL} of each key that has been sent, in place of a flush. */
  void flush(AofCommand flush, int database, CommandBuffer out) throws IOException {
    boolean all = flush.name().equals("FLUSHALL");
    Map<Integer, NameTable> databases = sent.committed();
    if ((all ? !databases.isEmpty() : databases.containsKey(database))
        && flushWarnings++ < MAX_WARNINGS) {
      String message =
          "in place of this "
              + flush.name()
              + ", the replay deletes the selected keys that were written before it";
      notices.add(
          new Notice(Notice.Kind.WARNING, flush.file().name(), flush.offset(), message, "before"));
    }
    for (Map.Entry<Integer, NameTable> keys : databases.entrySet()) {
      if (all || keys.getKey() == database) {
        keys.getValue().forEach((key, unused) -> out.in(keys.getKey()).command("DEL", key));
      }
    }
    sent.follow(database, flush.name(), flush.command());
    sent.commit();
    flushesLeft--;
    startsEmpty |= all;
    flushed.add(contentOf(database));
  }
}
