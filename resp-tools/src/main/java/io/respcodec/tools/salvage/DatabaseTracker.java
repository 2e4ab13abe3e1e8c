package io.respcodec.tools.salvage;

import io.respcodec.tools.files.Phrases;
import io.respcodec.tools.report.SalvageReport.Database;
import io.respcodec.tools.salvage.SnapshotFinder.Stretch;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.TreeMap;

/** Counts the salvaged keys of each database, and tracks the current one, which a gap can hide. */
final class DatabaseTracker {
  private static final class KeyCounts {
    OptionalLong declared = OptionalLong.empty();
    long recovered;
  }

  private final Map<Integer, KeyCounts> all = new TreeMap<>();
  private int number;
  private KeyCounts counts = new KeyCounts();

  int number() {
    return number;
  }

  void select(int selected) {
    number = selected;
    counts = all.computeIfAbsent(selected, unused -> new KeyCounts());
  }

  /** Records how many keys the snapshot says that the current database has. */
  void declare(long keys) {
    counts.declared = OptionalLong.of(keys);
  }

  void countKey() {
    counts.recovered++;
  }

  List<Database> report() {
    return all.entrySet().stream()
        .map(
            each ->
                new Database(each.getKey(), each.getValue().declared, each.getValue().recovered))
        .filter(database -> database.declared().isPresent() || database.recovered() > 0)
        .toList();
  }

  /** Chooses the database for the first keys after a gap, and reports any doubt about it. */
  void resume(Stretch next, SalvageLog log) {
    long keys = next.keysBeforeDatabase();
    // A server writes its databases in ascending order.
    if (keys == 0 || next.firstDatabase() == number + 1) {
      return;
    }
    String them = "the next " + Phrases.count(keys, "key");
    if (counts.declared.isEmpty()
        || 2 * (counts.recovered + keys - counts.declared.getAsLong()) <= keys) {
      log.uncertain(
          "the gap may have held the start of a database; " + them + " stay in database " + number);
      return;
    }
    select(number + 1);
    log.uncertain(
        "the gap held the start of a database, as "
            + them
            + " are too many for database "
            + (number - 1)
            + "; they go to database "
            + number
            + (next.firstDatabase() == number + 1
                ? ""
                : ", which is a guess: they may belong to a higher one"));
  }
}
