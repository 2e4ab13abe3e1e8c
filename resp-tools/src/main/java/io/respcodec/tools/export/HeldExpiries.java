package io.respcodec.tools.export;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.CommandKeys;
import io.respcodec.nio.rdb.Slice;
import io.respcodec.tools.select.DatabaseArgument;
import io.respcodec.tools.servers.Edits;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;

/**
 * Postpones to the end of a replay each expiry that has passed, or may pass during the replay.
 *
 * <p>A server that loads files keeps an expired key until the load ends, because a later command
 * may renew it. A running server deletes the key at once. So the replay sends a placeholder far in
 * the future, and sets the real expiry last. The server itself carries the placeholder through
 * every command in between. That matters because only the server knows, for example, whether an
 * {@code LPOP} emptied a list and so removed its expiry.
 *
 * <p>This class remembers which keys may have a placeholder, and follows them as they are renamed,
 * copied and moved. It holds one entry for each such key, however many of its fields expire.
 */
final class HeldExpiries {
  /** The key has no placeholder of its own. */
  private static final long NONE = -1;

  /** A conditional command decided the key's expiry, so only the server knows it. */
  private static final long ASK_SERVER = -2;

  /** A key's real expiry, and whether any of its fields may have a placeholder. */
  private record Held(long expiry, boolean inFields) {
    static final Held NOTHING = new Held(NONE, false);
  }

  final ExpiryWindow window;
  private final Predicate<ExpiryArgument> needsHolding;
  private final ExpiryScripts scripts;

  /** The held keys of each database. A name has one character for each of its bytes. */
  private Map<Integer, Map<String, Held>> databases = new TreeMap<>();

  /** Reverses the changes since the last commit, whose commands may never be sent. */
  private final List<Runnable> undo = new ArrayList<>();

  /** Whether a script or a module's command may have set an expiry unseen. */
  private boolean sawOpaqueCommand;

  /** Holds the expiries within {@code window} that {@code needsHolding} accepts. */
  HeldExpiries(ExpiryWindow window, Predicate<ExpiryArgument> needsHolding) {
    this.needsHolding = needsHolding;
    this.window = window;
    scripts = new ExpiryScripts(window);
  }

  /** Returns the command to send in place of {@code command}, which runs in {@code database}. */
  Command hold(int database, String name, Command command) {
    if (!databases.isEmpty()) {
      follow(database, name, command);
    }
    ExpiryArgument expiry = ExpiryArgument.of(name, command, window.start());
    if (expiry == null) {
      return command;
    }
    boolean soon = window.covers(expiry.millis()) && needsHolding.test(expiry);
    if (!soon && databases.isEmpty()) {
      return command;
    }
    if (!expiry.conditions().isEmpty()) {
      return holdConditional(database, expiry, soon);
    }
    for (int index : CommandKeys.indexes(command)) {
      String key = name(command, index);
      Held old = get(database, key);
      put(
          database,
          key,
          expiry.isOfFields()
              ? new Held(old.expiry, old.inFields || soon)
              : new Held(soon ? expiry.millis() : NONE, old.inFields));
    }
    return soon ? expiry.withTime(scripts.placeholder(expiry.millis())) : command;
  }

  /** The server would compare with the placeholder, so a script must evaluate the condition. */
  private Command holdConditional(int database, ExpiryArgument expiry, boolean soon) {
    String key = name(expiry.command(), 1);
    Held old = get(database, key);
    boolean ofFields = expiry.isOfFields();
    if ((!soon && (ofFields ? !old.inFields : old.expiry == NONE))
        || (ofFields && expiry.fields().isEmpty())) {
      return expiry.command();
    }
    put(database, key, ofFields ? new Held(old.expiry, true) : new Held(ASK_SERVER, old.inFields));
    return scripts.setIf(expiry);
  }

  /** Tracks the commands that move or remove placeholders. Missing a removal does no harm. */
  private void follow(int database, String name, Command command) {
    switch (name) {
      case "DEL", "UNLINK", "GETDEL", "MSET", "RESTORE", "RESTORE-ASKING" ->
          forget(database, command);
      case "SET" -> {
        if (Edits.indexOf(command, 3, "KEEPTTL", "NX") < 0) {
          forget(database, command);
        }
      }
      case "PERSIST" -> {
        for (int index : CommandKeys.indexes(command)) {
          String key = name(command, index);
          put(database, key, new Held(NONE, get(database, key).inFields));
        }
      }
      case "RENAME", "RENAMENX", "COPY", "MOVE" -> transfer(database, name, command);
      case "FLUSHALL" -> editDatabases().clear();
      case "FLUSHDB" -> editDatabases().remove(database);
      case "SWAPDB" -> swap(DatabaseArgument.at(command, 1), DatabaseArgument.at(command, 2));
      case "EVAL", "EVALSHA", "FCALL" -> sawOpaqueCommand = true;
      default -> sawOpaqueCommand = sawOpaqueCommand || !CommandKeys.isKnown(command);
    }
  }

