package io.respcodec.encode;

import io.respcodec.RespBytes;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A writer's pending bytes, as a chain of blocks. Places in it are stream offsets: the number of
 * bytes written before them since the writer was made.
 */
final class OutputQueue extends Output {
  private static final int BLOCK_SIZE = 8 << 10;

  /** A payload this long is referenced. The block before it is left part empty, a smaller waste. */
  private static final int REFERENCE_FROM = 16 << 10;

  /**
   * The most bytes offered to one gathering write. A channel first copies all that it is offered to
   * native memory, however little the socket then takes.
   */
  private static final int GATHER_LIMIT = 256 << 10;

  private static final ByteBuffer NO_STORAGE = ByteBuffer.allocate(0);
  private static final long NOT_HELD = Long.MAX_VALUE;

  /** A run of bytes. It ends where the next one starts. */
  private static final class Block {
    ByteBuffer bytes = NO_STORAGE;
    long start;
    @Nullable Block next;

    boolean isReference() {
      return bytes.isReadOnly();
    }
  }

  private final @Nullable BufferPool pool;
  private @Nullable Block head;
  private @Nullable Block tail;

  /**
   * Drained blocks hang off this one. Held weakly, they serve the next burst of a busy writer, and
   * cost an idle one nothing.
   */
  private WeakReference<Block> spares = new WeakReference<>(null);

  /** The stream offset of {@code array[0]}. */
  private long arrayStart;

  private long drained;
  private long heldFrom = NOT_HELD;

  OutputQueue(@Nullable BufferPool pool) {
    this.pool = pool;
  }

  long written() {
    return arrayStart + at;
  }

  long pending() {
    return Math.min(written(), heldFrom) - drained;
  }

  /** Keeps the bytes from {@code offset} on from being drained, because they may still change. */
  void holdFrom(long offset) {
    heldFrom = offset;
  }

  void holdNothing() {
    heldFrom = NOT_HELD;
  }

  @Override
  void nextArray() {
    Block anchor = spares.get();
    Block block = anchor == null ? null : anchor.next;
    if (anchor != null && block != null) {
      anchor.next = block.next;
    } else {
      block = new Block();
    }
    if (pool != null) {
      block.bytes = checked(pool.acquire());
    } else if (block.bytes.capacity() == 0) {
      block.bytes = ByteBuffer.allocate(BLOCK_SIZE);
    }
    append(block, 0);
  }

  private static ByteBuffer checked(ByteBuffer pooled) {
    if (!pooled.hasArray() || pooled.capacity() == 0) {
      throw new IllegalStateException("a pool must give writable heap buffers but gave " + pooled);
    }
    return pooled;
  }

  @Override
  void bytes(RespBytes source) {
    if (source.length() < REFERENCE_FROM) {
      super.bytes(source);
    } else {
      var block = new Block();
      block.bytes = source.buffer();
      append(block, source.length());
    }
  }

  private void append(Block block, int used) {
    block.start = written();
    if (tail == null) {
      head = block;
    } else {
      tail.next = block;
    }
    makeTail(block, block.start + used);
  }

  /** Makes {@code block} the last one, filled up to {@code offset}. */
  private void makeTail(Block block, long offset) {
    tail = block;
    block.next = null;
    if (block.isReference()) {
      leaveNoRoom(offset);
    } else {
      ByteBuffer storage = block.bytes;
      int first = storage.arrayOffset();
      array = storage.array();
      arrayStart = block.start - first;
      at = (int) (offset - arrayStart);
      end = first + storage.capacity();
    }
  }

  private void leaveNoRoom(long offset) {
    array = NO_BYTES;
    arrayStart = offset;
    at = 0;
    end = 0;
  }

  private long endOf(Block block) {
    return block.next == null ? written() : block.next.start;
  }

  /** Moves as many pending bytes as fit into {@code target}. */
  void drainTo(ByteBuffer target) {
    int count = (int) Math.min(pending(), target.remaining());
    copy(drained, count, target);
    consume(count);
  }

  private void copy(long from, int count, ByteBuffer target) {
    long offset = from;
    long stop = from + count;
    for (Block block = head; block != null && offset < stop; block = block.next) {
      int piece = (int) Math.max(0, Math.min(endOf(block), stop) - offset);
      if (piece > 0) {
        target.put(view(block, offset, piece));
        offset += piece;
      }
    }
  }

  int gather(ByteBuffer[] views) {
    long offset = drained;
    long stop = drained + Math.min(pending(), GATHER_LIMIT);
    int count = 0;
    for (Block block = head;
        block != null && offset < stop && count < views.length;
        block = block.next) {
      int piece = (int) (Math.min(endOf(block), stop) - offset);
      views[count++] = view(block, offset, piece);
      offset += piece;
    }
    return count;
  }

  private static ByteBuffer view(Block block, long offset, int count) {
    int index = (int) (offset - block.start);
    return block.bytes.limit(index + count).position(index);
  }

  void consume(long count) {
    drained += count;
    Block first = head;
    while (first != null && first.next != null && first.next.start <= drained) {
      Block next = first.next;
      recycle(first);
      first = next;
      head = next;
    }
    if (first == null || drained < written()) {
      return;
    }
    if (pool == null && !first.isReference()) {
      // The block in use starts over, so a writer that keeps up touches no other.
      at = 0;
      arrayStart = drained;
      first.start = drained;
    } else {
      recycle(first);
      head = null;
      tail = null;
      leaveNoRoom(drained);
    }
  }

  boolean canTruncate(long offset) {
    return offset >= drained && offset <= written();
  }

  /** Drops the bytes from {@code offset} on. */
  void truncate(long offset) {
    Block last = head;
    if (last == null) {
      return;
    }
    while (last.next != null && last.next.start < offset) {
      last = last.next;
    }
    for (Block dropped = last.next; dropped != null; ) {
      Block next = dropped.next;
      recycle(dropped);
      dropped = next;
    }
    makeTail(last, offset);
    consume(0);
  }

  /** Puts a header before the bytes from {@code offset} on, which are held. */
  void insertHeader(long offset, char type, long number) {
    var moved = ByteBuffer.allocate(Math.toIntExact(written() - offset));
    copy(offset, moved.capacity(), moved);
    truncate(offset);
    number(type, number);
    bytes(moved, 0, moved.capacity());
  }

  void clear() {
    holdNothing();
    consume(pending());
  }

  private void recycle(Block block) {
    if (block.isReference()) {
      return;
    }
    if (pool != null) {
      pool.release(block.bytes.clear());
      block.bytes = NO_STORAGE;
    }
    Block anchor = spares.get();
    if (anchor == null) {
      anchor = new Block();
      spares = new WeakReference<>(anchor);
    }
    block.next = anchor.next;
    anchor.next = block;
  }
}
