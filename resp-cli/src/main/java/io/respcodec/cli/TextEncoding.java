package io.respcodec.cli;

import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** Detects the Unicode encoding of a file from its first four bytes. */
final class TextEncoding {
  private TextEncoding() {}

  /**
   * Returns the encoding that a byte-order mark names, or null. Commands and RESP both start with
   * ASCII, so the zero bytes reveal UTF-16 and UTF-32 even without a byte-order mark.
   */
  static @Nullable Charset detect(byte[] bytes) {
    String start = HexFormat.of().formatHex(bytes, 0, Math.min(4, bytes.length));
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
    return start.startsWith("efbbbf") ? StandardCharsets.UTF_8 : null;
  }
}
