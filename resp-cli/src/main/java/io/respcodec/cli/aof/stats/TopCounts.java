package io.respcodec.cli.aof.stats;

import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Adds up counts and bytes for the heaviest of any number of names, in bounded memory.
 *
 * <p>The totals are exact until the table is full. It then forgets its lighter half. A name that is
 * added later may have been forgotten before, so the most that it could have weighed counts in its
 * favour at the next eviction. A name with a large share is therefore always kept, and each
 * reported total is a lower bound.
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

    /** Whether the table has dropped this row, so that adding to it would count for nothing. */
    boolean forgotten;

    Row(K name, long doubt) {
      this.name = name;
      this.doubt = doubt;
    }

    Row(K name, long count, long bytes) {
      this(name, 0);
      this.count = count;
      this.bytes = bytes;
    }

    void add(long moreBytes) {
      count++;
      bytes += moreBytes;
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
   * Returns whether a name of this weight may be among the heaviest. If it is not, and comes only
   * once, the caller can leave it out, as if it had been forgotten at once.
   */
  boolean wants(long weight) {
    return weight > doubt || rows.size() < PROTECTED;
  }

  /** Adds a name that cannot have come before, so that its totals are exact. */
  void addFirst(K name, long count, long bytes) {
    insert(new Row<>(name, count, bytes));
  }

  void add(K name, long bytes) {
    row(name).add(bytes);
  }

  /** Returns the row of a name, which is new if the name is. */
  @SuppressWarnings("ReferenceEquality") // Many names repeat as the same object.
  Row<K> row(K name) {
    if (last != null && last.name == name) {
      return last;
    }
    Row<K> row = last != null && last.name.equals(name) ? last : rows.get(name);
    if (row == null) {
      row = new Row<>(name, doubt);
      insert(row);
    }
    last = row;
    return row;
  }

  private void insert(Row<K> row) {
    if (rows.size() == CAPACITY) {
      forgetLighterHalf();
    }
    rows.put(row.name, row);
    last = row;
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
    // Many rows may weigh the same, and not all of those may go.
    for (Iterator<Row<K>> each = rows.values().iterator();
        each.hasNext() && rows.size() > CAPACITY / 2; ) {
      Row<K> row = each.next();
      long known = weight.applyAsLong(row);
      if (known <= safe && known + row.doubt <= median) {
        row.forgotten = true;
        each.remove();
      }
    }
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
