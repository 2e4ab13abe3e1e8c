package io.respcodec.decode;

/**
 * The type of token that {@link RespTokenizer#next} found. The tokenizer's accessors give the
 * token's content.
 */
public enum RespToken {
  /** The whole buffer was consumed, and more input is needed. */
  INCOMPLETE,
  /** All or part of a simple string ({@code +}). */
  SIMPLE_STRING,
  /** All or part of a simple error ({@code -}). */
  ERROR,
  /** An integer ({@code :}); see {@link RespTokenizer#longValue()}. */
  INTEGER,
  /** All or part of a bulk string ({@code $}), which may be a streamed string. */
  BULK_STRING,
  /** Any of the three nulls; see {@link RespTokenizer#nullValue()}. */
  NULL,
  /** {@code #t} or {@code #f}; see {@link RespTokenizer#booleanValue()}. */
  BOOLEAN,
  /** A double ({@code ,}); see {@link RespTokenizer#doubleValue()}. */
  DOUBLE,
  /** All or part of a big number, whose type byte is {@code (}. */
  BIG_NUMBER,
  /** All or part of a bulk error ({@code !}). */
  BULK_ERROR,
  /**
   * All or part of a verbatim string ({@code =}). The string's first four bytes are the format and
   * a colon.
   */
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
   * The header of attributes, which have {@link RespTokenizer#count()} pairs. After the pairs comes
   * the value that the attributes describe.
   */
  ATTRIBUTES,
  /** The end of a streamed aggregate. An aggregate whose header has a count has no end token. */
  END
}
