package io.respcodec.nio;

import io.respcodec.decode.RespToken;
import io.respcodec.decode.RespTokenizer;
import java.nio.ByteBuffer;

/** Finds where each reply ends, and whether it is a push, which attributes may come before. */
final class Forwarder {
  /** What comes next. */
  private enum State {
    TYPE,
    ATTRIBUTES_HEADER,
    ATTRIBUTES,
    VALUE
  }

  final RespTokenizer tokens = new RespTokenizer();
  private State state = State.TYPE;
  private long attributesLeft;
  boolean push;

  /** Passes over the rest of a reply, and returns false if the buffer ran out first. */
  boolean pass(ByteBuffer buffer) {
    try {
      if ((state != State.VALUE && !reachValue(buffer)) || !tokens.skip(buffer)) {
        return false;
      }
      state = State.TYPE;
      return true;
    } catch (Throwable e) {
      state = State.TYPE; // The tokenizer stays failed, and starts here if it is reset.
      throw e;
    }
  }

  private boolean reachValue(ByteBuffer buffer) {
    while (state != State.VALUE) {
      if (state == State.TYPE && buffer.hasRemaining()) {
        byte type = buffer.get(buffer.position());
        push = type == '>';
        state = type == '|' ? State.ATTRIBUTES_HEADER : State.VALUE;
      } else if (state == State.ATTRIBUTES) {
        if (!tokens.skip(buffer)) {
          return false;
        }
        state = --attributesLeft == 0 ? State.TYPE : State.ATTRIBUTES;
      } else if (tokens.next(buffer) == RespToken.INCOMPLETE) {
        return false; // With an empty buffer too, where a failed tokenizer gets to throw.
      } else {
        attributesLeft = 2L * tokens.count();
        state = attributesLeft == 0 ? State.TYPE : State.ATTRIBUTES;
      }
    }
    return true;
  }
}
