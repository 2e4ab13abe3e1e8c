package io.respcodec.encode;

import static java.util.Objects.requireNonNull;

import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The bytes that a writer has copied, in a chain of blocks that are full but for the last. A place
 * in it is an offset: the number of bytes copied before it since the writer was made.
 *
 * <p>A writer without a pool starts in one small block, which it keeps. Output that outgrows that
 * block moves to large ones, which the writer holds only weakly once they are drained.
 */
abstract class Blocks extends Output {
  private static final int BLOCK_SIZE = 16 << 10;
  private static final int MIN_SMALL_SIZE = 512;
  private static final int MAX_SMALL_SIZE = 4 << 10;
  private static final ByteBuffer NO_STORAGE = ByteBuffer.allocate(0);

  static final class Block {
    ByteBuffer bytes = NO_STORAGE;
    long start;
    @Nullable Block previous;
    @Nullable Block next;

    long end() {
      return start + bytes.capacity();
    }

    /** Returns the index of {@code offset} in the array of {@link #bytes}. */
    int index(long offset) {
      return bytes.arrayOffset() + (int) (offset - start);
    }
  }

  private final @Nullable BufferPool pool;
  @Nullable Block head;
  private @Nullable Block tail;
  private @Nullable Block small;

  /**
   * The head of the list of unused blocks. It is held weakly, so a busy writer reuses them and an
   * idle one keeps none.
   */
  private WeakReference<Block> spares = new WeakReference<>(null);

  /** The offset of {@code array[0]}. */
  private long arrayStart;

  Blocks(@Nullable BufferPool pool) {
    this.pool = pool;
  }

  final long written() {
    return arrayStart + at;
  }

  @Override
  void makeRoom(int wanted) {
    if (pool == null && end < BLOCK_SIZE) {
      outgrowSmallBlock((long) at + wanted);
    } else if (at == end) {
      Block block = newBlock();
      block.previous = tail;
      if (tail == null) {
        head = block;
      } else {
        tail.next = block;
      }
      block.start = written();
      makeTail(block, block.start);
    }
  }

  /** Moves the output to a larger block, so that it can still be sent with one write. */
  private void outgrowSmallBlock(long needed) {
    Block block;
    if (needed > MAX_SMALL_SIZE) {
      block = newBlock();
    } else {
      block = new Block();
      int size = Integer.highestOneBit((int) needed - 1) << 1;
      block.bytes = ByteBuffer.allocate(Math.max(size, MIN_SMALL_SIZE));
      small = block;
    }
    System.arraycopy(array, 0, block.bytes.array(), 0, at);
    block.start = arrayStart;
    head = block;
    makeTail(block, written());
  }

  private Block newBlock() {
    Block anchor = spares.get();
    Block block = anchor == null ? null : anchor.next;
    if (anchor != null && block != null) {
      anchor.next = block.next;
    } else {
      block = new Block();
    }
    if (pool != null) {
      block.bytes = acquire(pool);
    } else if (block.bytes.capacity() == 0) {
      block.bytes = ByteBuffer.allocate(BLOCK_SIZE);
    }
    return block;
  }

  private static ByteBuffer acquire(BufferPool pool) {
    ByteBuffer pooled = requireNonNull(pool.acquire(), "the pool gave null");
    if (!pooled.hasArray() || pooled.capacity() == 0) {
      release(pool, pooled);
      throw new IllegalStateException("a pool must give writable heap buffers but gave " + pooled);
    }
    return pooled;
  }

  /** Makes {@code block} the last one, filled up to {@code offset}. */
  private void makeTail(Block block, long offset) {
    tail = block;
    block.next = null;
    array = block.bytes.array();
    at = block.index(offset);
    end = block.index(block.end());
    arrayStart = offset - at;
  }

  /** Drops the bytes from {@code offset} on, in time that does not depend on those before it. */
  final void dropFrom(long offset) {
    Block last = tail;
    if (last == null) {
      return;
    }
    Block kept = last;
    while (kept.previous != null && kept.start >= offset) {
      kept = kept.previous;
    }
    Block dropped = kept.next;
    makeTail(kept, offset);
    while (dropped != null) {
      dropped = recycle(dropped);
    }
  }

  /** Gives up the blocks that hold nothing from {@code offset} on. */
  final void dropBefore(long offset) {
    Block first = head;
    while (first != null && first.next != null && first.end() <= offset) {
      Block next = first.next;
      next.previous = null;
      head = next;
      first = recycle(first);
    }
    if (first == null || offset < written()) {
      return;
    }
    arrayStart = offset;
    at = 0;
    if (pool == null && end < BLOCK_SIZE) {
      first.start = offset;
      return;
    }
    recycle(first);
    head = small;
    tail = null;
    array = NO_BYTES;
    end = 0;
    if (small != null) {
      small.start = offset;
      makeTail(small, offset);
    }
  }

  /** Adds {@code count} bytes of any content, and sets {@code editor} to fill them. */
  final void extend(long count, Editor editor) {
    long oldEnd = written();
    for (long left = count; left > 0; ) {
      int piece = room((int) Math.min(left, BLOCK_SIZE));
      at += piece;
      left -= piece;
    }
    editor.source = tail;
    editor.target = tail;
    editor.from = oldEnd;
    editor.to = written();
  }

  /** Spreads bytes out into added room, working from the last one back. It cannot fail. */
  static final class Editor {
    private @Nullable Block source;
    private @Nullable Block target;

    // The bytes before from are still to be moved, and those from to on are in place.
    private long from;
    private long to;

    /** Moves the bytes from {@code offset} on, and returns how far. */
    long moveFrom(long offset) {
      while (from > offset) {
        Block in = holderOfLast(source, from);
        source = in;
        Block out = holderOfLast(target, to);
        target = out;
        int piece = (int) Math.min(from - Math.max(offset, in.start), to - out.start);
        from -= piece;
        to -= piece;
        System.arraycopy(in.bytes.array(), in.index(from), out.bytes.array(), out.index(to), piece);
      }
      return to - from;
    }

    /** Puts {@code length} bytes before those that were last moved. */
    void prepend(byte[] bytes, int length) {
      for (int i = length - 1; i >= 0; i--) {
        Block out = holderOfLast(target, to);
        target = out;
        out.bytes.array()[out.index(--to)] = bytes[i];
      }
    }

    void finish() {
      source = null;
      target = null;
    }

    /** Searches back from {@code later} for the block of the byte before {@code offset}. */
    private static Block holderOfLast(@Nullable Block later, long offset) {
      Block block = requireNonNull(later);
      while (block.start >= offset) {
        block = requireNonNull(block.previous);
      }
      return block;
    }
  }

  /** Takes a block that has left the chain, and returns the one that followed it. */
  private @Nullable Block recycle(Block block) {
    Block next = block.next;
    block.previous = null;
    if (pool != null) {
      release(pool, block.bytes);
      block.bytes = NO_STORAGE;
    }
    Block anchor = spares.get();
    if (anchor == null) {
      try {
        anchor = new Block();
        spares = new WeakReference<>(anchor);
      } catch (OutOfMemoryError e) {
        return next; // Dropping output must work in a full heap, and spares only save time.
      }
    }
    block.next = anchor.next;
    anchor.next = block;
    return next;
  }

  /** The bytes have been sent or dropped for good, so the call that did so must not fail now. */
  private static void release(BufferPool pool, ByteBuffer buffer) {
    try {
      pool.release(buffer.clear());
    } catch (Throwable e) {
      System.getLogger(BufferPool.class.getName())
          .log(System.Logger.Level.WARNING, "a pool did not take its buffer back", e);
    }
  }
}
