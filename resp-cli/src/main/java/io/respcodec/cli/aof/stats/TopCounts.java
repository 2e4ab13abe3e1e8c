package io.respcodec.cli.aof.stats;

import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Counts and bytes by name, for the leading names of any number, in bounded memory.
 *
 * <p>It is exact until it is full. It then forgets the lighter half, and a name that comes later is
 * given the benefit of the doubt: the weight that it may have had when it was forgotten. So a name
 * with a large share is always kept, and what is reported is a lower bound.
 */
final class TopCounts<K extends Comparable<K>> {
  static final int CAPACITY = 8192;

  /** This many of the heaviest are never forgotten, however small a share they have. */
  static final int PROTECTED = 1000;

  /** One name's totals. */
  static final class Row<K> {
    final K name;
    long count;
    long bytes;

    /** The most weight that the name can have had before this row was made. */
    final long doubt;

    Row(K name, long doubt) {
      this.name = name;
      this.doubt = doubt;
    }
  }

  private final Map<K, Row<K>> rows = new HashMap<>();
  private final ToLongFunction<Row<K>> weight;
  private long doubt;
  private @Nullable Row<K> last;

  private TopCounts(ToLongFunction<Row<K>> weight) {
    this.weight = weight;
  }

  static <K extends Comparable<K>> TopCounts<K> byBytes() {
    return new TopCounts<>(row -> row.bytes);
  }

  static <K extends Comparable<K>> TopCounts<K> byCount() {
    return new TopCounts<>(row -> row.count);
  }

  /**
   * Makes later names doubtful, as names of up to this weight were counted elsewhere and dropped.
   */
  void doubtUpTo(long weight) {
    doubt = Math.max(doubt, weight);
  }

  void add(K name, long bytes) {
    Row<K> row = last != null && last.name.equals(name) ? last : rows.get(name);
    if (row == null) {
      if (rows.size() == CAPACITY) {
        forgetLighterHalf();
      }
      row = new Row<>(name, doubt);
      rows.put(name, row);
    }
    last = row;
    row.count++;
    row.bytes += bytes;
  }

  private void forgetLighterHalf() {
    long[] certain = new long[rows.size()];
    long[] possible = new long[rows.size()];
    int i = 0;
    for (Row<K> row : rows.values()) {
      certain[i] = weight.applyAsLong(row);
      possible[i] = certain[i] + row.doubt;
      i++;
    }
    Arrays.sort(certain);
    Arrays.sort(possible);
    long safe = certain[CAPACITY - PROTECTED - 1];
    long median = possible[CAPACITY / 2];
    rows.values()
        .removeIf(
            row ->
                weight.applyAsLong(row) <= safe && weight.applyAsLong(row) + row.doubt <= median);
    doubt = Math.max(doubt, median);
  }

  /** Returns the heaviest rows, the heaviest first. */
  List<Row<K>> top(int limit) {
    Comparator<Row<K>> heaviest = Comparator.comparingLong(weight).reversed();
    return rows.values().stream()
        .sorted(heaviest.thenComparing(row -> row.name))
        .limit(limit)
        .toList();
  }
}
