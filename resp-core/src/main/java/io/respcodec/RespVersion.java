package io.respcodec;

/** A version of the protocol. A connection starts in RESP2, and {@code HELLO} changes that. */
public enum RespVersion {
  /** Simple strings, errors, integers, bulk strings and arrays. */
  RESP2,
  /** RESP2's types and all the others. */
  RESP3;

  /** Returns the number that {@code HELLO} uses: 2 or 3. */
  public int number() {
    return this == RESP2 ? 2 : 3;
  }
}
