package io.respcodec;

/**
 * A server's error reply, met where another value was expected: by an accessor such as {@link
 * RespValue#asLong()}, or in answer to {@code HELLO}. The connection is still usable.
 */
public final class ErrorReplyException extends IllegalStateException {
  private static final long serialVersionUID = 1L;

  /** The error's bytes, because values are not serializable. */
  private final byte[] bytes;

  /** Whether it was a bulk error. */
  private final boolean bulk;

  /** Creates an exception for {@code reply}. */
  public ErrorReplyException(String message, ErrorReply reply) {
    super(message);
    bytes = ((RespBytes) reply).bytes;
    bulk = reply instanceof RespBulkError;
  }

  /** Returns the error, for its code or its redirection. */
  public ErrorReply reply() {
    return bulk ? RespBulkError.wrap(bytes) : RespError.wrap(bytes);
  }
}
