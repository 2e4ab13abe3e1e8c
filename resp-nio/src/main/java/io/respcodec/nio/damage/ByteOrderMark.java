package io.respcodec.nio.damage;

import org.jspecify.annotations.Nullable;

/** The byte-order marks that editors put at the start of a text file, where servers refuse them. */
public enum ByteOrderMark {
  UTF_8("\357\273\277"),
  UTF_16LE("\377\376"),
  UTF_16BE("\376\377");

  private final String bytes;

  ByteOrderMark(String bytes) {
    this.bytes = bytes;
  }

  /** Returns the mark at the start of some bytes, which are given as Latin-1 text, or null. */
  public static @Nullable ByteOrderMark atStartOf(String text) {
    for (ByteOrderMark mark : values()) {
      if (mark.starts(text)) {
        return mark;
      }
    }
    return null;
  }

  /** Returns whether some bytes, which are given as Latin-1 text, start with this mark. */
  public boolean starts(String text) {
    return text.startsWith(bytes);
  }

  public int length() {
    return bytes.length();
  }

  public boolean isUtf16() {
    return this != UTF_8;
  }
}
