package io.respcodec.internal;

import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;

/**
 * Collects bytes that arrive in pieces. It uses blocks, so that its memory is never more than one
 * block ahead of the input. Between uses it holds the first block weakly, so a busy reader
 * allocates nothing and an idle one keeps nothing.
 */
@SuppressWarnings("ByteBufferBackingArray") // Every block is allocated here.
public final class Scratch {
  /** Half of what a frame may reserve ahead of its bytes; element arrays get the other half. */
  public static final int BLOCK = 32 << 10;

  private static final int FIRST_CAPACITY = 256;
  private static final byte[] NO_BYTES = {};
  private static final ByteBuffer NONE = ByteBuffer.wrap(NO_BYTES);

  private final ArrayList<ByteBuffer> fullBlocks = new ArrayList<>();
  private byte[] array = NO_BYTES;

  /** A view of {@link #array}, without the eight bytes of padding at its end. */
  private ByteBuffer block = NONE;

  private WeakReference<ByteBuffer> spare = new WeakReference<>(null);
  private int used;

  public int size() {
    return Math.toIntExact((long) fullBlocks.size() * BLOCK + used);
  }

  /** Returns how many bytes one block holds. */
  public int size(int index) {
    return index < fullBlocks.size() ? BLOCK : used;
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
    ByteBuffer kept = array.length == 0 ? spare.get() : null;
    if (kept != null) {
      block = kept;
    } else if (used == BLOCK) {
      fullBlocks.add(block);
      block = allocate(NO_BYTES, BLOCK);
      used = 0;
    } else {
      long capacity = Math.max(FIRST_CAPACITY, Math.max(2L * used, (long) used + wanted));
      block = allocate(array, (int) Math.min(capacity, BLOCK));
      spare = new WeakReference<>(block);
    }
    array = block.array();
  }

  private static ByteBuffer allocate(byte[] start, int capacity) {
    return ByteBuffer.wrap(Arrays.copyOf(start, capacity + Long.BYTES)).slice(0, capacity);
  }

  /** Returns one block. A word can be loaded at any index up to {@link #size(int)}. */
  public byte[] block(int index) {
    return index < fullBlocks.size() ? fullBlocks.get(index).array() : array;
  }

  /** Returns a view of one block, whose position and limit the caller may set. */
  public ByteBuffer view(int index) {
    return index < fullBlocks.size() ? fullBlocks.get(index) : block;
  }

  /** Returns the bytes, from index 0, in one buffer that is valid until the next append. */
  public ByteBuffer view() {
    return fullBlocks.isEmpty() ? block.clear() : ByteBuffer.wrap(toArray());
  }

  /** Returns the bytes in a new array. */
  public byte[] toArray() {
    byte[] all = new byte[size()];
    copyTo(all, 0, all.length);
    return all;
  }

  /** Copies {@code count} bytes, starting at {@code from}, to the start of {@code target}. */
  public void copyTo(byte[] target, int from, int count) {
    for (int done = 0; done < count; ) {
      int index = (from + done) / BLOCK;
      int offset = (from + done) % BLOCK;
      int piece = Math.min(count - done, BLOCK - offset);
      byte[] source = block(index);
      System.arraycopy(source, offset, target, done, piece);
      done += piece;
    }
  }

  /** Forgets the bytes. An earlier {@link #view()} keeps them until the next append. */
  public void clear() {
    if (block.capacity() > FIRST_CAPACITY) {
      fullBlocks.clear();
      fullBlocks.trimToSize();
      array = NO_BYTES;
      block = NONE;
    }
    used = 0;
  }
}
