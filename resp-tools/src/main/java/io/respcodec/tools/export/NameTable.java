package io.respcodec.tools.export;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * A map from names to numbers, in which an absent name has the number 0. An entry takes about 40
 * bytes plus its name, because it is a single array: the name, and then the number.
 */
final class NameTable {
  /** The hash differs in each process, so nobody can build a file whose names collide. */
  private static final long SEED = ThreadLocalRandom.current().nextLong();

  interface Visitor {
    void accept(byte[] name, long number) throws IOException;
  }

  private byte[] @Nullable [] slots = new byte[4][];

  /** The slots in use. An entry whose number has become 0 keeps its slot until a rebuild. */
  private int used;

  long get(byte[] name) {
    return numberOf(slots[find(name, name.length)]);
  }

  /** Sets the number of a name, and returns the old one. */
  long put(byte[] name, long number) {
    int slot = find(name, name.length);
    byte[] entry = slots[slot];
    long old = numberOf(entry);
    if (old != number) {
      used += entry == null ? 1 : 0;
      entry = entry == null ? Arrays.copyOf(name, name.length + Long.BYTES) : entry;
      slots[slot] = ByteBuffer.wrap(entry).putLong(name.length, number).array();
      if (used > slots.length / 4 * 3) {
        rebuild();
      }
    }
    return old;
  }

  void forEach(Visitor visitor) throws IOException {
    for (byte[] entry : slots) {
      if (entry != null && numberOf(entry) != 0) {
        visitor.accept(Arrays.copyOf(entry, entry.length - Long.BYTES), numberOf(entry));
      }
    }
  }

  private void rebuild() {
    byte[] @Nullable [] old = slots;
    used = (int) Arrays.stream(old).filter(entry -> numberOf(entry) != 0).count();
    slots = new byte[4 * Integer.highestOneBit(used)][];
    for (byte[] entry : old) {
      if (entry != null && numberOf(entry) != 0) {
        slots[find(entry, entry.length - Long.BYTES)] = entry;
      }
    }
  }

  /** Returns the slot of the name in the first {@code length} bytes, or the free slot for it. */
  private int find(byte[] name, int length) {
    long hash = SEED;
    for (int i = 0; i < length; i++) {
      hash = (hash ^ (hash >>> 32) ^ name[i]) * 0x9E3779B97F4A7C15L;
    }
    int mask = slots.length - 1;
    for (int slot = (int) (hash >>> 32) & mask; ; slot = (slot + 1) & mask) {
      byte[] entry = slots[slot];
      if (entry == null || Arrays.equals(entry, 0, entry.length - Long.BYTES, name, 0, length)) {
        return slot;
      }
    }
  }

  private static long numberOf(byte @Nullable [] entry) {
    return entry == null ? 0 : ByteBuffer.wrap(entry).getLong(entry.length - Long.BYTES);
  }
}
