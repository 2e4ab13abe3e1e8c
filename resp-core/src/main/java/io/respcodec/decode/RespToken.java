package io.respcodec.decode;

/** What {@link RespTokenizer#next} found. Each constant names the accessors that describe it. */
public enum RespToken {
  /** The input ran out; all of it was consumed. */
  INCOMPLETE,
  /** A piece of a {@code +} line. */
  SIMPLE_STRING,
  /** A piece of a {@code -} line. */
  ERROR,
  /** A {@code :} line; see {@link RespTokenizer#longValue()}. */
  INTEGER,
  /** A piece of a {@code $} string, streamed or not. */
  BULK_STRING,
  /** Any of the three nulls; see {@link RespTokenizer#nullValue()}. */
  NULL,
  /** {@code #t} or {@code #f}; see {@link RespTokenizer#booleanValue()}. */
  BOOLEAN,
  /** A {@code ,} line; see {@link RespTokenizer#doubleValue()}. */
  DOUBLE,
  /** A piece of a {@code (} line. */
  BIG_NUMBER,
  /** A piece of a {@code !} string. */
  BULK_ERROR,
  /** A piece of a {@code =} string, whose first four bytes are the format and a colon. */
  VERBATIM_STRING,
  /** The header of an array of {@link RespTokenizer#count()} values. */
  ARRAY,
  /** The header of a map of {@link RespTokenizer#count()} pairs. */
  MAP,
  /** The header of a set of {@link RespTokenizer#count()} values. */
  SET,
  /** The header of a push of {@link RespTokenizer#count()} values. */
  PUSH,
  /**
   * The header of {@link RespTokenizer#count()} pairs. The value that they describe follows them.
   */
  ATTRIBUTES,
  /** The end of a streamed aggregate. A counted one has no such token. */
  END
}
