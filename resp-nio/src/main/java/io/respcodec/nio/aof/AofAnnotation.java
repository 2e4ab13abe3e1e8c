package io.respcodec.nio.aof;

/** A comment line between an AOF's commands, which starts with {@code #}. Immutable. */
public final class AofAnnotation extends AofEntry {
  private final byte[] text;
  private final boolean isTimestamp;

  AofAnnotation(AofEntry place, byte[] text, boolean isTimestamp) {
    super(place);
    this.text = text;
    this.isTimestamp = isTimestamp;
  }

  /** Returns a copy of the line, without the {@code #} and the line ending. */
  public byte[] bytes() {
    return text.clone();
  }

  /** Returns whether this is a {@code #TS} line. If so, {@link #timestamp()} returns its time. */
  public boolean isTimestamp() {
    return isTimestamp;
  }
}
