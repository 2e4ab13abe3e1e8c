package io.respcodec;

/**
 * Thrown when the server sent an error reply where another value was expected. For example, {@link
 * RespValue#asLong()} throws this exception for an error, and so does reading a failed {@code
 * HELLO}. The connection is still usable.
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

  /** Returns the server's error, from which you can get the error code or the redirection. */
  public ErrorReply reply() {
    return bulk ? RespBulkError.wrap(bytes) : RespError.wrap(bytes);
  }
}
