package io.respcodec.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import io.respcodec.RespValue;
import io.respcodec.cli.terminal.CommandText;
import io.respcodec.cli.terminal.JsonLines;
import io.respcodec.cli.terminal.JsonPrinter;
import io.respcodec.cli.terminal.MessageParts;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.cli.terminal.TextPrinter;
import io.respcodec.cli.terminal.ValuePrinter;
import io.respcodec.command.Command;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;

/** Prints what {@code decode} finds, as text or JSON Lines, with or without each item's offset. */
final class CapturePrinter {
  private final Terminal terminal;
  private final boolean json;
  private final boolean offsets;

  /** With offsets, an item is printed here first, to be indented or wrapped. */
  private final ByteArrayOutputStream item = new ByteArrayOutputStream();

  private final Terminal target;
  private final ValuePrinter values;
  private final JsonGenerator generator;

  CapturePrinter(Terminal terminal, boolean json, boolean offsets) throws IOException {
    this.terminal = terminal;
    this.json = json;
    this.offsets = offsets;
    target =
        offsets ? new Terminal(terminal.in(), item, OutputStream.nullOutputStream()) : terminal;
    values = json ? new JsonPrinter(target) : new TextPrinter(target);
    generator = JsonLines.open(target);
  }

  void value(long offset, RespValue value) throws IOException {
    values.print(value);
    flushWithOffset(offset);
  }

  void request(long offset, Command command) throws IOException {
    if (json) {
      arguments(command);
      JsonLines.endLine(generator);
    } else {
      target.print(CommandText.append(new StringBuilder(), command).append('\n'));
    }
    flushWithOffset(offset);
  }

  void snapshot(long offset, long size) throws IOException {
    target.print(
        json
            ? "{\"snapshotBytes\":" + size + "}\n"
            : "(snapshot) " + MessageParts.count(size, "byte") + "\n");
    flushWithOffset(offset);
  }

  /**
   * Prints a command that ends {@code bytes} into a replication stream. The stream starts at
   * replication offset {@code base}, which is -1 if the primary did not send one.
   */
  void replicated(long offset, Command command, long base, long bytes) throws IOException {
    long reached = Math.max(base, 0) + bytes;
    if (json) {
      generator.writeStartObject();
      generator.writeNumberField(base < 0 ? "replicatedBytes" : "replicationOffset", reached);
      generator.writeFieldName("command");
      arguments(command);
      generator.writeEndObject();
      JsonLines.endLine(generator);
      flushWithOffset(offset);
    } else {
      target.print((base < 0 ? "+" : "") + reached + " ");
      request(offset, command);
    }
  }

  private void arguments(Command command) throws IOException {
    generator.writeStartArray();
    for (int i = 0; i < command.size(); i++) {
      JsonLines.writeBytes(generator, command.bytes(i));
    }
    generator.writeEndArray();
  }

  private void flushWithOffset(long offset) throws IOException {
    if (!offsets) {
      return;
    }
    target.out().flush();
    String text = item.toString(UTF_8);
    item.reset();
    String lines = text.substring(0, text.length() - 1);
    String margin = offset + ": ";
    terminal.print(
        json
            ? "{\"offset\":" + offset + ",\"value\":" + lines + "}\n"
            : margin + lines.replace("\n", "\n" + " ".repeat(margin.length())) + "\n");
  }
}
