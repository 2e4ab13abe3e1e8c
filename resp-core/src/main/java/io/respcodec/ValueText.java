package io.respcodec;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.internal.Ascii;
import io.respcodec.internal.TreeWalk;
import java.util.ArrayDeque;
import java.util.Deque;

/** The {@code toString} of values: ASCII on one line, and short however large the value. */
final class ValueText {
  private static final int MAX_STRING_BYTES = 128;
  private static final int SOFT_MAX_CHARS = 256;

  private ValueText() {}

  static String of(RespValue root) {
    var text = new StringBuilder();
    Deque<Open> stack = new ArrayDeque<>();
    append(root, text, stack);
    while (!stack.isEmpty()) {
      Open open = stack.element();
      if (open.next == TreeWalk.childCount(open.aggregate)) {
        text.append(closer(stack.pop().aggregate));
      } else if (text.length() > SOFT_MAX_CHARS) {
        return text.append("...").toString();
      } else {
        if (open.next > 0) {
          text.append(open.aggregate instanceof RespMap && open.next % 2 == 1 ? ": " : ", ");
        }
        append(TreeWalk.child(open.aggregate, open.next++), text, stack);
      }
    }
    return text.toString();
  }

  private static void append(RespValue value, StringBuilder text, Deque<Open> stack) {
    if (value instanceof RespBytes string) {
      if (value instanceof RespVerbatimString verbatim) {
        text.append('=')
            .append(Ascii.escape(verbatim.format().getBytes(ISO_8859_1), 3))
            .append(':');
      } else if (!(value instanceof RespBulkString)) {
        text.append((char) string.tag());
      }
      text.append('"').append(Ascii.escape(string.bytes, MAX_STRING_BYTES)).append('"');
      if (string.length() > MAX_STRING_BYTES) {
        text.append("... (").append(string.length()).append(" bytes)");
      }
    } else if (TreeWalk.childCount(value) < 0) {
      text.append(value);
    } else {
      text.append(opener(value));
      stack.push(new Open(value));
    }
  }

  private static String opener(RespValue aggregate) {
    return switch (aggregate.type()) {
      case MAP -> "{";
      case SET -> "set[";
      case PUSH -> "push[";
      case ATTRIBUTED -> "attributed[";
      default -> "[";
    };
  }

  private static char closer(RespValue aggregate) {
    return aggregate instanceof RespMap ? '}' : ']';
  }

  private static final class Open {
    final RespValue aggregate;
    int next;

    Open(RespValue aggregate) {
      this.aggregate = aggregate;
    }
  }
}
