package io.respcodec.tools.select;

import static java.util.Objects.requireNonNull;

import io.respcodec.command.Glob;
import io.respcodec.command.HashSlot;
import java.time.Instant;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The criteria that choose a part of an AOF. An entry must meet every kind of criterion. */
public final class Selection {
  public static final Set<String> STRUCTURE = Set.of("SELECT", "MULTI", "EXEC");

  public final Set<Integer> databases = new HashSet<>();
  public final List<Glob> keys = new ArrayList<>();
  public final List<Glob> droppedKeys = new ArrayList<>();
  public final BitSet slots = new BitSet();
  public final Set<String> droppedModules = new HashSet<>();
  public final Set<String> commands = new HashSet<>();
  public final Set<String> droppedCommands = new HashSet<>();
  public final Map<Integer, Integer> destinations = new TreeMap<>();
  public final List<Place> droppedPlaces = new ArrayList<>();
  public @Nullable Instant until;
  public @Nullable Place before;
  public boolean dropsExpiries;

  public record Place(String fileName, long offset) {
    public Place {
      requireNonNull(fileName, "fileName");
      if (offset < 0) {
        throw new IllegalArgumentException("an offset must be 0 or more, not " + offset);
      }
    }
  }

  /** Returns whether a time or a place was given, which the input may turn out not to have. */
  public boolean namesPlaces() {
    return until != null || before != null || !droppedPlaces.isEmpty();
  }

  /** Returns whether any criterion was given. */
  boolean leavesOut() {
    return hasOutside()
        || namesCommands()
        || namesPlaces()
        || !droppedCommands.isEmpty()
        || !droppedModules.isEmpty();
  }

  /** Returns whether entries are told apart or changed by more than their names. */
  public boolean editsEntries() {
    return namesKeys() || mapsDatabases() || dropsExpiries;
  }

  /** Returns whether the names of keys decide what is kept. */
  public boolean namesKeys() {
    return !keys.isEmpty() || !droppedKeys.isEmpty() || isForCluster();
  }

  boolean isForCluster() {
    return !slots.isEmpty();
  }

  /** Returns whether some keys or databases are not selected. A replay must leave those alone. */
  public boolean hasOutside() {
    return namesKeys() || !databases.isEmpty();
  }

  /** Returns whether only some commands are selected, so that no key has its whole history. */
  public boolean namesCommands() {
    return !commands.isEmpty();
  }

  /** Returns whether the caller listed what to keep, as opposed to what to drop. */
  public boolean listsWhatToKeep() {
    return !databases.isEmpty() || !keys.isEmpty() || isForCluster() || namesCommands();
  }

  public boolean mapsDatabases() {
    return !destinations.isEmpty();
  }

  /** Returns whether a snapshot stays exactly as it is, so that its keys need not be read. */
  boolean keepsWholeSnapshot() {
    return !hasOutside() && !editsEntries() && droppedModules.isEmpty();
  }

  boolean allows(String command) {
    return commands.isEmpty() || commands.contains(command);
  }

  boolean hasDatabase(int database) {
    return databases.isEmpty() || databases.contains(database);
  }

  /** Returns the database of the output that receives a database of the input. */
  public int destinationOf(int database) {
    return destinations.isEmpty() ? database : destinations.getOrDefault(database, database);
  }

  /** Returns whether a selected database is written into {@code database} of the output. */
  public boolean hasDestination(int database) {
    return databases.isEmpty() || databases.stream().anyMatch(d -> destinationOf(d) == database);
  }

  public boolean hasKey(byte[] key) {
    return (keys.isEmpty() || matchesAny(keys, key))
        && !matchesAny(droppedKeys, key)
        && (slots.isEmpty() || slots.get(HashSlot.of(key)));
  }

  private static boolean matchesAny(List<Glob> patterns, byte[] key) {
    for (Glob glob : patterns) {
      if (glob.matches(key)) {
        return true;
      }
    }
    return false;
  }
}
