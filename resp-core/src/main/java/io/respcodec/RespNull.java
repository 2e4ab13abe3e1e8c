package io.respcodec;

/**
 * The three nulls that the protocol has. All three encode as {@code _} in RESP3. In RESP2 {@link
 * #ARRAY} encodes as {@code *-1} and the others as {@code $-1}.
 */
public enum RespNull implements RespValue {
  /** RESP3's {@code _}. */
  NULL,
  /** RESP2's {@code $-1}. */
  BULK_STRING,
  /** RESP2's {@code *-1}. */
  ARRAY;

  @Override
  public RespType type() {
    return RespType.NULL;
  }

  @Override
  public String toString() {
    return switch (this) {
      case NULL -> "null";
      case BULK_STRING -> "null($-1)";
      case ARRAY -> "null(*-1)";
    };
  }
}
