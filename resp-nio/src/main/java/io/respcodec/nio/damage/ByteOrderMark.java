package io.respcodec.nio.damage;

/**
 * The byte-order marks that editors put at the start of a text file, where servers refuse them.
 * Bytes are given as Latin-1 text.
 */
public final class ByteOrderMark {
  public static final String UTF_8 = "\357\273\277";

  private ByteOrderMark() {}

  /** Returns whether some bytes start with either of the two-byte marks of UTF-16. */
  public static boolean isUtf16(String text) {
    return text.startsWith("\377\376") || text.startsWith("\376\377");
  }
}
