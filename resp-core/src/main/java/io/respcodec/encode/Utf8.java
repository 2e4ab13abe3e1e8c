package io.respcodec.encode;

import io.respcodec.internal.Ascii;

/**
 * Text as UTF-8, with no array in between. Like the JDK, it writes an unpaired surrogate as '?'.
 */
final class Utf8 {
  private Utf8() {}

  static long length(CharSequence text) {
    int chars = text.length();
    long length = chars;
    for (int i = 0; i < chars; i++) {
      char c = text.charAt(i);
      if (c >= 0x80) {
        if (!Character.isSurrogate(c)) {
          length += c < 0x800 ? 1 : 2;
        } else if (isPair(text, i)) {
          length += 2;
          i++;
        }
      }
    }
    return length;
  }

  /** Writes {@code text}; as one line, with spaces for CR and LF, if {@code oneLine}. */
  static void write(CharSequence text, boolean oneLine, Output out) {
    int chars = text.length();
    for (int i = oneLine ? 0 : asciiStart(text, out); i < chars; i++) {
      char c = text.charAt(i);
      if (c < 0x80) {
        out.put(oneLine && Ascii.isLineBreak(c) ? ' ' : c);
      } else if (c < 0x800) {
        out.put(0xC0 | (c >> 6));
        continuation(c, 0, out);
      } else if (!Character.isSurrogate(c)) {
        out.put(0xE0 | (c >> 12));
        continuation(c, 6, out);
      } else if (isPair(text, i)) {
        int codePoint = Character.toCodePoint(c, text.charAt(++i));
        out.put(0xF0 | (codePoint >> 18));
        continuation(codePoint, 12, out);
      } else {
        out.put('?');
      }
    }
  }

  /** Copies the ASCII that starts {@code text} and fits the free space, and returns its length. */
  private static int asciiStart(CharSequence text, Output out) {
    byte[] target = out.array;
    int at = out.at;
    int max = Math.min(text.length(), out.end - at);
    int i = 0;
    for (; i < max && text.charAt(i) < 0x80; i++) {
      target[at + i] = (byte) text.charAt(i);
    }
    out.at = at + i;
    return i;
  }

  private static void continuation(int codePoint, int firstShift, Output out) {
    for (int shift = firstShift; shift >= 0; shift -= 6) {
      out.put(0x80 | ((codePoint >> shift) & 0x3F));
    }
  }

  private static boolean isPair(CharSequence text, int i) {
    return i + 1 < text.length() && Character.isSurrogatePair(text.charAt(i), text.charAt(i + 1));
  }
}
