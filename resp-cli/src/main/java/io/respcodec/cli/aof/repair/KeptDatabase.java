package io.respcodec.cli.aof.repair;

import io.respcodec.cli.terminal.Phrases;
import io.respcodec.nio.damage.SnapshotFinder.Stretch;
import org.jspecify.annotations.Nullable;

/** Follows which database a salvaged snapshot's keys belong to, which a gap can hide. */
final class KeptDatabase {
  private static final int UNKNOWN = -1;

  private int number = UNKNOWN;

  /** How many keys the snapshot says the database has, and how many have come. */
  private long declared = UNKNOWN;

  private long seen;

  int number() {
    return Math.max(number, 0);
  }

  void select(int selected) {
    number = selected;
    declared = UNKNOWN;
    seen = 0;
  }

  void declare(long keys) {
    declared = keys;
  }

  void count() {
    seen++;
  }

  /** Places the keys that a stretch starts with, and returns any doubt about that, or null. */
  @Nullable String resume(Stretch next) {
    long keys = next.keysBeforeDatabase();
    // A server writes its databases in ascending order.
    if (keys == 0 || next.firstDatabase() == number() + 1) {
      return null;
    }
    String them = "the next " + Phrases.count(keys, "key");
    if (declared == UNKNOWN || 2 * (seen + keys - declared) <= keys) {
      return "the gap may have held the start of a database; "
          + them
          + " stay in database "
          + number();
    }
    select(number + 1);
    return "the gap held the start of a database, as "
        + them
        + " are too many for database "
        + (number - 1)
        + "; they go to database "
        + number
        + (next.firstDatabase() == number + 1
            ? ""
            : ", which is a guess: they may belong to a higher one");
  }
}
