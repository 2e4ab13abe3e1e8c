package io.respcodec.nio.rdb;

import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;

/**
 * A set of strings that stores only a hash of each, in 11 to 22 bytes. The hash has a new seed in
 * each process, so nobody can build a file whose strings collide. A chance collision happens once
 * in 40,000 runs with a billion keys, and once in 20 million runs with a million members.
 */
public final class Fingerprints {
  private static final int FIRST_SLOTS = 64;
  private static final long[] SEEDS = ThreadLocalRandom.current().longs(4).toArray();

  /** The set is split into tables that grow separately, so growing needs little extra memory. */
  private final long[][] tables;

  private final int[] sizes;
  private long size;

  /** The latest hash, as the value for a slot (never 0, which means free) and a table number. */
  public long print;

  public int number;

  private Fingerprints(int count) {
    tables = new long[count][FIRST_SLOTS];
    sizes = new int[count];
  }

  /** Returns a set that is cheap to clear. */
  static Fingerprints forMembers() {
    return new Fingerprints(1);
  }

  /** Returns a set that may grow to billions. */
  public static Fingerprints forKeys() {
    return new Fingerprints(2048);
  }

  long size() {
    return size;
  }

  /**
   * Adds {@code string} within a group, such as a database, and returns whether it is new there.
   */
  public boolean add(int group, Slice string) {
    hash(group, string);
    return add(number, print);
  }

  public boolean add(int tableNumber, long added) {
    long[] table = tables[tableNumber];
    int slot = find(table, added);
    if (table[slot] != 0) {
      return false;
    }
    table[slot] = added;
    size++;
    if (++sizes[tableNumber] > table.length / 4 * 3) {
      tables[tableNumber] = grown(table);
    }
    return true;
  }

  public boolean contains(int group, Slice string) {
    hash(group, string);
    return tables[number][find(tables[number], print)] != 0;
  }

  /** Reads the slot where a hash belongs, which prefetches it into the CPU cache. */
  public long touch(int tableNumber, long wanted) {
    long[] table = tables[tableNumber];
    return table[home(table, wanted)];
  }

  void clear() {
    for (int i = 0; i < tables.length && size > 0; i++) {
      if (tables[i].length > Math.min(8L * sizes[i] + FIRST_SLOTS, 1 << 13)) {
        tables[i] = new long[FIRST_SLOTS];
      } else {
        Arrays.fill(tables[i], 0);
      }
      sizes[i] = 0;
    }
    size = 0;
  }

  private static int home(long[] table, long wanted) {
    return (int) (wanted >>> 32) & (table.length - 1);
  }

  private static int find(long[] table, long wanted) {
    int slot = home(table, wanted);
    while (table[slot] != 0 && table[slot] != wanted) {
      slot = (slot + 1) & (table.length - 1);
    }
    return slot;
  }

  private static long[] grown(long[] table) {
    long[] larger = new long[2 * table.length];
    for (long held : table) {
      if (held != 0) {
        larger[find(larger, held)] = held;
      }
    }
    return larger;
  }

  public void hash(int group, Slice string) {
    long first = string.fullLength ^ (long) group << 32;
    print = lane(0, first, string) | 1;
    number = tables.length == 1 ? 0 : (int) (lane(2, first, string) >>> 32) & (tables.length - 1);
  }

  private static long lane(int seed, long first, Slice string) {
    long factor = SEEDS[seed + 1] | 1;
    long sum = fold(SEEDS[seed] ^ first, factor) ^ string.restChecksum;
    int end = string.offset + string.length;
    int at = string.offset;
    for (; at <= end - Long.BYTES; at += Long.BYTES) {
      sum = fold(sum ^ LittleEndian.getLong(string.array, at), factor);
    }
    return fold(fold(sum ^ LittleEndian.unsigned(string.array, at, end - at), factor), factor);
  }

  private static long fold(long a, long b) {
    return Math.multiplyHigh(a, b) ^ (a * b);
  }
}
