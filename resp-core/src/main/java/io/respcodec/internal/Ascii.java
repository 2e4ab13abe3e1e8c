package io.respcodec.internal;

import java.util.HexFormat;

/** Byte classes, and bytes as text that is safe in a log line. */
public final class Ascii {
  private Ascii() {}

  public static boolean isDigit(int b) {
    return b >= '0' && b <= '9';
  }

  public static boolean isLineBreak(int b) {
    return b == '\r' || b == '\n';
  }

  /** What C's {@code isspace} accepts. */
  public static boolean isSpace(int b) {
    return b == ' ' || (b >= '\t' && b <= '\r');
  }

  public static int toLowerCase(int b) {
    return b >= 'A' && b <= 'Z' ? b + ('a' - 'A') : b;
  }

  /** Returns one byte in single quotes. */
  public static String quote(byte b) {
    return b == '"' ? "'\"'" : "'" + escape(new byte[] {b}, 1) + "'";
  }

  /** Returns at most {@code max} of the bytes, escaped as inside redis-cli's double quotes. */
  public static String escape(byte[] bytes, int max) {
    var text = new StringBuilder();
    for (int i = 0; i < Math.min(bytes.length, max); i++) {
      byte b = bytes[i];
      switch (b) {
        case '\r' -> text.append("\\r");
        case '\n' -> text.append("\\n");
        case '\t' -> text.append("\\t");
        case '"', '\\' -> text.append('\\').append((char) b);
        default -> {
          if (b >= ' ' && b <= '~') {
            text.append((char) b);
          } else {
            HexFormat.of().toHexDigits(text.append("\\x"), b);
          }
        }
      }
    }
    return text.toString();
  }
}
