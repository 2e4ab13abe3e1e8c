package io.respcodec.cli.aof.stats;

import com.fasterxml.jackson.core.JsonGenerator;
import io.respcodec.RespBulkString;
import io.respcodec.cli.terminal.JsonLines;
import java.io.IOException;
import java.util.List;

/** Prints totals as one JSON object. */
final class StatsJson {
  private interface Naming<K> {
    void write(K name) throws IOException;
  }

  private final JsonGenerator json;

  StatsJson(JsonGenerator json) {
    this.json = json;
  }

  void print(Totals totals, int top, boolean complete) throws IOException {
    json.writeStartObject();
    json.writeBooleanField("complete", complete);
    json.writeNumberField("bytes", totals.bytes);
    json.writeNumberField("commands", totals.commands);
    json.writeNumberField("commandBytes", totals.commandBytes);
    json.writeNumberField("snapshotKeys", totals.snapshotKeys);
    json.writeNumberField("snapshotBytes", totals.snapshotBytes);
    int all = TopCounts.PROTECTED;
    rows("byCommand", totals.byCommand.top(all), name -> json.writeStringField("command", name));
    rows("byType", totals.byType.top(all), type -> json.writeStringField("type", type));
    rows("byDatabase", totals.byDatabase.top(all), db -> json.writeNumberField("db", db));
    rows("byPrefix", totals.byPrefix.stored.top(top), prefix -> bytes("prefix", prefix));
    rows("byPrefixUnpacked", totals.byPrefix.unpacked.top(top), prefix -> bytes("prefix", prefix));
    rows("biggestKeys", totals.biggest.top(top), this::key);
    rows("mostWrittenKeys", totals.mostWritten.top(top), this::key);
    json.writeArrayFieldStart("biggestValues");
    for (TopCounts.Row<Totals.Value> row : totals.biggestValues.top(top)) {
      json.writeStartObject();
      key(row.name.key());
      json.writeStringField("type", row.name.type());
      json.writeNumberField("items", row.count);
      json.writeNumberField("unpackedBytes", row.bytes);
      json.writeNumberField("bytes", row.name.bytes());
      json.writeEndObject();
    }
    json.writeEndArray();
    rows("byTimeLeft", totals.timeLeft.spans, label -> json.writeStringField("upTo", label));
    json.writeNumberField("untimedWrites", totals.untimedWrites);
    json.writeNumberField("periodSeconds", totals.timeline.periodSeconds());
    rows(
        "overTime",
        totals.timeline.periods(),
        start -> json.writeNumberField("timestamp", start.getEpochSecond()));
    json.writeEndObject();
    JsonLines.endLine(json);
  }

  private <K> void rows(String field, List<TopCounts.Row<K>> rows, Naming<K> naming)
      throws IOException {
    json.writeArrayFieldStart(field);
    for (TopCounts.Row<K> row : rows) {
      json.writeStartObject();
      naming.write(row.name);
      json.writeNumberField("count", row.count);
      json.writeNumberField("bytes", row.bytes);
      json.writeBooleanField("exact", row.doubt == 0);
      json.writeEndObject();
    }
    json.writeEndArray();
  }

  private void key(Totals.Key key) throws IOException {
    json.writeNumberField("db", key.database());
    bytes("key", key.name());
    json.writeNumberField("keyLength", key.length());
  }

  private void bytes(String field, RespBulkString value) throws IOException {
    json.writeFieldName(field);
    JsonLines.writeBytes(json, value.bytes());
  }
}
