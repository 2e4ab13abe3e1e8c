package io.respcodec.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

public final class Utf8Decoder {
  private Utf8Decoder() {}

  public static String decode(byte[] bytes, int start, int length) {
    return new String(bytes, start, length, UTF_8);
  }
}
