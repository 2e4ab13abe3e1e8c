package io.respcodec.decode;

/** The token that the scanner read last. */
final class Token {
  static final int FIRST_PIECE = 1;
  static final int LAST_PIECE = 2;
  static final int WHOLE = FIRST_PIECE | LAST_PIECE;
  static final int FRAME_ENDED = 4;

  /** The count or length of a streamed value, and the length of a line. */
  static final int UNKNOWN = -1;

  int flags;

  // The payload piece, in the caller's buffer.
  int start;
  int length;

  /** An integer, a count, a declared length, 1 or 0 for a boolean, or a null's type byte. */
  long number;

  double real;

  boolean has(int flag) {
    return (flags & flag) == flag;
  }
}
