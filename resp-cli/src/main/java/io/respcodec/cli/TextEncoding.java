package io.respcodec.cli;

import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** Detects the Unicode encoding of a file from its first four bytes. */
final class TextEncoding {
  private static final byte[] UTF8_BOM = {(byte) 0xEF, (byte) 0xBB, (byte) 0xBF};

  private TextEncoding() {}

  /**
   * Returns the encoding that a byte-order mark names, or null. Commands and RESP both start with
   * ASCII, so the zero bytes reveal UTF-16 and UTF-32 even without a byte-order mark.
   */
  static @Nullable Charset detect(byte[] bytes, int length) {
    String start = HexFormat.of().formatHex(bytes, 0, Math.min(4, length));
    if (start.matches("fffe0000|(?!00)..000000")) {
      return Charset.forName("UTF-32LE");
    }
    if (start.matches("0000feff|000000(?!00)..")) {
      return Charset.forName("UTF-32BE");
    }
    if (start.matches("fffe.*|((?!00)..00){2}")) {
      return StandardCharsets.UTF_16LE;
    }
    if (start.matches("feff.*|(00(?!00)..){2}")) {
      return StandardCharsets.UTF_16BE;
    }
    return startsWithUtf8Bom(bytes, length) ? StandardCharsets.UTF_8 : null;
  }

  static byte[] withoutUtf8Bom(byte[] bytes) {
    return startsWithUtf8Bom(bytes, bytes.length)
        ? Arrays.copyOfRange(bytes, UTF8_BOM.length, bytes.length)
        : bytes;
  }

  private static boolean startsWithUtf8Bom(byte[] bytes, int length) {
    int size = UTF8_BOM.length;
    return length >= size && Arrays.equals(bytes, 0, size, UTF8_BOM, 0, size);
  }
}
