package io.respcodec.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.RespProtocolException;
import io.respcodec.RespProtocolException.Kind;

/** The wording of every reader's exceptions. */
public final class Failures {
  private Failures() {}

  public static RespProtocolException malformed(long offset, String detail) {
    return of(Kind.MALFORMED, offset, detail);
  }

  public static RespProtocolException unexpected(long offset, String expected, byte found) {
    return malformed(offset, "expected " + expected + " but found " + Ascii.quote(found));
  }

  /** For a limit that {@code setting}, a method of the limits' builder, raises. */
  public static RespProtocolException limit(long offset, String what, long max, String setting) {
    return overLimit(offset, what, max, "raise RespLimits." + setting);
  }

  public static RespProtocolException fixedLimit(long offset, String what, long max) {
    return overLimit(offset, what, max, "a fixed limit");
  }

  public static RespProtocolException truncated(long offset, String frame, long frameStart) {
    return of(
        Kind.TRUNCATED,
        offset,
        "expected the rest of the "
            + frame
            + " that starts at offset "
            + frameStart
            + " but found the end of the input");
  }

  /** Returns {@code failure} with the words that a server uses for it. */
  public static RespProtocolException inServerWords(String text, RespProtocolException failure) {
    return new RespProtocolException(failure.kind(), failure.offset(), failure.detail(), text);
  }

  public static IllegalStateException insideFrame(String setting) {
    return new IllegalStateException("the " + setting + " can change only between frames");
  }

  /**
   * Returns what a reader throws once {@code first} has stopped it. It is a new object each time,
   * as {@code try}-with-resources cannot add an exception to itself.
   */
  public static RuntimeException again(Throwable first) {
    if (first instanceof RespProtocolException refusal) {
      String reply = new String(refusal.reply().bytes(), ISO_8859_1);
      return inServerWords(reply.substring(reply.indexOf(": ") + 2), refusal);
    }
    return new IllegalStateException(
        "the reader lost its place in the stream when it failed with " + first, first);
  }

  /** The advice is for our own user, so the peer is not told it. */
  private static RespProtocolException overLimit(
      long offset, String what, long max, String advice) {
    String text = "expected at most " + max + " " + what + " but found more";
    return new RespProtocolException(Kind.LIMIT, offset, text + " (" + advice + ")", text);
  }

  private static RespProtocolException of(Kind kind, long offset, String detail) {
    return new RespProtocolException(kind, offset, detail, detail);
  }
}
