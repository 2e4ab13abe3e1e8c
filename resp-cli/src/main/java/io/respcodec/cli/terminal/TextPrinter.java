package io.respcodec.cli.terminal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.RespAttributed;
import io.respcodec.RespBytes;
import io.respcodec.RespMap;
import io.respcodec.RespSequence;
import io.respcodec.RespValue;
import io.respcodec.RespVerbatimString;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Prints values in redis-cli's layout: numbered elements, indented under their parents. */
public final class TextPrinter implements ValuePrinter {
  private final Terminal terminal;
  private final StringBuilder line = new StringBuilder();

  /** An aggregate being printed. A map's or attributes' children are keys and values in turn. */
  private static final class Level {
    final List<RespValue> children;
    final char mark;
    final int indent;
    int next;

    /** For attributes, the value that follows them. */
    @Nullable RespValue subject;

    Level(List<RespValue> children, char mark, int indent) {
      this.children = children;
      this.mark = mark;
      this.indent = indent;
    }

    int stride() {
      return mark == '#' || mark == '|' ? 2 : 1;
    }

    String label() {
      int width = Integer.toString(children.size() / stride()).length();
      String number = Integer.toString(next / stride() + 1);
      return " ".repeat(width - number.length()) + number + mark + " ";
    }
  }

  public TextPrinter(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public void print(RespValue root) throws IOException {
    Deque<Level> open = new ArrayDeque<>();
    begin(root, 0, open);
    while (!open.isEmpty()) {
      Level level = open.element();
      if (level.next == level.children.size()) {
        open.pop();
        if (level.subject != null) {
          newLine(level.indent);
          begin(level.subject, level.indent, open);
        }
        continue;
      }
      String label = level.label();
      int indent = level.indent + label.length();
      if (level.next % level.stride() == 0) {
        if (level.next > 0) {
          newLine(level.indent);
        }
        line.append(label);
      } else if (spansLines(level.children.get(level.next))) {
        line.append(" =>");
        newLine(indent);
      } else {
        line.append(" => ");
      }
      begin(level.children.get(level.next++), indent, open);
    }
    newLine(0);
  }

  private static boolean spansLines(RespValue value) {
    return value instanceof RespAttributed
        || ((value instanceof RespSequence || value instanceof RespMap)
            && !value.asList().isEmpty());
  }

  /** Prints a scalar, or opens an aggregate. */
  private void begin(RespValue value, int indent, Deque<Level> open) throws IOException {
    switch (value.type()) {
      case SIMPLE_STRING -> line.append(Text.plain(value.asBytes()));
      case ERROR, BULK_ERROR ->
          line.append("(error) ").append(Text.plain(((RespBytes) value).bytes()));
      case INTEGER -> line.append("(integer) ").append(value.asLong());
      case BULK_STRING -> line.append(Text.quoted(value.asBytes()));
      case NULL -> line.append("(nil)");
      case BOOLEAN -> line.append('(').append(value.asBoolean()).append(')');
      case DOUBLE -> line.append("(double) ").append(value.asString());
      case BIG_NUMBER -> line.append("(big number) ").append(Text.plain(value.asBytes()));
      case VERBATIM_STRING -> verbatim((RespVerbatimString) value, indent);
      case ARRAY -> open(value, ')', "array", indent, open);
      case MAP -> open(value, '#', "hash", indent, open);
      case SET -> open(value, '~', "set", indent, open);
      case PUSH -> open(value, '>', "push", indent, open);
      case ATTRIBUTED -> {
        var attributed = (RespAttributed) value;
        open(attributed.attributes(), '|', "attributes", indent, open).subject = attributed.value();
      }
    }
  }

  private Level open(RespValue aggregate, char mark, String name, int indent, Deque<Level> open) {
    var level = new Level(aggregate.asList(), mark, indent);
    if (level.children.isEmpty()) {
      line.append("(empty ").append(name).append(')');
    }
    open.push(level);
    return level;
  }

  /** Keeps the text's own lines, indented so that none can pass for another reply. */
  private void verbatim(RespVerbatimString value, int indent) throws IOException {
    line.append("(verbatim ").append(Text.plain(value.format().getBytes(ISO_8859_1))).append(')');
    String[] lines = new String(value.bytes(), ISO_8859_1).split("\r?\n", -1);
    int count = lines[lines.length - 1].isEmpty() ? lines.length - 1 : lines.length;
    for (int i = 0; i < count; i++) {
      if (count == 1) {
        line.append(' ');
      } else {
        newLine(indent + 2);
      }
      line.append(Text.plain(lines[i].getBytes(ISO_8859_1)));
    }
  }

  private void newLine(int indent) throws IOException {
    terminal.print(line.append('\n'));
    line.setLength(0);
    line.append(" ".repeat(indent));
  }
}
