package io.respcodec.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

/** The three format bytes of a verbatim string, packed into an int with the first lowest. */
public final class VerbatimFormat {
  /** The format and its colon. */
  public static final int PREFIX_LENGTH = 4;

  private static final int TXT = pack("txt");
  private static final int MKD = pack("mkd");

  private VerbatimFormat() {}

  public static int pack(String format) {
    if (format.length() != 3 || (format.charAt(0) | format.charAt(1) | format.charAt(2)) > 0xFF) {
      throw new IllegalArgumentException(
          "a format is three bytes, such as txt, but was \""
              + Ascii.escape(format.getBytes(UTF_8), 16)
              + "\"");
    }
    return format.charAt(0) | (format.charAt(1) << 8) | (format.charAt(2) << 16);
  }

  public static String unpack(int format) {
    if (format == TXT) {
      return "txt";
    }
    if (format == MKD) {
      return "mkd";
    }
    return new String(
        new byte[] {(byte) format, (byte) (format >> 8), (byte) (format >> 16)}, ISO_8859_1);
  }
}
