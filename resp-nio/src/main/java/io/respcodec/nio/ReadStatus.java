package io.respcodec.nio;

/**
 * How a read ended. An end inside a frame is none of these: it throws a {@link
 * io.respcodec.RespProtocolException} of the kind {@code TRUNCATED}.
 */
public enum ReadStatus {
  /** A whole frame was read. */
  READY,
  /**
   * A non-blocking channel has no more for now, or has had its turn: one call takes at most 1 MiB,
   * so that no peer holds a selector's thread. The progress is kept; read again when it is ready.
   */
  NOTHING_YET,
  /** The input ended cleanly, between frames. */
  END
}
