package io.respcodec.nio.aof;

/** A line that starts with {@code #}, between commands. Immutable. */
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

  /** Returns whether this is a {@code #TS} line, whose time is then {@link #timestamp()}. */
  public boolean isTimestamp() {
    return isTimestamp;
  }
}
