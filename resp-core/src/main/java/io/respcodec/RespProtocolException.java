package io.respcodec;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

/**
 * Input that a reader cannot accept. The frames before it have all been delivered, and the reader
 * throws the same error on every call until it is reset. A stream cannot be resumed after it: close
 * the connection.
 */
public final class RespProtocolException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /** Why the input was refused. */
  public enum Kind {
    /** The bytes break the grammar. */
    MALFORMED,
    /** The bytes go over a limit, which the message names. */
    LIMIT,
    /** The input ended inside a frame. */
    TRUNCATED
  }

  /** Why the input was refused. */
  private final Kind kind;

  /** Where in the stream. */
  private final long offset;

  /** What was expected and what was found. */
  private final String detail;

  /** The server's words for it, in Latin-1. */
  private final String serverText;

  /**
   * Creates an exception, as a reader that is built on ours may need to.
   *
   * @param detail what was expected and what was found
   * @param serverText what follows {@code ERR Protocol error:} in {@link #reply()}, a character a
   *     byte
   */
  public RespProtocolException(Kind kind, long offset, String detail, String serverText) {
    super(detail + " at offset " + offset);
    this.kind = kind;
    this.offset = offset;
    this.detail = detail;
    this.serverText = serverText;
  }

  /** Returns why the input was refused. */
  public Kind kind() {
    return kind;
  }

  /**
   * Returns the stream offset of the first byte that cannot be right, however the input was cut.
   * For a value that is too deep or one too many, that is its first byte; for truncation, the
   * stream's length.
   */
  public long offset() {
    return offset;
  }

  /**
   * Returns the message without the offset, for a caller that reports the position in another way.
   */
  public String detail() {
    return detail;
  }

  /** Returns the error that a server sends before it closes. For a request, it is Redis's own. */
  public RespError reply() {
    String line = serverText.replace('\r', ' ').replace('\n', ' ');
    return RespError.wrap(("ERR Protocol error: " + line).getBytes(ISO_8859_1));
  }
}
