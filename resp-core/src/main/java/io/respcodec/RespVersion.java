package io.respcodec;

/**
 * A version of the protocol. A connection starts in RESP2, and {@code HELLO} switches the version.
 */
public enum RespVersion {
  /** Simple strings, errors, integers, bulk strings and arrays. */
  RESP2,
  /** The types of RESP2, plus maps, sets, pushes, doubles and the other types that RESP3 added. */
  RESP3;

  /** Returns the number that {@code HELLO} uses: 2 or 3. */
  public int number() {
    return this == RESP2 ? 2 : 3;
  }
}
