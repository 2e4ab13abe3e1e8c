package io.respcodec.internal;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;

/**
 * Collects bytes that arrive in pieces. Up to one block lives in an array that is used again. The
 * rest goes into further blocks, so that memory is never more than a block ahead of the input, and
 * is given back by {@link #clear()}.
 */
public final class Scratch {
  /** Half of what a frame may reserve ahead of its bytes; element arrays get the other half. */
  public static final int BLOCK = 32 << 10;

  private static final int FIRST_CAPACITY = 256;
  private static final byte[] NO_BYTES = {};
  private static final ByteBuffer NONE = ByteBuffer.wrap(NO_BYTES);

  private final ArrayList<byte[]> fullBlocks = new ArrayList<>();
  private byte[] array = NO_BYTES;

  /** A view of {@link #array}. */
  private ByteBuffer block = NONE;

  private int used;

  public int size() {
    return fullBlocks.size() * BLOCK + used;
  }

  public void append(ByteBuffer source, int from, int count) {
    int done = 0;
    while (done < count) {
      if (used == block.capacity()) {
        grow(count - done);
      }
      int piece = Math.min(count - done, block.capacity() - used);
      source.get(from + done, array, used, piece);
      used += piece;
      done += piece;
    }
  }

  private void grow(int wanted) {
    if (used == BLOCK) {
      fullBlocks.add(array);
      array = new byte[BLOCK];
      used = 0;
    } else {
      long capacity = Math.max(FIRST_CAPACITY, Math.max(2L * used, (long) used + wanted));
      array = Arrays.copyOf(array, (int) Math.min(capacity, BLOCK));
    }
    block = ByteBuffer.wrap(array);
  }

  /** Returns the bytes, from index 0, in one buffer that is valid until the next append. */
  public ByteBuffer view() {
    return fullBlocks.isEmpty() ? block.clear() : ByteBuffer.wrap(toArray());
  }

  /** Returns the bytes in a new array. */
  public byte[] toArray() {
    byte[] all = new byte[size()];
    int at = 0;
    for (byte[] full : fullBlocks) {
      System.arraycopy(full, 0, all, at, BLOCK);
      at += BLOCK;
    }
    System.arraycopy(array, 0, all, at, used);
    return all;
  }

  /** Forgets the bytes. An earlier {@link #view()} keeps them until the next append. */
  public void clear() {
    if (!fullBlocks.isEmpty()) {
      fullBlocks.clear();
      fullBlocks.trimToSize();
      array = NO_BYTES;
      block = NONE;
    }
    used = 0;
  }
}
