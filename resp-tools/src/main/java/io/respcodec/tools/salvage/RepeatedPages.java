package io.respcodec.tools.salvage;

import io.respcodec.nio.disk.FileBytes;
import io.respcodec.nio.rdb.RdbChecksum;
import java.io.IOException;
import java.util.Arrays;
import java.util.BitSet;

/** Finds the pages of a file that have the same content as another page. */
final class RepeatedPages {
  /** How many bytes a disk loses or misplaces at a time. */
  static final int PAGE = 4096;

  private final BitSet repeated = new BitSet();
  private final long[] sums;

  /** The first page that is looked at. */
  private final int first;

  /** Looks at the whole pages between two offsets. */
  RepeatedPages(FileBytes bytes, long from, long to) throws IOException {
    first = Math.toIntExact((from + PAGE - 1) / PAGE);
    sums = new long[Math.max(0, Math.toIntExact(to / PAGE) - first)];
    for (int i = 0; i < sums.length; i++) {
      sums[i] = RdbChecksum.update(0, bytes.read((long) (first + i) * PAGE, PAGE), 0, PAGE);
    }
    long[] sorted = sums.clone();
    Arrays.sort(sorted);
    for (int i = 0; i < sums.length; i++) {
      int at = Arrays.binarySearch(sorted, sums[i]);
      repeated.set(
          first + i,
          (at > 0 && sorted[at - 1] == sums[i])
              || (at + 1 < sorted.length && sorted[at + 1] == sums[i]));
    }
  }

  /** Returns the first repeated page whose number is {@code page} or more, or -1. */
  int next(int page) {
    return repeated.nextSetBit(page);
  }

  /** Returns whether a page that holds any of the bytes between two offsets is repeated. */
  boolean anyIn(long from, long to) {
    return !repeated.get((int) (from / PAGE), (int) ((to - 1) / PAGE) + 1).isEmpty();
  }

  /** Returns a checksum of a page's content. */
  long sum(int page) {
    return sums[page - first];
  }
}
