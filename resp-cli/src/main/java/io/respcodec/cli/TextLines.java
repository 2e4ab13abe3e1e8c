package io.respcodec.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.respcodec.cli.terminal.Failure;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import org.jspecify.annotations.Nullable;

/**
 * Splits a text file into lines. A line may end in LF, CRLF, CR or the end of the file, and may
 * start with a byte-order mark, because people join files with cat. UTF-16, UTF-32 and an encoding
 * that the user names are converted to UTF-8. Any other bytes are left as they are.
 */
final class TextLines {
  private static final int BUFFER_SIZE = 16 << 10;
  private static final byte DOS_END_OF_FILE = 0x1A;

  private final InputFile source;
  private final byte[] input = new byte[BUFFER_SIZE];
  private final ByteBuffer undecoded = ByteBuffer.wrap(input).limit(0);
  private final @Nullable CharsetDecoder decoder;
  private final ByteArrayOutputStream line = new ByteArrayOutputStream();
  private boolean ended;
  private boolean afterCr;
  private long number;

  // The unread text is text[at] up to text[end].
  private byte[] text = input;
  private int at;
  private int end;

  /** Reads in the encoding that the first bytes show, or else in {@code named} if there is one. */
  TextLines(InputFile source, @Nullable Charset named) throws IOException {
    this.source = source;
    while (undecoded.remaining() < 4 && !ended) {
      read();
    }
    Charset detected = TextEncoding.detect(input, undecoded.limit());
    Charset charset = detected == null ? named : detected.equals(UTF_8) ? null : detected;
    decoder = charset == null ? null : charset.newDecoder();
  }

  /** Returns the file and the number of the latest line. */
  String place() {
    return source.name() + ", line " + number;
  }

  /** Returns the next line without its ending, or null after the last. */
  byte @Nullable [] next() throws IOException {
    number++;
    line.reset();
    while (at < end || fill()) {
      if (afterCr && text[at] == '\n') {
        at++;
      }
      afterCr = false;
      int start = at;
      while (at < end && text[at] != '\n' && text[at] != '\r') {
        at++;
      }
      line.write(text, start, at - start);
      if (at < end) {
        afterCr = text[at++] == '\r';
        return TextEncoding.withoutUtf8Bom(line.toByteArray());
      }
    }
    byte[] last = TextEncoding.withoutUtf8Bom(line.toByteArray());
    return last.length == 0 || (last.length == 1 && last[0] == DOS_END_OF_FILE) ? null : last;
  }

  private boolean fill() throws IOException {
    while (true) {
      if (decoder == null) {
        at = undecoded.position();
        end = undecoded.limit();
        undecoded.position(end);
      } else {
        decode(decoder);
      }
      if (at < end || ended) {
        return at < end;
      }
      read();
    }
  }

  /** Delivers the text before an invalid byte first, so that the error names the right line. */
  private void decode(CharsetDecoder from) {
    var chars = CharBuffer.allocate(BUFFER_SIZE);
    CoderResult result = from.decode(undecoded, chars, ended);
    if (result.isError() && chars.position() == 0) {
      throw Failure.damaged(place() + ": the bytes are not valid " + from.charset().name());
    }
    text = chars.flip().toString().getBytes(UTF_8);
    at = 0;
    end = text.length;
  }

  private void read() throws IOException {
    undecoded.compact();
    int count = source.read(input, undecoded.position(), undecoded.remaining());
    ended = count < 0;
    undecoded.position(undecoded.position() + Math.max(count, 0)).flip();
  }
}
