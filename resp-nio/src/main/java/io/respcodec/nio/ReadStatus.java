package io.respcodec.nio;

/**
 * How a read ended. If the input ends inside a frame, the read instead throws a {@link
 * io.respcodec.RespProtocolException} of the kind {@code TRUNCATED}.
 */
public enum ReadStatus {
  /** A whole frame was read. */
  READY,
  /**
   * A non-blocking channel has no complete frame yet, or this call has read about 1 MiB and returns
   * so that other connections are served. Read again when the channel is ready. No input is lost.
   */
  NOTHING_YET,
  /** The input ended cleanly, between frames. */
  END
}
