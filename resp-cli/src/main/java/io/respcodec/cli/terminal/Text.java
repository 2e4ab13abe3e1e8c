package io.respcodec.cli.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.HexFormat;

/**
 * Users' bytes as text that is safe on a terminal. Printable UTF-8 stays; control and invisible
 * characters, and bytes that are not UTF-8, are escaped as redis-cli does.
 */
public final class Text {
  private Text() {}

  /** Returns the bytes in double quotes, in a form that {@code resp encode} reads back. */
  public static String quoted(byte[] bytes) {
    return escape(bytes, true, new StringBuilder(bytes.length + 2).append('"'))
        .append('"')
        .toString();
  }

  /** Returns the bytes with no quotes around them; quotes and backslashes in them stay. */
  public static String plain(byte[] bytes) {
    return escape(bytes, false, new StringBuilder(bytes.length)).toString();
  }

  public static String plain(String text) {
    return plain(text.getBytes(UTF_8));
  }

  /** Returns whether all the bytes are well-formed UTF-8. */
  public static boolean isUtf8(byte[] bytes) {
    for (int at = 0; at < bytes.length; at += sequenceLength(bytes[at])) {
      if (bytes[at] < 0 && codePoint(bytes, at) < 0) {
        return false;
      }
    }
    return true;
  }

  /** Returns whether a terminal shows a character as itself, and does nothing else for it. */
  static boolean isVisible(int codePoint) {
    int type = Character.getType(codePoint);
    return type != Character.CONTROL
        && type != Character.FORMAT
        && type != Character.LINE_SEPARATOR
        && type != Character.PARAGRAPH_SEPARATOR;
  }

  private static StringBuilder escape(byte[] bytes, boolean quoted, StringBuilder text) {
    int at = 0;
    while (at < bytes.length) {
      byte b = bytes[at];
      int codePoint = b >= 0 ? b : codePoint(bytes, at);
      if (codePoint >= 0 && isVisible(codePoint)) {
        if (quoted && (b == '"' || b == '\\')) {
          text.append('\\');
        }
        text.appendCodePoint(codePoint);
        at += sequenceLength(b);
      } else {
        int named = "\n\r\t\b\007".indexOf(b);
        if (named >= 0) {
          text.append('\\').append("nrtba".charAt(named));
        } else {
          HexFormat.of().toHexDigits(text.append("\\x"), b);
        }
        at++;
      }
    }
    return text;
  }

  private static int sequenceLength(byte first) {
    return first >= 0 ? 1 : Integer.numberOfLeadingZeros(~first & 0xFF) - 24;
  }

  /** Decodes the sequence of several bytes at {@code at}, or returns -1 if it is malformed. */
  private static int codePoint(byte[] bytes, int at) {
    int length = sequenceLength(bytes[at]);
    if (length < 2 || length > 4 || length > bytes.length - at) {
      return -1;
    }
    int codePoint = bytes[at] & (0x7F >> length);
    for (int i = at + 1; i < at + length; i++) {
      if ((bytes[i] & 0xC0) != 0x80) {
        return -1;
      }
      codePoint = (codePoint << 6) | (bytes[i] & 0x3F);
    }
    int least = length == 2 ? 0x80 : length == 3 ? 0x800 : 0x10000;
    boolean surrogate =
        codePoint >= Character.MIN_SURROGATE && codePoint <= Character.MAX_SURROGATE;
    return codePoint < least || surrogate || codePoint > Character.MAX_CODE_POINT ? -1 : codePoint;
  }
}
