package io.respcodec.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

/**
 * Decodes UTF-8 to the same string as the JDK. The JDK goes byte by byte through any text that is
 * not all ASCII, so one accent makes a JSON document many times slower to read. This class takes
 * the ASCII between such characters eight bytes at a time, and leaves malformed text to the JDK.
 */
public final class Utf8Decoder {
  private static final long HIGH_BITS = 0x8080808080808080L;

  private Utf8Decoder() {}

  @SuppressWarnings("deprecation") // That constructor is right for ASCII, and only copies.
  public static String decode(byte[] bytes, int start, int length) {
    return isAscii(bytes, start, length)
        ? new String(bytes, 0, start, length)
        : decodeMixed(bytes, start, length);
  }

  private static boolean isAscii(byte[] bytes, int start, int length) {
    int end = start + length;
    if (length < Long.BYTES) {
      return (Words.word(bytes, start, end) & HIGH_BITS) == 0;
    }
    int last = end - Long.BYTES;
    long all = Words.word(bytes, last);
    for (int at = start; at < last; at += Long.BYTES) {
      all |= Words.word(bytes, at);
    }
    return (all & HIGH_BITS) == 0;
  }

  private static String decodeMixed(byte[] bytes, int start, int length) {
    char[] chars = new char[length + Long.BYTES];
    int size = 0;
    for (int at = start, end = start + length; at < end; ) {
      long word = Words.word(bytes, at, end);
      while ((word & HIGH_BITS) == 0 && end - at >= 2 * Long.BYTES) {
        widen(word, chars, size);
        size += Long.BYTES;
        at += Long.BYTES;
        word = Words.word(bytes, at);
      }
      int first = (int) word;
      if ((first & 0x80) == 0) {
        // All eight bytes are stored, and only the leading ASCII ones are counted.
        widen(word, chars, size);
        int count = Math.min(Long.numberOfTrailingZeros(word & HIGH_BITS) >>> 3, end - at);
        size += count;
        at += count;
        continue;
      }
      int two = ((first & 0x1F) << 6) | ((first >>> 8) & 0x3F);
      int three = ((two & 0x3FF) << 6) | ((first >>> 16) & 0x3F);
      int four = ((three & 0x7FFF) << 6) | ((first >>> 24) & 0x3F);
      if ((first & 0xC0E0) == 0x80C0 && two >= 0x80) {
        chars[size++] = (char) two;
        at += 2;
      } else if ((first & 0xC0C0F0) == 0x8080E0
          && three >= 0x800
          && !Character.isSurrogate((char) three)) {
        chars[size++] = (char) three;
        at += 3;
      } else if ((first & 0xC0C0C0F8) == 0x808080F0 && Character.isSupplementaryCodePoint(four)) {
        size += Character.toChars(four, chars, size);
        at += 4;
      } else {
        return new String(bytes, start, length, UTF_8);
      }
    }
    return new String(chars, 0, size);
  }

  private static void widen(long word, char[] chars, int at) {
    chars[at + 7] = (char) (word >>> 56);
    chars[at] = (char) (word & 0xFF);
    chars[at + 1] = (char) ((word >>> 8) & 0xFF);
    chars[at + 2] = (char) ((word >>> 16) & 0xFF);
    chars[at + 3] = (char) ((word >>> 24) & 0xFF);
    chars[at + 4] = (char) ((word >>> 32) & 0xFF);
    chars[at + 5] = (char) ((word >>> 40) & 0xFF);
    chars[at + 6] = (char) ((word >>> 48) & 0xFF);
  }
}
