package io.respcodec.cli.aof.dump;

import com.fasterxml.jackson.core.JsonGenerator;
import io.respcodec.cli.aof.select.Selector;
import io.respcodec.cli.terminal.JsonLines;
import io.respcodec.nio.aof.AofAnnotation;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.SnapshotKey;
import io.respcodec.nio.aof.SnapshotRecord;
import java.io.IOException;
import java.util.Locale;

/** Prints each entry as a line of JSON. */
final class DumpJson implements Selector.Output {
  private final JsonGenerator json;

  DumpJson(JsonGenerator json) {
    this.json = json;
  }

  static String type(SnapshotRecord record) {
    return record.kind().name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  @Override
  public void accept(AofEntry entry) throws IOException {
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
    } else if (entry instanceof SnapshotKey key) {
      key(key);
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

  private void key(SnapshotKey key) throws IOException {
    json.writeStringField("entry", "key");
    json.writeNumberField("db", key.database());
    bytes("key", key.key().bytes());
    json.writeStringField("type", key.type());
    if (key.expiry().isPresent()) {
      json.writeNumberField("expiresAtMillis", key.expiry().get().toEpochMilli());
    }
  }

  private void bytes(String field, byte[] bytes) throws IOException {
    json.writeFieldName(field);
    JsonLines.writeBytes(json, bytes);
  }
}
