package io.respcodec.nio;

import io.respcodec.decode.RespTokenizer;
import java.nio.ByteBuffer;

/** Finds where each reply ends, and whether it is a push. */
final class Forwarder {
  final RespTokenizer tokens = new RespTokenizer();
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
      while (tokens.skip(buffer)) {
        insideFrame = false;
        push = tokens.skippedPush();
        end = buffer.position();
        if (++count == max || push) {
          return count;
        }
      }
      insideFrame |= buffer.position() > end;
      end = buffer.position();
      return count;
    } catch (Throwable e) {
      insideFrame = false;
      if (count == 0) {
        throw e;
      }
      return count; // The good replies go first, and the next call throws.
    }
  }
}
