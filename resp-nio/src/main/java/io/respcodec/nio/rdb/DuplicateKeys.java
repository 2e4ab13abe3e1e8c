package io.respcodec.nio.rdb;

import java.util.stream.Stream;

/**
 * Finds a key that comes twice. Among millions, each look-up waits for memory; so keys are looked
 * up in batches, whose waits overlap, and a duplicate is thrown a few keys late.
 */
public final class DuplicateKeys {
  private static final int BATCH = 128;

  private static final class Waiting {
    final Slice name = new Slice();
    long offset;
    int database;
    int table;
    long print;
  }

  private final Fingerprints seen = Fingerprints.forKeys();
  private final Waiting[] batch =
      Stream.generate(Waiting::new).limit(BATCH).toArray(Waiting[]::new);
  private int count;

  @SuppressWarnings("UnusedVariable") // It keeps the compiler from dropping the loads.
  private long touched;

  public void add(StoredKey key) throws RdbException {
    Slice name = key.name();
    seen.hash(key.database, name);
    Waiting next = batch[count++];
    next.name.view(name.array, name.offset, name.length);
    next.name.detach();
    next.offset = key.offset;
    next.database = key.database;
    next.table = seen.number;
    next.print = seen.print;
    if (count == BATCH) {
      flush();
    }
  }

  /** Looks up the keys that are waiting. */
  public void flush() throws RdbException {
    int waiting = count;
    count = 0;
    long sum = 0;
    for (int i = 0; i < waiting; i++) {
      sum += seen.touch(batch[i].table, batch[i].print);
    }
    touched = sum;
    for (int i = 0; i < waiting; i++) {
      Waiting key = batch[i];
      if (!seen.add(key.table, key.print)) {
        throw RdbException.damage(key.offset, "it comes twice in database " + key.database)
            .inKey(key.name);
      }
    }
  }
}