  private void transfer(int database, String name, Command command) {
    int destination = DatabaseArgument.destination(name, command, database);
    if (command.size() < 3 || destination < 0) {
      return;
    }
    String from = name(command, 1);
    Held held = get(database, from);
    if (!name.equals("COPY")) {
      put(database, from, Held.NOTHING);
    }
    put(destination, name.equals("MOVE") ? from : name(command, 2), held);
  }

  private void swap(int first, int second) {
    if (first >= 0 && second >= 0 && first != second) {
      Map<Integer, Map<String, Held>> edited = editDatabases();
      Map<String, Held> ofFirst = edited.remove(first);
      Map<String, Held> ofSecond = edited.remove(second);
      edited.compute(first, (number, none) -> ofSecond);
      edited.compute(second, (number, none) -> ofFirst);
    }
  }

  /** Returns the map of databases for a change that can be undone. */
  private Map<Integer, Map<String, Held>> editDatabases() {
    Map<Integer, Map<String, Held>> old = databases;
    undo.add(() -> databases = old);
    databases = new TreeMap<>(old);
    return databases;
  }

  private void forget(int database, Command command) {
    for (int index : CommandKeys.indexes(command)) {
      put(database, name(command, index), Held.NOTHING);
    }
  }

  /** Records that a snapshot's key replaces any key of its name. */
  void forget(int database, Slice key) {
    if (!databases.isEmpty()) {
      put(database, new String(key.array(), key.offset(), key.length(), ISO_8859_1), Held.NOTHING);
    }
  }

  private Held get(int database, String key) {
    return databases.getOrDefault(database, Map.of()).getOrDefault(key, Held.NOTHING);
  }

  private void put(int database, String key, Held held) {
    Held old = get(database, key);
    if (!old.equals(held)) {
      Map<String, Held> keys = databases.computeIfAbsent(database, unused -> new HashMap<>());
      undo.add(() -> store(keys, key, old));
      store(keys, key, held);
    }
  }

  private static void store(Map<String, Held> keys, String key, Held held) {
    if (held.equals(Held.NOTHING)) {
      keys.remove(key);
    } else {
      keys.put(key, held);
    }
  }

  private static String name(Command command, int index) {
    return new String(command.bytes(index), ISO_8859_1);
  }

  /** Returns how many held keys have a real expiry that passed before the replay began. */
  long countPassed() {
    return databases.values().stream()
        .flatMap(keys -> keys.values().stream())
        .filter(held -> held.expiry >= 0 && held.expiry <= window.start())
        .count();
  }

  /** Records that every command so far will be sent. */
  void commit() {
    undo.clear();
  }

  /** Writes the commands that replace each placeholder with its real expiry. */
  void release(CommandBuffer out, boolean isRedis7) throws IOException {
    while (!undo.isEmpty()) {
      undo.remove(undo.size() - 1).run();
    }
    for (Map.Entry<Integer, Map<String, Held>> database : databases.entrySet()) {
      for (Map.Entry<String, Held> entry : database.getValue().entrySet()) {
        byte[] key = entry.getKey().getBytes(ISO_8859_1);
        Held held = entry.getValue();
        if (held.expiry != NONE) {
          out.add(database.getKey(), releaseKey(key, held.expiry, isRedis7));
        }
        if (held.inFields) {
          out.add(database.getKey(), scripts.releaseFields(key));
        }
        out.commit();
      }
    }
  }

  /** XX spares a key that has lost its placeholder, because it was emptied and created again. */
  private Command releaseKey(byte[] key, long expiry, boolean isRedis7) {
    if (expiry == ASK_SERVER) {
      return scripts.releaseKey(key);
    }
    return isRedis7 && !sawOpaqueCommand
        ? Edits.of("PEXPIREAT", key, expiry, "XX")
        : ExpiryScripts.setIfPlaceholder(key, expiry);
  }
}
