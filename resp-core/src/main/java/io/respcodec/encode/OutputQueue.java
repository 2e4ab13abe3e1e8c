package io.respcodec.encode;

import static java.util.Objects.requireNonNull;

import io.respcodec.RespBytes;
import io.respcodec.internal.Digits;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A writer's pending output: the bytes that it copied, and between them the payloads that it only
 * references. Offsets count the copied bytes alone.
 *
 * <p>Bytes become output when they are {@linkplain #commit committed}, which is the last thing that
 * a writer's method does. So whatever a method throws, nothing that it wrote is ever sent.
 */
final class OutputQueue extends Blocks {
  /** A value's payload of this size or more is referenced instead of copied. */
  static final int REFERENCE_FROM = 16 << 10;

  /**
   * The most bytes offered to one gathering write. A channel first copies all that it is offered to
   * native memory, however little the socket then takes.
   */
  private static final int GATHER_LIMIT = 256 << 10;

  private static final long NOT_HELD = Long.MAX_VALUE;

  /** A payload that goes before the byte at {@link #offset}, which is the CR that ends it. */
  private static final class Reference {
    final ByteBuffer bytes;
    long offset;
    int sent;
    @Nullable Reference previous;
    @Nullable Reference next;

    Reference(ByteBuffer bytes, long offset) {
      this.bytes = bytes;
      this.offset = offset;
    }
  }

  private final Editor editor = new Editor();
  private final byte[] header = new byte[MAX_HEADER];
  private final @Nullable ByteBuffer[] oneView = new ByteBuffer[1];
  private @Nullable Reference firstReference;
  private @Nullable Reference lastReference;

  private long drained;
  private long committed;
  private long heldFrom = NOT_HELD;

  // The unsent bytes of the references before heldFrom, and of those after it.
  private long referenced;
  private long referencedHeld;

  OutputQueue(@Nullable BufferPool pool) {
    super(pool);
  }

  long drained() {
    return drained;
  }

  long pending() {
    return Math.min(committed, heldFrom) - drained + referenced;
  }

  void commit() {
    committed = written();
  }

  /** Drops what a call that failed had written. */
  void dropUncommitted() {
    if (written() != committed) {
      truncate(committed);
    }
  }

  /** Keeps the bytes from {@code offset} on from being drained, because they may still change. */
  void holdFrom(long offset) {
    heldFrom = offset;
  }

  boolean isHeld() {
    return heldFrom != NOT_HELD;
  }

  void holdNothing() {
    heldFrom = NOT_HELD;
    referenced += referencedHeld;
    referencedHeld = 0;
  }

  @Override
  void makeRoom(int wanted) {
    try {
      super.makeRoom(wanted);
    } catch (Throwable e) {
      dropUncommitted(); // At once, as it may be what fills the heap or empties the pool.
      throw e;
    }
  }

  @Override
  void bytes(RespBytes source) {
    if (source.length() < REFERENCE_FROM) {
      super.bytes(source);
      return;
    }
    var reference = new Reference(source.buffer(), written());
    reference.previous = lastReference;
    if (lastReference == null) {
      firstReference = reference;
    } else {
      lastReference.next = reference;
    }
    lastReference = reference;
    count(source.length());
  }

  private void count(long referencedBytes) {
    if (isHeld()) {
      referencedHeld += referencedBytes;
    } else {
      referenced += referencedBytes;
    }
  }

  /** Moves as many pending bytes as fit into {@code target}. */
  void drainTo(ByteBuffer target) {
    dropUncommitted();
    while (gather(oneView, target.remaining()) > 0) {
      ByteBuffer view = requireNonNull(oneView[0]);
      oneView[0] = null;
      int count = view.remaining();
      target.put(view);
      consume(count);
    }
  }

  int gather(@Nullable ByteBuffer[] views) {
    return gather(views, GATHER_LIMIT);
  }

  @SuppressWarnings("ReferenceEquality")
  private int gather(@Nullable ByteBuffer[] views, int max) {
    Block block = head;
    Reference reference = firstReference;
    long offset = drained;
    int count = 0;
    boolean blockHasView = false;
    for (long left = Math.min(pending(), max); left > 0 && count < views.length; ) {
      ByteBuffer view;
      int from;
      long available;
      if (reference != null && reference.offset == offset) {
        view = reference.bytes;
        from = reference.sent;
        available = (long) view.capacity() - from;
        reference = reference.next;
      } else {
        if (requireNonNull(block).end() == offset) {
          block = requireNonNull(block.next);
          blockHasView = false;
        }
        view = blockHasView ? block.bytes.duplicate() : block.bytes;
        blockHasView = true;
        from = (int) (offset - block.start);
        available = Math.min(block.end(), offsetOf(reference)) - offset;
        offset += available;
      }
      int piece = (int) Math.min(available, left);
      view.limit(from + piece).position(from);
      if (views[count] != view) { // Storing a reference costs a GC barrier; comparing does not.
        views[count] = view;
      }
      count++;
      left -= piece;
    }
    return count;
  }

  private static long offsetOf(@Nullable Reference reference) {
    return reference == null ? Long.MAX_VALUE : reference.offset;
  }

  void consume(long count) {
    dropUncommitted();
    long left = count;
    while (firstReference != null && left > firstReference.offset - drained) {
      Reference first = firstReference;
      left -= first.offset - drained;
      drained = first.offset;
      int piece = (int) Math.min(left, first.bytes.capacity() - first.sent);
      first.sent += piece;
      referenced -= piece;
      left -= piece;
      if (first.sent == first.bytes.capacity()) {
        unlink(first);
      }
    }
    drained += left;
    dropBefore(drained);
  }

  private void unlink(Reference reference) {
    if (reference.previous == null) {
      firstReference = reference.next;
    } else {
      reference.previous.next = reference.next;
    }
    if (reference.next == null) {
      lastReference = reference.previous;
    } else {
      reference.next.previous = reference.previous;
    }
  }

  /** Drops the output from {@code offset} on, none of which has been drained. */
  void truncate(long offset) {
    if (offset < heldFrom) {
      holdNothing();
    }
    while (lastReference != null && lastReference.offset > offset) {
      count(-lastReference.bytes.capacity());
      unlink(lastReference);
    }
    committed = offset;
    dropFrom(offset);
    dropBefore(drained);
  }

  /**
   * Puts headers into the held bytes, and moves each byte once however the headers nest.
   *
   * @param headers for each in order, its offset, then its number above its type byte
   */
  void insert(LongStack headers) {
    long total = 0;
    for (int i = 1; i < headers.size; i += 2) {
      total += Digits.size(headers.get(i) >>> 8) + 3;
    }
    extend(total, editor);
    Reference reference = lastReference;
    for (int i = headers.size - 2; i >= 0; i -= 2) {
      long distance = editor.moveFrom(headers.get(i));
      while (reference != null && reference.offset > headers.get(i)) {
        reference.offset += distance;
        reference = reference.previous;
      }
      header[0] = (byte) headers.get(i + 1);
      int length = Digits.write(headers.get(i + 1) >>> 8, header, 1);
      header[length] = '\r';
      header[length + 1] = '\n';
      editor.prepend(header, length + 2);
    }
    editor.finish();
  }

  void clear() {
    holdNothing();
    dropUncommitted();
    consume(pending());
  }
}
