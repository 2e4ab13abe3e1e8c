package io.respcodec;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

/**
 * Thrown for input that is malformed, over a limit or truncated. All the frames before the bad
 * input have already been delivered. The reader throws the same error on every call until it is
 * reset. Reading cannot continue after the bad input, so close the connection.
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
   * Creates an exception. This constructor is for readers that are built on this library.
   *
   * @param detail what was expected and what was found
   * @param serverText the text after {@code ERR Protocol error:} in {@link #reply()}. Each
   *     character is sent as one byte.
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
   * Returns the stream offset of the first invalid byte. The offset does not depend on how the
   * input was split into buffers. If a value exceeds the limit on depth or on elements, the offset
   * is the start of that value. If the input is truncated, the offset is the length of the stream.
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

  /**
   * Returns the error that a server should send before it closes the connection. For a bad request,
   * the error has the same text as in Redis.
   */
  public RespError reply() {
    String line = serverText.replace('\r', ' ').replace('\n', ' ');
    return RespError.wrap(("ERR Protocol error: " + line).getBytes(ISO_8859_1));
  }
}
