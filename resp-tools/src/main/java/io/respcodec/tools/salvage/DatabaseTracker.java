package io.respcodec.tools.salvage;

import io.respcodec.tools.files.Phrases;
import io.respcodec.tools.salvage.SalvageLog.KeyCounts;
import io.respcodec.tools.salvage.SnapshotFinder.Stretch;

/** Tracks which database a salvaged snapshot's keys belong to, which a gap can hide. */
final class DatabaseTracker {
  private final SalvageLog log;
  private int number;
  private KeyCounts counts;

  DatabaseTracker(SalvageLog log) {
    this.log = log;
    counts = log.database(number);
  }

  int number() {
    return number;
  }

  void select(int selected) {
    number = selected;
    counts = log.database(selected);
  }

  /** Records how many keys the snapshot says that the current database has. */
  void declare(long keys) {
    counts.declared = keys;
  }

  void countKey() {
    counts.recovered++;
  }

  /** Chooses the database for the first keys after a gap, and reports any doubt about it. */
  void resume(Stretch next) {
    long keys = next.keysBeforeDatabase();
    // A server writes its databases in ascending order.
    if (keys == 0 || next.firstDatabase() == number + 1) {
      return;
    }
    String them = "the next " + Phrases.count(keys, "key");
    if (counts.declared == KeyCounts.UNKNOWN
        || 2 * (counts.recovered + keys - counts.declared) <= keys) {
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
