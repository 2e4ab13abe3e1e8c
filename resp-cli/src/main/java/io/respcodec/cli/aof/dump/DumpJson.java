package io.respcodec.cli.aof.dump;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import com.fasterxml.jackson.core.JsonGenerator;
import io.respcodec.RespNull;
import io.respcodec.RespType;
import io.respcodec.RespValue;
import io.respcodec.cli.terminal.JsonLines;
import io.respcodec.cli.terminal.JsonPrinter;
import io.respcodec.cli.terminal.Text;
import io.respcodec.nio.aof.AofAnnotation;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.SnapshotKey;
import io.respcodec.nio.aof.SnapshotRecord;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.util.Locale;

/** Prints each entry as a line of JSON. */
final class DumpJson extends EntryPrinter {
  private final JsonGenerator json;

  private final JsonPrinter scalars;
  private boolean sized;
  private boolean hasRoot;

  DumpJson(JsonGenerator json, boolean values) {
    super(values);
    this.json = json;
    scalars = new JsonPrinter(json);
  }

  static String type(SnapshotRecord record) {
    return record.kind().name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  @Override
  void print(AofEntry entry) throws IOException {
    json.writeStartObject();
    json.writeStringField("file", entry.file().name());
    json.writeNumberField("offset", entry.offset());
    json.writeNumberField("size", entry.size());
    if (entry.timestamp().isPresent()) {
      json.writeNumberField("timestamp", entry.timestamp().get().getEpochSecond());
    }
    if (entry.transaction().isPresent()) {
      json.writeNumberField("transaction", entry.transaction().getAsLong());
    }
    if (entry instanceof AofCommand command) {
      command(command);
    } else if (entry instanceof SnapshotRecord record) {
      json.writeStringField("entry", type(record));
      json.writeStringField("name", record.name());
      bytes("value", record.value());
    } else if (entry instanceof AofAnnotation annotation) {
      json.writeStringField("entry", "annotation");
      bytes("text", annotation.bytes());
    }
    json.writeEndObject();
    JsonLines.endLine(json);
  }

  private void command(AofCommand entry) throws IOException {
    json.writeStringField("entry", "command");
    json.writeNumberField("db", entry.database());
    json.writeArrayFieldStart("args");
    for (int i = 0; i < entry.command().size(); i++) {
      JsonLines.writeBytes(json, entry.command().bytes(i));
    }
    json.writeEndArray();
  }

  @Override
  void startLine(SnapshotKey key, boolean hasValue) throws IOException {
    json.writeStartObject();
    json.writeStringField("file", key.file().name());
    json.writeNumberField("offset", key.offset());
    if (!hasValue) {
      json.writeNumberField("size", key.size());
    }
    json.writeStringField("entry", "key");
    json.writeNumberField("db", key.database());
    bytes("key", key.key().bytes());
    json.writeStringField("type", key.type());
    if (key.expiry().isPresent()) {
      json.writeNumberField("expiresAtMillis", key.expiry().get().toEpochMilli());
    }
    if (hasValue) {
      json.writeFieldName("value");
    }
    sized = !hasValue;
    hasRoot = false;
  }

  @Override
  public void begin(RespType type) throws IOException {
    beforeChild();
    if (type != RespType.ARRAY) {
      json.writeStartObject();
      json.writeFieldName(type == RespType.MAP ? "map" : "set");
    }
    json.writeStartArray();
    open.push(new Level(type));
  }

  @Override
  public void add(RespValue value) throws IOException {
    beforeChild();
    scalars.append(value);
    afterChild();
  }

  /** Only the whole string shows whether it is text or needs base64, so it waits in a file. */
  @Override
  void longString(InputStream content) throws IOException {
    try (FileChannel file =
        FileChannel.open(Files.createTempFile("resp-string", null), READ, WRITE, DELETE_ON_CLOSE)) {
      OutputStream saved = Channels.newOutputStream(file);
      boolean isText = true;
      var pieces = new Utf8Pieces(content);
      for (byte[] piece; (piece = pieces.next()) != null; ) {
        isText = isText && Text.isUtf8(piece);
        saved.write(piece);
      }
      hasRoot = true;
      file.position(0);
      if (isText) {
        json.writeString(Channels.newReader(file, UTF_8), -1);
      } else {
        json.writeStartObject();
        json.writeFieldName("base64");
        json.writeBinary(Channels.newInputStream(file), -1);
        json.writeEndObject();
      }
    }
  }

  @Override
  public void end() throws IOException {
    json.writeEndArray();
    if (open.pop().type != RespType.ARRAY) {
      json.writeEndObject();
    }
    afterChild();
  }

  private void beforeChild() throws IOException {
    hasRoot = true;
    Level level = open.peek();
    if (level != null && level.type == RespType.MAP && !level.awaitsValue()) {
      json.writeStartArray();
    }
  }

  private void afterChild() throws IOException {
    Level level = open.peek();
    if (level != null) {
      if (level.awaitsValue()) {
        json.writeEndArray();
      }
      level.children++;
    }
  }

  @Override
  void endLine(SnapshotKey key) throws IOException {
    if (!sized) {
      json.writeNumberField("size", key.size());
    }
    json.writeEndObject();
    JsonLines.endLine(json);
  }

  @Override
  void abandonLine() throws IOException {
    if (!hasRoot) {
      json.writeNull();
    }
    while (!open.isEmpty()) {
      if (open.element().awaitsValue()) {
        add(RespNull.NULL);
      }
      end();
    }
    json.writeBooleanField("complete", false);
    json.writeEndObject();
    JsonLines.endLine(json);
  }

  private void bytes(String field, byte[] bytes) throws IOException {
    json.writeFieldName(field);
    JsonLines.writeBytes(json, bytes);
  }
}
