package io.respcodec.tools.export;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.CommandKeys;
import io.respcodec.nio.rdb.Slice;
import java.util.Arrays;
import java.util.zip.CRC32C;

/**
 * The names of keys that the logged commands touch, in any database. A replay needs to remember
 * nothing about a snapshot's other keys. This is a Bloom filter of at most 4 MiB, so it may claim a
 * key that it was not given, which only costs the replay some memory.
 */
final class LoggedKeys {
  private static final int WORDS = 1 << 19;

  private final CRC32C crc = new CRC32C();

  /** Hashes wait here, so that their words are fetched from memory together. */
  private final long[] waiting = new long[256];

  private int count;

  /** A key sets two bits of one word. */
  private long[] words = {};

  /** Makes the set contain every key, as it must when the log cannot be read in advance. */
  void addEverything() {
    words = new long[] {-1};
  }

  void add(Command command) {
    for (int index : CommandKeys.indexes(command)) {
      waiting[count++] = hash(command.bytes(index), 0, command.length(index));
      if (count == waiting.length) {
        addWaiting();
      }
    }
  }

  private void addWaiting() {
    words = isEmpty() && count > 0 ? new long[WORDS] : words;
    while (count > 0) {
      long hash = waiting[--count];
      words[indexOf(hash)] |= bitsOf(hash);
    }
  }

  /**
   * Must follow the last {@link #add}. It folds the filter of a short log, so that it stays in the
   * CPU's cache while keys pass by.
   */
  void finish() {
    addWaiting();
    long keys = 0;
    for (long word : words) {
      keys += (Long.bitCount(word) + 1) / 2;
    }
    int length = (int) Math.min(words.length, Long.highestOneBit(keys));
    for (int i = length; i < words.length; i++) {
      words[i & (length - 1)] |= words[i];
    }
    words = Arrays.copyOf(words, length);
  }

  boolean isEmpty() {
    return words.length == 0;
  }

  boolean mayContain(Slice key) {
    if (isEmpty()) {
      return false;
    }
    long hash = hash(key.array(), key.offset(), key.length());
    return (~words[indexOf(hash)] & bitsOf(hash)) == 0;
  }

  private long hash(byte[] bytes, int offset, int length) {
    crc.reset();
    crc.update(bytes, offset, length);
    return crc.getValue() * 0x9E3779B97F4A7C15L;
  }

  private int indexOf(long hash) {
    return (int) (hash >>> 32) & (words.length - 1);
  }

  private static long bitsOf(long hash) {
    return 1L << (hash >>> 58) | 1L << (hash >>> 52);
  }
}
