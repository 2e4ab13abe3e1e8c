package io.respcodec;

/** The kinds of {@link RespValue}, for a {@code switch}. */
public enum RespType {
  /** {@link RespSimpleString}. */
  SIMPLE_STRING,
  /** {@link RespError}. */
  ERROR,
  /** {@link RespInteger}. */
  INTEGER,
  /** {@link RespBulkString}. */
  BULK_STRING,
  /** {@link RespArray}. */
  ARRAY,
  /** {@link RespNull}. */
  NULL,
  /** {@link RespBoolean}. */
  BOOLEAN,
  /** {@link RespDouble}. */
  DOUBLE,
  /** {@link RespBigNumber}. */
  BIG_NUMBER,
  /** {@link RespBulkError}. */
  BULK_ERROR,
  /** {@link RespVerbatimString}. */
  VERBATIM_STRING,
  /** {@link RespMap}. */
  MAP,
  /** {@link RespSet}. */
  SET,
  /** {@link RespPush}. */
  PUSH,
  /** {@link RespAttributed}. */
  ATTRIBUTED
}
