package io.respcodec.command;

import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.internal.Ascii;
import io.respcodec.internal.Failures;
import io.respcodec.internal.Scratch;
import io.respcodec.internal.Words;
import java.nio.ByteBuffer;
import java.util.HexFormat;

/** Splits a line into words by Redis's quoting rules. */
final class InlineSplitter {
  private static final ByteBuffer NO_BYTES = ByteBuffer.allocate(0);

  /** Holds the words of a line with quotes. Any other line's words stay where they are. */
  private ByteBuffer unquoted = NO_BYTES;

  RespLimits limits = RespLimits.DEFAULT;

  private int at;
  private int to;

  /** The stream offset of the line's index 0. */
  private long origin;

  /**
   * Makes {@code words} a view of the words from {@code from}, at stream {@code offset}, to {@code
   * to}.
   */
  void split(ByteBuffer line, int from, int to, long offset, Command words) {
    this.at = from;
    this.to = to;
    this.origin = offset - from;
    boolean copying = Words.indexOfEither(line, from, to, '"', '\'') < to;
    if (copying && unquoted.capacity() < to - from) {
      unquoted = ByteBuffer.allocate(to - from);
    }
    unquoted.clear();
    words.size = 0;
    words.locate(copying ? unquoted : line, 0);
    while (skipSpace(line)) {
      long wordOffset = origin + at;
      if (words.size == limits.maxElements()) {
        throw tooBig(wordOffset, "arguments", words.size, "maxElements");
      }
      int start = copying ? unquoted.position() : at;
      word(line, copying);
      int length = (copying ? unquoted.position() : at) - start;
      if (length > limits.maxBulkLength()) {
        throw tooBig(wordOffset, "bytes in an argument", limits.maxBulkLength(), "maxBulkLength");
      }
      words.add(start, length);
    }
    release();
  }

  /** Gives back what an unusually long line needed. */
  void release() {
    unquoted = unquoted.capacity() > Scratch.BLOCK ? NO_BYTES : unquoted;
  }

  static RespProtocolException tooBig(long offset, String what, int max, String setting) {
    return Failures.inServerWords(
        "too big inline request", Failures.limit(offset, what, max, setting));
  }

  private boolean skipSpace(ByteBuffer line) {
    while (at < to && Ascii.isSpace(line.get(at))) {
      at++;
    }
    return at < to;
  }

  private void word(ByteBuffer line, boolean copying) {
    for (; at < to; at++) {
      byte b = line.get(at);
      if (b == '"' || b == '\'') {
        quoted(line, b);
        return;
      }
      // VT and FF are skipped before a word but do not end one.
      if (b == ' ' || b == '\t' || Ascii.isLineBreak(b)) {
        return;
      }
      if (copying) {
        unquoted.put(b);
      }
    }
  }

  private void quoted(ByteBuffer line, byte quote) {
    at++;
    while (at < to && line.get(at) != quote) {
      byte b = line.get(at++);
      if (b == '\\' && at < to && (quote == '"' || line.get(at) == quote)) {
        b = escape(line);
      }
      unquoted.put(b);
    }
    if (at == to) {
      throw unbalanced("a closing " + (char) quote + " but found the end of the line");
    }
    at++;
    if (at < to && !Ascii.isSpace(line.get(at))) {
      throw unbalanced(
          "a space after the closing " + (char) quote + " but found " + Ascii.quote(line.get(at)));
    }
  }

  /** Reads what follows a backslash. */
  private byte escape(ByteBuffer line) {
    byte b = line.get(at++);
    if (b == 'x'
        && to - at >= 2
        && HexFormat.isHexDigit(line.get(at))
        && HexFormat.isHexDigit(line.get(at + 1))) {
      at += 2;
      return (byte)
          (HexFormat.fromHexDigit(line.get(at - 2)) * 16
              + HexFormat.fromHexDigit(line.get(at - 1)));
    }
    return switch (b) {
      case 'n' -> '\n';
      case 'r' -> '\r';
      case 't' -> '\t';
      case 'b' -> '\b';
      case 'a' -> 7;
      default -> b;
    };
  }

  private RespProtocolException unbalanced(String expectation) {
    return Failures.inServerWords(
        "unbalanced quotes in request",
        Failures.malformed(origin + at, "unbalanced quotes: expected " + expectation));
  }
}
