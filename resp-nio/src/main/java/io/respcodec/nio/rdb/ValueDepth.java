package io.respcodec.nio.rdb;

/** The listeners that only choose how deep a value is read. */
public enum ValueDepth implements ValueListener {
  /** Passes over the value, and looks at nothing inside. */
  SKIP,
  /** Skips the value too, but keeps its bytes as {@link StoredKey#payload()}. */
  COPY,
  /** Checks the value in bounded memory. */
  CHECK,
  /** Checks the value, and finds a repeated member however many there are. */
  CHECK_ALL;

  @Override
  public int kept() {
    return this == SKIP ? 0 : 64 << 10;
  }

  @Override
  public int remembered() {
    return this == SKIP ? 0 : this == CHECK ? USUAL_MEMBERS : Integer.MAX_VALUE;
  }
}
