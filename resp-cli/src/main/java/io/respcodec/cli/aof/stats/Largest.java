package io.respcodec.cli.aof.stats;

import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/**
 * Keeps the largest of any number of things, in bounded memory. Each thing must be offered only
 * once.
 */
final class Largest<T> {
  /** Of equal sizes, the earlier ranks higher. */
  private record Ranked<T>(long size, long order, T thing) implements Comparable<Ranked<T>> {
    @Override
    public int compareTo(Ranked<T> other) {
      return size != other.size ? Long.compare(size, other.size) : Long.compare(other.order, order);
    }
  }

  private final PriorityQueue<Ranked<T>> smallestFirst = new PriorityQueue<>();
  private final int capacity;
  private long offered;
  private long floor = -1;
  private long largestLeftOut;

  Largest(int capacity) {
    this.capacity = capacity;
  }

  /** Returns whether a thing of this size is worth making. If not, it counts as left out. */
  boolean wants(long size) {
    if (size > floor) {
      return true;
    }
    largestLeftOut = Math.max(largestLeftOut, size);
    return false;
  }

  void add(long size, T thing) {
    smallestFirst.add(new Ranked<>(size, offered++, thing));
    if (smallestFirst.size() > capacity) {
      largestLeftOut = Math.max(largestLeftOut, smallestFirst.remove().size());
      floor = smallestFirst.element().size();
    }
  }

  long largestLeftOut() {
    return largestLeftOut;
  }

  /** Returns up to {@code limit} of the things that are held, the largest first. */
  List<T> top(int limit) {
    return smallestFirst.stream()
        .sorted(Comparator.reverseOrder())
        .limit(limit)
        .map(Ranked::thing)
        .toList();
  }
}
