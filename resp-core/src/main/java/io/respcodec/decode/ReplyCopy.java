package io.respcodec.decode;

import io.respcodec.RespLimits;
import io.respcodec.internal.Scratch;
import io.respcodec.internal.Words;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * The bytes of one reply that {@link ReplyParser} has checked, as a source for the typed reads. A
 * short reply goes to a fixed array. A longer one goes to blocks, which never need copying as the
 * reply grows, and which are given back afterwards.
 */
final class ReplyCopy extends ReplySource {
  private static final int SHORT = 4 << 10;
  private static final int MAX_ARRAY = Integer.MAX_VALUE - 8;

  /** The reply has passed the caller's limits already. */
  private static final RespLimits NO_LIMITS =
      RespLimits.builder()
          .maxBulkLength(MAX_ARRAY)
          .maxLineLength(MAX_ARRAY)
          .maxDepth(MAX_ARRAY)
          .maxFrameLength(Long.MAX_VALUE)
          .build();

  private final byte[] fixed = new byte[SHORT + Long.BYTES];
  private final ByteBuffer fixedView = ByteBuffer.wrap(fixed);
  private final Scratch blocks = new Scratch();

  /** The block that is being read, or -1 while the fixed array is in use. */
  private int block = -1;

  ReplyCopy() {
    array = fixed;
    parser().limits(NO_LIMITS);
  }

  void append(ByteBuffer source, int from, int to) {
    int count = to - from;
    if (block >= 0 || count > SHORT - limit) {
      appendToBlocks(source, from, count);
      return;
    }
    if (count > 2 * Long.BYTES) {
      source.get(from, fixed, limit, count);
    } else {
      // A bulk copy from a direct buffer costs more than a word or two.
      Words.put(fixed, limit, Words.word(source, from, to));
      if (count > Long.BYTES) {
        Words.put(fixed, limit + Long.BYTES, Words.word(source, from + Long.BYTES, to));
      }
    }
    limit += count;
  }

  private void appendToBlocks(ByteBuffer source, int from, int count) {
    if (block < 0) {
      block = 0;
      blocks.append(fixedView.clear(), 0, limit);
    }
    blocks.append(source, from, count);
  }

  /** Goes back to the start of the reply. */
  void rewind() {
    requireNoMapper();
    cursor.restart();
    position = 0;
    if (block >= 0) {
      turnTo(0);
    }
  }

  void clear() {
    requireNoMapper();
    limit = 0;
    if (block >= 0) {
      cursor.restart();
      blocks.clear();
      block = -1;
      array = fixed;
    }
  }

  byte[] toArray() {
    return block < 0 ? Arrays.copyOf(fixed, limit) : blocks.toArray();
  }

  @Override
  protected ByteBuffer lend() {
    return (block < 0 ? fixedView : blocks.view(block)).limit(limit).position(position);
  }

  @Override
  protected int fill(int earlierFills) {
    turnTo(block + 1); // The reads stop at the end of the reply, so there is another block.
    return limit;
  }

  private void turnTo(int index) {
    block = index;
    array = blocks.block(index);
    position = 0;
    limit = blocks.size(index);
  }
}
