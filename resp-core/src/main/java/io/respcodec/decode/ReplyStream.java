package io.respcodec.decode;

import static java.util.Objects.requireNonNull;

import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.RespVersion;
import io.respcodec.internal.Failures;
import org.jspecify.annotations.Nullable;

/**
 * Where a stream of replies stands: its settings, its offsets and its open aggregates. The plain
 * path and the fast paths both advance it, so either can take over from the other between tokens.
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

  /** Counts a value that ends at {@link #consumed}, and returns whether it ended the frame. */
  boolean endValue() {
    boolean frameEnded = nesting.endValue();
    if (frameEnded) {
      frameStart = consumed;
    }
    return frameEnded;
  }

  /** Stops the stream until it is reset. The first cause is the one that is kept. */
  void fail(Throwable cause) {
    ready = false;
    if (failure == null) {
      failure = cause;
    }
    nesting.reset();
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
