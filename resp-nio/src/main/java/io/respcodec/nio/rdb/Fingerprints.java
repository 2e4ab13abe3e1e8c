package io.respcodec.nio.rdb;

import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;

/**
 * A set of strings that holds only 128 bits of each, in 21 to 43 bytes. The hash is seeded anew in
 * each process, so that no file can be made to collide.
 */
public final class Fingerprints {
  private static final int FIRST_SLOTS = 32;
  private static final long[] SEEDS = ThreadLocalRandom.current().longs(4).toArray();

  /** Tables that grow one at a time, so that growing never needs much more than is held. */
  private final long[][] tables;

  private final int[] sizes;
  private long size;

  // The last fingerprint. The low half is never 0, which marks a free slot.
  long low;
  long high;

  private Fingerprints(int count) {
    tables = new long[count][2 * FIRST_SLOTS];
    sizes = new int[count];
  }

  /** Returns a set that is cheap to clear. */
  static Fingerprints forMembers() {
    return new Fingerprints(1);
  }

  /** Returns a set that may grow to billions. */
  public static Fingerprints forKeys() {
    return new Fingerprints(256);
  }

  long size() {
    return size;
  }

  /**
   * Adds {@code string} within a group, such as a database, and returns whether it is new there.
   */
  public boolean add(int group, Slice string) {
    hash(group, string);
    return add(low, high);
  }

  /** Returns what lies where a fingerprint belongs, which brings that place into the cache. */
  long touch(long highHalf) {
    long[] table = tables[tableNumber(highHalf)];
    return table[(int) highHalf & (table.length - 2)];
  }

  boolean add(long low, long high) {
    int number = tableNumber(high);
    long[] table = tables[number];
    int slot = find(table, low, high);
    if (table[slot] != 0) {
      return false;
    }
    table[slot] = low;
    table[slot + 1] = high;
    size++;
    if (++sizes[number] > table.length / 8 * 3) {
      tables[number] = grown(table);
    }
    return true;
  }

  public boolean contains(int group, Slice string) {
    hash(group, string);
    long[] table = tables[tableNumber(high)];
    return table[find(table, low, high)] != 0;
  }

  void clear() {
    for (int i = 0; i < tables.length && size > 0; i++) {
      if (tables[i].length > Math.min(16L * sizes[i] + 2 * FIRST_SLOTS, 1 << 14)) {
        tables[i] = new long[2 * FIRST_SLOTS];
      } else {
        Arrays.fill(tables[i], 0);
      }
      sizes[i] = 0;
    }
    size = 0;
  }

  private int tableNumber(long high) {
    return (int) (high >>> 56) & (tables.length - 1);
  }

  private static int find(long[] table, long low, long high) {
    int mask = table.length - 2;
    int slot = (int) high & mask;
    while (table[slot] != 0 && (table[slot] != low || table[slot + 1] != high)) {
      slot = (slot + 2) & mask;
    }
    return slot;
  }

  private static long[] grown(long[] table) {
    long[] larger = new long[2 * table.length];
    for (int i = 0; i < table.length; i += 2) {
      if (table[i] != 0) {
        int slot = find(larger, table[i], table[i + 1]);
        larger[slot] = table[i];
        larger[slot + 1] = table[i + 1];
      }
    }
    return larger;
  }

  void hash(int group, Slice string) {
    low = SEEDS[0];
    high = SEEDS[1];
    absorb(string.fullLength ^ (long) group << 32);
    int end = string.offset + string.length;
    int at = string.offset;
    for (; at <= end - Long.BYTES; at += Long.BYTES) {
      absorb(LittleEndian.getLong(string.array, at));
    }
    absorb(LittleEndian.unsigned(string.array, at, end - at));
    absorb(string.restChecksum);
    low |= 1;
  }

  private void absorb(long word) {
    low = fold(low ^ word, SEEDS[2] | 1);
    high = fold(high + word, SEEDS[3] | 1);
  }

  private static long fold(long a, long b) {
    return Math.multiplyHigh(a, b) ^ (a * b);
  }
}
