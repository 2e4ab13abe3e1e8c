package io.respcodec.nio;

import io.respcodec.decode.RespToken;
import io.respcodec.decode.RespTokenizer;
import java.nio.ByteBuffer;

/** Finds where each reply ends, and whether it is a push. Attributes may come before a push. */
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
  private boolean inPush;
  private boolean insideFrame;

  /** Whether the last reply that ended is a push. */
  boolean push;

  /** The buffer index after the bytes that {@link #pass} has checked. */
  int end;

  /** Whether the last pass stopped in the middle of a reply. */
  boolean isInsideFrame() {
    return insideFrame;
  }

  /** Passes over replies, up to the first push or {@code max}, and returns how many ended. */
  int pass(ByteBuffer buffer, int max) {
    int count = 0;
    end = buffer.position();
    try {
      while ((state == State.VALUE || reachValue(buffer)) && tokens.skip(buffer)) {
        state = State.TYPE;
        insideFrame = false;
        push = inPush;
        end = buffer.position();
        if (++count == max || push) {
          return count;
        }
      }
      insideFrame |= buffer.position() > end;
      end = buffer.position();
      return count;
    } catch (Throwable e) {
      state = State.TYPE; // The tokenizer stays failed, and starts here if it is reset.
      insideFrame = false;
      if (count == 0) {
        throw e;
      }
      return count; // The good replies go first, and the next call throws.
    }
  }

  private boolean reachValue(ByteBuffer buffer) {
    while (state != State.VALUE) {
      if (state == State.TYPE && buffer.hasRemaining()) {
        byte type = buffer.get(buffer.position());
        inPush = type == '>';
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
