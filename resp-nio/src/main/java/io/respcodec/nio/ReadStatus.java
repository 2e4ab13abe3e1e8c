package io.respcodec.nio;

/**
 * How a read ended. An end inside a frame is none of these: it throws a {@link
 * io.respcodec.RespProtocolException} of the kind {@code TRUNCATED}.
 */
public enum ReadStatus {
  /** A whole frame was read. */
  READY,
  /** A non-blocking channel has no more for now. The progress is kept, so read again later. */
  NOTHING_YET,
  /** The input ended cleanly, between frames. */
  END
}
