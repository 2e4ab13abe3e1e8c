package io.respcodec.cli.aof.dump;

import io.respcodec.RespAttributed;
import io.respcodec.RespBulkString;
import io.respcodec.RespInteger;
import io.respcodec.RespNull;
import io.respcodec.RespType;
import io.respcodec.RespValue;
import io.respcodec.cli.terminal.CommandText;
import io.respcodec.cli.terminal.MessageParts;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.cli.terminal.Text;
import io.respcodec.nio.aof.AofAnnotation;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.SnapshotKey;
import io.respcodec.nio.aof.SnapshotRecord;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;

/** Prints each entry as a line: its place, its time if known, its database and its content. */
final class DumpText extends EntryPrinter {
  private static final int PIECE = 8 << 10;

  private final Terminal terminal;
  private final StringBuilder line = new StringBuilder();

  DumpText(Terminal terminal, boolean values) {
    super(values);
    this.terminal = terminal;
  }

  @Override
  void print(AofEntry entry) throws IOException {
    line.setLength(0);
    line.append(Text.plain(entry.toString()));
    entry.timestamp().ifPresent(time -> line.append(' ').append(time));
    if (entry instanceof AofCommand command) {
      line.append(" db").append(command.database()).append(' ');
      CommandText.append(line, command.command());
    } else if (entry instanceof SnapshotRecord record) {
      line.append(" (").append(DumpJson.type(record)).append(')');
      line.append(record.name().isEmpty() ? "" : " " + Text.plain(record.name()));
      line.append(record.value().length == 0 ? "" : " " + Text.quoted(record.value()));
    } else if (entry instanceof AofAnnotation annotation) {
      line.append(" #").append(Text.plain(annotation.bytes()));
    }
    terminal.print(line.append('\n'));
  }

  @Override
  void startLine(SnapshotKey key, boolean hasValue) {
    line.setLength(0);
    line.append(Text.plain(key.file().name())).append(':').append(key.offset());
    line.append(" db").append(key.database()).append(" (").append(key.type()).append(") ");
    line.append(Text.quoted(key.key().bytes())).append(hasValue ? " = " : "");
  }

  @Override
  public void begin(RespType type) {
    separate();
    line.append(type == RespType.ARRAY ? '[' : '{');
    open.push(new Level(type));
  }

  @Override
  public void add(RespValue value) throws IOException {
    separate();
    if (value instanceof RespAttributed field) {
      quote(field.value().asBytes());
      line.append(" (expires ");
      line.append(Instant.ofEpochMilli(field.attributes().value(0).asLong())).append(')');
    } else if (value instanceof RespBulkString string) {
      quote(string.unwrap());
    } else {
      line.append(
          value instanceof RespInteger number
              ? "" + number.value()
              : value instanceof RespNull ? "(nil)" : value.asString());
    }
    if (line.length() >= PIECE) {
      terminal.print(line);
      line.setLength(0);
    }
  }

  /** Quoting can make binary data four times as long, so a long string is quoted in pieces. */
  private void quote(byte[] bytes) throws IOException {
    if (bytes.length < PIECE) {
      line.append(Text.quoted(bytes));
    } else {
      longString(new ByteArrayInputStream(bytes));
    }
  }

  @Override
  void longString(InputStream content) throws IOException {
    terminal.print(line.append('"'));
    line.setLength(0);
    var pieces = new Utf8Pieces(content);
    for (byte[] piece; (piece = pieces.next()) != null; ) {
      String quoted = Text.quoted(piece);
      terminal.print(quoted.substring(1, quoted.length() - 1));
    }
    line.append('"');
  }

  @Override
  public void end() {
    line.append(open.pop().type == RespType.ARRAY ? ']' : '}');
  }

  private void separate() {
    Level level = open.peek();
    if (level != null) {
      line.append(level.awaitsValue() ? ": " : level.children > 0 ? ", " : "");
      level.children++;
    }
  }

  @Override
  void endLine(SnapshotKey key) throws IOException {
    line.append(' ').append(MessageParts.count(key.size(), "byte"));
    if (key.expiry().isPresent()) {
      line.append(", expires ").append(key.expiry().get());
    }
    terminal.print(line.append('\n'));
  }

  @Override
  void abandonLine() throws IOException {
    terminal.print(line.append(" ... (cut short)\n"));
  }
}
