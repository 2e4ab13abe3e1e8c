package io.respcodec.tools.diagnosis;

import io.respcodec.nio.rdb.FaultReason;
import io.respcodec.nio.rdb.Fingerprints;
import io.respcodec.nio.rdb.RdbException;
import io.respcodec.nio.rdb.Slice;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.tools.files.AofInput;
import java.util.Arrays;
import java.util.stream.Stream;

/**
 * Finds a key that comes twice. Among millions of keys, each look-up is a cache miss. Keys are
 * therefore looked up in batches, so that the misses overlap, which makes a deep check a fifth
 * shorter. A duplicate is thrown a few keys late.
 */
final class DuplicateKeys {
  private static final int BATCH = 128;

  private static final class Waiting {
    final byte[] name = new byte[AofInput.NAMES_ONLY];
    int nameLength;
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

  void add(StoredKey key) throws RdbException {
    Slice name = key.name();
    seen.hash(key.database(), name);
    Waiting next = batch[count++];
    next.nameLength = Math.min(name.length(), next.name.length);
    System.arraycopy(name.array(), name.offset(), next.name, 0, next.nameLength);
    next.offset = key.offset();
    next.database = key.database();
    next.table = seen.number;
    next.print = seen.print;
    if (count == BATCH) {
      flush();
    }
  }

  /** Looks up the keys that are waiting. */
  void flush() throws RdbException {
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
            .because(FaultReason.DUPLICATE)
            .inKey(Slice.of(Arrays.copyOf(key.name, key.nameLength)));
      }
    }
  }
}
