package io.respcodec.cli.aof.stats;

import io.respcodec.cli.aof.stats.TopCounts.Row;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Counts writes over time in a few equal periods, which get longer as the covered time grows. */
final class Timeline {
  private static final int MAX_PERIODS = 24;

  /**
   * Each width is a multiple of the one before, so periods merge exactly. After the last, widths
   * double.
   */
  private static final long[] WIDTHS = {
    1, 5, 10, 30, 60, 300, 600, 1800, 3600, 10_800, 21_600, 43_200, 86_400
  };

  /** Writes and bytes, by the period's first second. */
  private TreeMap<Long, long[]> totals = new TreeMap<>();

  private int step;
  private long width = WIDTHS[0];

  void add(Instant time, long bytes) {
    add(time.getEpochSecond(), 1, bytes);
    while ((totals.lastKey() - totals.firstKey()) / width >= MAX_PERIODS) {
      width = ++step < WIDTHS.length ? WIDTHS[step] : 2 * width;
      Map<Long, long[]> narrow = totals;
      totals = new TreeMap<>();
      narrow.forEach((second, total) -> add(second, total[0], total[1]));
    }
  }

  private void add(long second, long writes, long bytes) {
    long[] total = totals.computeIfAbsent(second - second % width, start -> new long[2]);
    total[0] += writes;
    total[1] += bytes;
  }

  long periodSeconds() {
    return width;
  }

  /** Returns the start of every period from the first write to the last, quiet ones too. */
  List<Row<Instant>> periods() {
    List<Row<Instant>> periods = new ArrayList<>();
    if (!totals.isEmpty()) {
      for (long start = totals.firstKey(); start <= totals.lastKey(); start += width) {
        long[] total = totals.getOrDefault(start, new long[2]);
        periods.add(new Row<>(Instant.ofEpochSecond(start), total[0], total[1]));
      }
    }
    return periods;
  }
}
