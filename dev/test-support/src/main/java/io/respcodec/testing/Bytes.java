package io.respcodec.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;

/** Bytes as Latin-1 text, one character a byte, as the corpus writes them. */
public final class Bytes {
  private Bytes() {}

  public static byte[] latin1(String text) {
    return text.getBytes(ISO_8859_1);
  }

  public static String latin1(byte[] bytes) {
    return new String(bytes, ISO_8859_1);
  }

  /** Returns the remaining bytes, and consumes them. */
  public static String latin1(ByteBuffer buffer) {
    return ISO_8859_1.decode(buffer).toString();
  }

  public static ByteBuffer wire(String text) {
    return ByteBuffer.wrap(latin1(text));
  }
}
