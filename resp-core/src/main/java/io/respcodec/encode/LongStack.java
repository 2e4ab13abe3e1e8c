package io.respcodec.encode;

import java.lang.ref.WeakReference;

/** Numbers in an array that a busy writer uses again, and that an idle one does not hold. */
final class LongStack {
  private static final int KEPT_CAPACITY = 64;
  private static final long[] NONE = {};

  private long[] items = NONE;
  private long[] small = NONE;
  private WeakReference<long[]> large = new WeakReference<>(null);
  int size;

  long get(int index) {
    return items[index];
  }

  void set(int index, long item) {
    items[index] = item;
  }

  /** Makes room for a few pushes, which then cannot fail. */
  void reserve(int count) {
    if (items.length - size >= count) {
      return;
    }
    if (small.length == 0) {
      small = new long[KEPT_CAPACITY];
      items = small;
      return;
    }
    long[] grown = large.get();
    if (grown == null || grown.length - size < count) {
      grown = new long[Math.multiplyExact(items.length, 2)];
      large = new WeakReference<>(grown);
    }
    moveTo(grown);
  }

  void push(long item) {
    items[size++] = item;
  }

  long pop() {
    return items[--size];
  }

  void removeFirst(int count) {
    size -= count;
    System.arraycopy(items, count, items, 0, size);
  }

  /** Leaves a large array to the garbage collector, if few numbers remain. */
  void shrink() {
    if (items.length > KEPT_CAPACITY && size <= KEPT_CAPACITY / 2) {
      moveTo(small);
    }
  }

  private void moveTo(long[] other) {
    System.arraycopy(items, 0, other, 0, size);
    items = other;
  }
}
