package io.respcodec.decode;

import io.respcodec.ErrorReplyException;
import org.jspecify.annotations.Nullable;

/**
 * Works out where in its reply a value lies, for the message of a mismatch. Nothing is counted for
 * each value. The index on each level is the aggregate's size, less what {@link Nesting} says that
 * it still needs.
 */
final class ValuePosition {
  /** An index in a streamed aggregate. That is parsed whole, so the nesting has left it. */
  record Index(@Nullable Index outer, int index) {}

  /** The size of the aggregate that was entered on each level, or 0 for attributes. */
  private final int[] sizes = new int[16];

  /** How many levels of the nesting lie around the latest value that left the fast path. */
  int depth;

  /** The indexes of that value below those levels. */
  @Nullable Index streamed;

  void entered(int level, int size) {
    if (level < sizes.length) {
      sizes[level] = size;
    }
  }

  /** Adds the position to the mismatch of a value that was just consumed or entered. */
  IllegalStateException locate(IllegalStateException mismatch, Nesting nesting) {
    var text = new StringBuilder();
    for (Index each = streamed; each != null; each = each.outer) {
      text.insert(0, "[" + each.index + "]");
    }
    text.insert(0, depth > sizes.length ? "[...]" : "");
    for (int level = Math.min(depth, sizes.length) - 1; level >= 0; level--) {
      if (sizes[level] > 0) {
        text.insert(0, "[" + (sizes[level] - 1 - nesting.valuesAfter(level)) + "]");
      }
    }
    if (text.isEmpty()) {
      return mismatch;
    }
    String message = "at " + text + " of the reply: " + mismatch.getMessage();
    return mismatch instanceof ErrorReplyException error
        ? new ErrorReplyException(message, error.reply())
        : new IllegalStateException(message);
  }
}
