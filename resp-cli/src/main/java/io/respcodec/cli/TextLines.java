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
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * The lines of a text file as people save it: ended by LF, CRLF, CR or nothing, with or without a
 * byte-order mark. UTF-16, UTF-32 and a named encoding become UTF-8; any other bytes stay.
 */
final class TextLines {
  private static final int BUFFER_SIZE = 16 << 10;
  private static final byte[] UTF8_MARK = {(byte) 0xEF, (byte) 0xBB, (byte) 0xBF};
  private static final byte DOS_END_OF_FILE = 0x1A;

  private final Source source;
  private final byte[] input = new byte[BUFFER_SIZE];
  private final ByteBuffer undecoded = ByteBuffer.wrap(input).limit(0);
  private final @Nullable CharsetDecoder decoder;
  private final ByteArrayOutputStream line = new ByteArrayOutputStream();
  private boolean ended;
  private boolean afterCr;
  private long number;

  // The text in hand: text[at] up to text[end].
  private byte[] text = input;
  private int at;
  private int end;

  /** Reads in the encoding that the first bytes show, or else in {@code named} if there is one. */
  TextLines(Source source, @Nullable Charset named) throws IOException {
    this.source = source;
    while (undecoded.remaining() < 4 && !ended) {
      read();
    }
    Charset charset =
        detect(HexFormat.of().formatHex(input, 0, Math.min(4, undecoded.limit())), named);
    decoder = charset == null ? null : charset.newDecoder();
  }

  /** A file of commands starts with a byte-order mark or with ASCII, whose zeros show the width. */
  private static @Nullable Charset detect(String start, @Nullable Charset named) {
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
    return start.startsWith("efbbbf") ? null : named;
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
        return withoutMark();
      }
    }
    byte[] last = withoutMark();
    return last.length == 0 || (last.length == 1 && last[0] == DOS_END_OF_FILE) ? null : last;
  }

  /** Any line may start with a byte-order mark, because files get joined with cat. */
  private byte[] withoutMark() {
    byte[] bytes = line.toByteArray();
    int size = UTF8_MARK.length;
    boolean marked = bytes.length >= size && Arrays.equals(bytes, 0, size, UTF8_MARK, 0, size);
    return marked ? Arrays.copyOfRange(bytes, size, bytes.length) : bytes;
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

  /** Hands over the text before a fault first, so that the fault is reported on its own line. */
  private void decode(CharsetDecoder from) {
    var chars = CharBuffer.allocate(BUFFER_SIZE);
    CoderResult result = from.decode(undecoded, chars, ended);
    if (result.isError() && chars.position() == 0) {
      throw Failure.damaged(place() + ": bytes that are not valid " + from.charset().name());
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
