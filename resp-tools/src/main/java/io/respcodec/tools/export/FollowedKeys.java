package io.respcodec.tools.export;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.CommandKeys;
import io.respcodec.nio.rdb.Slice;
import io.respcodec.tools.servers.Edits;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Attaches a number to keys of the target server. The number follows its key as the key is renamed,
 * copied or moved, and becomes 0 when the key is deleted or overwritten.
 */
final class FollowedKeys {
  private Map<Integer, NameTable> databases = new TreeMap<>();

  /** Reverses the changes since the last commit, whose commands may never be sent. */
  private final List<Runnable> undo = new ArrayList<>();

  /** Returns whether no key has had a number since the databases were last flushed. */
  boolean isUnused() {
    return databases.isEmpty();
  }

  long get(int database, byte[] key) {
    NameTable keys = databases.get(database);
    return keys == null ? 0 : keys.get(key);
  }

  void put(int database, byte[] key, long number) {
    if (number != 0 || databases.containsKey(database)) {
      NameTable keys = databases.computeIfAbsent(database, unused -> new NameTable());
      long old = keys.put(key, number);
      undo.add(() -> keys.put(key, old));
    }
  }

  /** Records that a snapshot's key replaces any key of its name. */
  void forget(int database, Slice key) {
    if (!isUnused()) {
      put(database, key.bytes(), 0);
    }
  }

  /** Applies a command. It misses a key that disappears because its last item is removed. */
  void follow(int database, String name, Command command) {
    switch (name) {
      case "DEL", "UNLINK", "GETDEL", "MSET", "SET", "RESTORE", "RESTORE-ASKING" -> {
        if (!name.equals("SET") || Edits.indexOf(command, 3, "KEEPTTL", "NX") < 0) {
          for (int index : CommandKeys.indexes(command)) {
            put(database, command.bytes(index), 0);
          }
        }
      }
      case "RENAME", "RENAMENX", "COPY", "MOVE" -> transfer(database, name, command);
      case "FLUSHALL" -> editDatabases().clear();
      case "FLUSHDB" -> editDatabases().remove(database);
      case "SWAPDB" -> swap(Edits.database(command, 1), Edits.database(command, 2));
      default -> {}
    }
  }

  private void transfer(int database, String name, Command command) {
    int destination = Edits.destination(name, command, database);
    if (command.size() < 3 || destination < 0) {
      return;
    }
    byte[] from = command.bytes(1);
    long number = get(database, from);
    if (!name.equals("COPY")) {
      put(database, from, 0);
    }
    put(destination, name.equals("MOVE") ? from : command.bytes(2), number);
  }

  private void swap(int first, int second) {
    if (first >= 0 && second >= 0 && first != second) {
      Map<Integer, NameTable> edited = editDatabases();
      NameTable ofFirst = edited.remove(first);
      NameTable ofSecond = edited.remove(second);
      edited.compute(first, (number, none) -> ofSecond);
      edited.compute(second, (number, none) -> ofFirst);
    }
  }

  /** Returns the map of databases for a change that can be undone. */
  private Map<Integer, NameTable> editDatabases() {
    Map<Integer, NameTable> old = databases;
    undo.add(() -> databases = old);
    databases = new TreeMap<>(old);
    return databases;
  }

  /** Records that every command so far will be sent. */
  void commit() {
    if (!undo.isEmpty()) {
      undo.clear();
    }
  }

  /** Returns the keys of each database as they were at the last commit, and keeps them so. */
  Map<Integer, NameTable> committed() {
    while (!undo.isEmpty()) {
      undo.remove(undo.size() - 1).run();
    }
    return databases;
  }
}
