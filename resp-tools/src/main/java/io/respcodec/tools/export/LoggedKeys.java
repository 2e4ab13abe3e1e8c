package io.respcodec.tools.export;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.CommandKeys;
import io.respcodec.nio.rdb.Slice;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * The names of keys that the logged commands touch, in any database. A replay needs to remember
 * nothing about a snapshot's other keys. This is a Bloom filter of at most 4 MiB, so it may claim a
 * key that it was not given, which only costs the replay some memory.
 */
final class LoggedKeys {
  private static final int WORDS = 1 << 19;
  private static final long ODD = 0x9E3779B97F4A7C15L;
  private static final VarHandle EIGHT_BYTES =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  /** A key sets two bits of one word. */
  private long[] words = {0};

  /** About how many different keys were added. */
  private long count;

  /** Makes the set contain every key, as it must when the log cannot be read in advance. */
  void addEverything() {
    words = new long[] {-1};
    count = 1;
  }

  void add(Command command) {
    for (int index : CommandKeys.indexes(command)) {
      words = count == 0 ? new long[WORDS] : words;
      long hash = hash(command.bytes(index), 0, command.length(index));
      count += has(hash) ? 0 : 1;
      words[indexOf(hash)] |= bitsOf(hash);
    }
  }

  /** Folds the filter of a short log, so that it stays in the CPU's cache while keys pass by. */
  void compact() {
    int length = (int) Math.min(words.length, Long.highestOneBit(count | 1));
    for (int i = length; i < words.length; i++) {
      words[i & (length - 1)] |= words[i];
    }
    words = Arrays.copyOf(words, length);
  }

  boolean isEmpty() {
    return count == 0;
  }

  boolean mayContain(Slice key) {
    return !isEmpty() && has(hash(key.array(), key.offset(), key.length()));
  }

  private boolean has(long hash) {
    return (~words[indexOf(hash)] & bitsOf(hash)) == 0;
  }

  /** The last eight bytes may overlap those before them. */
  private static long hash(byte[] bytes, int offset, int length) {
    long hash = length;
    for (int at = 0; at < length; at += length < 8 ? 1 : 8) {
      hash ^=
          length < 8
              ? bytes[offset + at]
              : (long) EIGHT_BYTES.get(bytes, offset + Math.min(at, length - 8));
      hash = Long.rotateLeft(hash * ODD, 29);
    }
    return hash * ODD;
  }

  private int indexOf(long hash) {
    return (int) (hash >>> 32) & (words.length - 1);
  }

  private static long bitsOf(long hash) {
    return 1L << (hash >>> 58) | 1L << (hash >>> 52);
  }
}
