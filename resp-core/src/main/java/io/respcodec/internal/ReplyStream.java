package io.respcodec.internal;

import static java.util.Objects.requireNonNull;

import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.RespVersion;
import org.jspecify.annotations.Nullable;

/**
 * The state of a stream of replies: its settings, its offsets and its open aggregates. The state
 * machine and the fast paths both advance it, so either can take over from the other between
 * tokens.
 */
public final class ReplyStream {
  public final Nesting nesting = new Nesting();
  public RespLimits limits;
  public RespVersion version = RespVersion.RESP3;

  /** The offset of the next byte. */
  public long consumed;

  /** The offset after the last whole frame. */
  public long frameStart;

  /** Whether a fast path may run: between tokens, not failed, and outside streamed aggregates. */
  public boolean ready = true;

  private @Nullable Throwable failure;

  public ReplyStream(RespLimits limits) {
    this.limits = requireNonNull(limits, "limits");
  }

  public void limits(RespLimits limits) {
    this.limits = requireNonNull(limits, "limits");
  }

  public void version(RespVersion version) {
    if (consumed != frameStart) {
      throw Failures.insideFrame("version");
    }
    this.version = requireNonNull(version, "version");
  }

  public boolean acceptsResp3() {
    return version == RespVersion.RESP3;
  }

  public boolean isInsideFrame() {
    return consumed != frameStart && failure == null;
  }

  /** Returns where reading from {@code at} must stop: at {@code end}, or at the frame limit. */
  public int frameEnd(int at, int end) {
    long room = limits.maxFrameLength() - (consumed - frameStart);
    return end - at <= room ? end : at + (int) Math.max(room, 0);
  }

  /**
   * Returns whether an aggregate of {@code values} inside {@code depth} others is within limits.
   */
  public boolean admits(long values, int depth) {
    return values <= limits.maxElements() && depth < limits.maxDepth();
  }

  /** Counts a value that ends at {@link #consumed}, and returns whether it ended the frame. */
  public boolean endValue() {
    boolean frameEnded = nesting.endValue();
    if (frameEnded) {
      frameStart = consumed;
    }
    return frameEnded;
  }

  /** Stops the stream until it is reset. The first cause is the one that is kept. */
  public void fail(Throwable cause) {
    ready = false;
    if (failure == null) {
      failure = cause;
    }
    nesting.reset();
  }

  public void throwIfFailed() {
    if (failure != null) {
      throw Failures.again(failure);
    }
  }

  public void endOfInput() {
    throwIfFailed();
    if (consumed != frameStart) {
      RespProtocolException truncated = Failures.truncated(consumed, "value", frameStart);
      fail(truncated);
      throw truncated;
    }
  }

  public void reset() {
    nesting.reset();
    consumed = 0;
    frameStart = 0;
    ready = true;
    failure = null;
  }
}
