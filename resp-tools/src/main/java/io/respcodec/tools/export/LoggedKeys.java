package io.respcodec.tools.export;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.CommandKeys;
import io.respcodec.nio.rdb.Slice;
import java.util.BitSet;
import java.util.zip.CRC32C;

/**
 * The names of the keys that the logged commands touch, in any database. A replay needs to remember
 * nothing about a snapshot's other keys. This is a Bloom filter of at most 4 MiB, so it may claim a
 * key that it was not given, which only costs the replay some memory.
 */
final class LoggedKeys {
  private static final int BITS = 25;

  private final BitSet bits = new BitSet();
  private final CRC32C crc = new CRC32C();
  private boolean everything;

  /** Makes the set contain every key, as it must when the log cannot be read in advance. */
  void addEverything() {
    everything = true;
  }

  void add(AofCommand source, Command command) {
    switch (source.name()) {
      // These can reach keys that are not among their arguments.
      case "EVAL", "EVALSHA", "FCALL", "SORT" -> everything = true;
      default -> everything |= !source.isKnown();
    }
    if (!everything) {
      for (int index : CommandKeys.indexes(command)) {
        int hash = hash(Slice.of(command.bytes(index)));
        bits.set(first(hash));
        bits.set(second(hash));
      }
    }
  }

  boolean mayContain(Slice key) {
    if (everything) {
      return true;
    }
    int hash = hash(key);
    return bits.get(first(hash)) && bits.get(second(hash));
  }

  private int hash(Slice key) {
    crc.reset();
    crc.update(key.array(), key.offset(), key.length());
    return (int) crc.getValue();
  }

  private static int first(int hash) {
    return hash >>> (Integer.SIZE - BITS);
  }

  private static int second(int hash) {
    return first(hash * 0x9E3779B1);
  }
}
