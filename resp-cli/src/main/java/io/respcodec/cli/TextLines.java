package io.respcodec.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.respcodec.cli.terminal.Failure;
import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.SequenceInputStream;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CodingErrorAction;
import org.jspecify.annotations.Nullable;

/**
 * Splits a text file into lines. A line may end in LF, CRLF, CR or the end of the file, and may
 * start with a byte-order mark, because people join files with cat. UTF-16, UTF-32 and an encoding
 * that the user names are converted to UTF-8. Any other bytes are left as they are.
 */
final class TextLines {
  private static final String UTF8_BOM = "\357\273\277";
  private static final String DOS_END_OF_FILE = "\032";

  /**
   * Replaces invalid bytes, so that the error comes at their line and not when they are buffered.
   * It is half of a surrogate pair, which valid bytes never give alone.
   */
  private static final char INVALID = Character.MIN_LOW_SURROGATE;

  private final String name;
  private final @Nullable Charset charset;
  private final BufferedReader reader;
  private long number;

  /** Reads in the encoding that the first bytes show, or else in {@code named} if there is one. */
  TextLines(InputFile source, @Nullable Charset named) throws IOException {
    name = source.name();
    byte[] start = source.readNBytes(4);
    Charset detected = TextEncoding.detect(start);
    charset = detected == null ? named : detected.equals(UTF_8) ? null : detected;
    CharsetDecoder decoder =
        (charset == null ? ISO_8859_1 : charset)
            .newDecoder()
            .onMalformedInput(CodingErrorAction.REPLACE)
            .onUnmappableCharacter(CodingErrorAction.REPLACE)
            .replaceWith(String.valueOf(INVALID));
    var whole = new SequenceInputStream(new ByteArrayInputStream(start), source);
    reader = new BufferedReader(new InputStreamReader(whole, decoder));
  }

  /** Returns the file and the number of the latest line. */
  String place() {
    return name + ", line " + number;
  }

  /** Returns the next line without its ending, or null after the last. */
  byte @Nullable [] next() throws IOException {
    number++;
    String line = reader.readLine();
    if (line == null) {
      return null;
    }
    if (charset != null) {
      if (line.codePoints().anyMatch(c -> c == INVALID)) {
        throw Failure.damaged(place() + ": the bytes are not valid " + charset.name());
      }
      line = new String(line.getBytes(UTF_8), ISO_8859_1);
    }
    line = line.startsWith(UTF8_BOM) ? line.substring(UTF8_BOM.length()) : line;
    return line.equals(DOS_END_OF_FILE) ? new byte[0] : line.getBytes(ISO_8859_1);
  }
}
