package io.respcodec.decode;

import static java.util.Objects.requireNonNull;

import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.RespVersion;
import io.respcodec.internal.Failures;
import io.respcodec.internal.Headers;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The state of a stream of replies: its settings, its offsets and its open aggregates. The state
 * machine and the fast paths both advance it, so either can take over from the other between
 * tokens.
 */
final class ReplyStream {
  final Nesting nesting = new Nesting();
  RespLimits limits;
  RespVersion version = RespVersion.RESP3;

  /** The offset of the next byte. */
  long consumed;

  /** The offset after the last whole frame. */
  long frameStart;

  /** Whether a fast path may run: between tokens, not failed, and outside streamed aggregates. */
  boolean ready = true;

  private @Nullable Throwable failure;

  ReplyStream(RespLimits limits) {
    this.limits = requireNonNull(limits, "limits");
  }

  void limits(RespLimits limits) {
    this.limits = requireNonNull(limits, "limits");
  }

  void version(RespVersion version) {
    if (consumed != frameStart) {
      throw Failures.insideFrame("version");
    }
    this.version = requireNonNull(version, "version");
  }

  boolean acceptsResp3() {
    return version == RespVersion.RESP3;
  }

  boolean isInsideFrame() {
    return consumed != frameStart && failure == null;
  }

  /** Returns where reading from {@code at} must stop: at {@code end}, or at the frame limit. */
  int frameEnd(int at, int end) {
    long room = limits.maxFrameLength() - (consumed - frameStart);
    return end - at <= room ? end : at + (int) Math.max(room, 0);
  }

  /**
   * Matches {@code * count \r \n}, and the like for a map, a set and a push, inside {@code depth}
   * aggregates. It returns how many values follow, or -1 for any other token or one over a limit.
   */
  int aggregateValues(long word, int depth) {
    byte type = (byte) word;
    long values = (type == '%' ? 2L : 1L) * Headers.count(word);
    return (type == '*' || (acceptsResp3() && (type == '%' || type == '>' || type == '~')))
            && values <= limits.maxElements()
            && depth < limits.maxDepth()
        ? (int) values
        : -1;
  }

  /** Returns the size of {@code $ - 1 \r \n}, {@code * - 1 \r \n} or {@code _ \r \n}, or else 0. */
  int nullSize(long word) {
    if ((int) (word >>> 8) == 0x0A0D_312D) {
      return (byte) word == '$' || (byte) word == '*' ? 5 : 0;
    }
    return ((int) word & 0xFF_FFFF) == 0x0A0D_5F && acceptsResp3() ? 3 : 0;
  }

  /** Counts a value that ends at {@link #consumed}, and returns whether it ended the frame. */
  boolean endValue() {
    boolean frameEnded = nesting.endValue();
    if (frameEnded) {
      frameStart = consumed;
    }
    return frameEnded;
  }

  /** Throws if reading stopped before the end of {@code buffer}, which is at the frame limit. */
  void requireConsumed(ByteBuffer buffer) {
    if (buffer.hasRemaining()) {
      throw Failures.limit(consumed, "bytes in a frame", limits.maxFrameLength(), "maxFrameLength");
    }
  }

  /** Stops the stream until it is reset. The first cause is the one that is kept. */
  void fail(Throwable cause) {
    ready = false;
    if (failure == null) {
      failure = cause;
    }
    nesting.reset();
  }

  boolean hasFailed() {
    return failure != null;
  }

  void throwIfFailed() {
    if (failure != null) {
      throw Failures.again(failure);
    }
  }

  void endOfInput() {
    throwIfFailed();
    if (consumed != frameStart) {
      RespProtocolException truncated = Failures.truncated(consumed, "value", frameStart);
      fail(truncated);
      throw truncated;
    }
  }

  void reset() {
    nesting.reset();
    consumed = 0;
    frameStart = 0;
    ready = true;
    failure = null;
  }
}
