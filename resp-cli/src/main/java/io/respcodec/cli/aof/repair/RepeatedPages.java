package io.respcodec.cli.aof.repair;

import io.respcodec.nio.damage.FileBytes;
import io.respcodec.nio.rdb.Fingerprints;
import io.respcodec.nio.rdb.RdbChecksum;
import io.respcodec.nio.rdb.StoredKey;
import java.io.IOException;
import java.util.Arrays;
import java.util.BitSet;

/**
 * The pages that a file has twice. One may be a misplaced copy, and by chance that can join the
 * bytes around it with no gap to show it.
 */
final class RepeatedPages {
  /** What a disk loses or misplaces at a time. */
  static final int PAGE = 4096;

  private final BitSet pages = new BitSet();

  /** The names of the keys that have been met inside such pages. */
  private final Fingerprints names = Fingerprints.forKeys();

  /** Looks at the file up to {@code end}. */
  RepeatedPages(FileBytes bytes, long end) throws IOException {
    long[] sums = new long[Math.toIntExact(end / PAGE)];
    for (int page = 0; page < sums.length; page++) {
      sums[page] = RdbChecksum.update(0, bytes.read((long) page * PAGE, PAGE), 0, PAGE);
    }
    long[] sorted = sums.clone();
    Arrays.sort(sorted);
    for (int page = 0; page < sums.length; page++) {
      int at = Arrays.binarySearch(sorted, sums[page]);
      pages.set(
          page,
          (at > 0 && sorted[at - 1] == sums[page])
              || (at + 1 < sorted.length && sorted[at + 1] == sums[page]));
    }
  }

  /**
   * Returns whether a kept key lies across the edge of such a page, or was kept from its twin too.
   */
  boolean castDoubtOn(StoredKey key) {
    int first = (int) (key.offset() / PAGE);
    int last = (int) ((key.offset() + key.size() - 1) / PAGE);
    return first == last
        ? pages.get(first) && !names.add(0, key.name())
        : !pages.get(first, last + 1).isEmpty();
  }
}
