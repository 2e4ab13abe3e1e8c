package io.respcodec.nio;

/**
 * How a read ended. If the input ends inside a frame, the read instead throws a {@link
 * io.respcodec.RespProtocolException} of the kind {@code TRUNCATED}.
 */
public enum ReadStatus {
  /** A whole frame was read. */
  READY,
  /**
   * A non-blocking channel has no complete frame yet, so read again when the channel is ready. A
   * read also stops after about 1 MiB, so that other connections are served. No input is lost.
   */
  NOTHING_YET,
  /** The input ended cleanly, between frames. */
  END
}
