package io.respcodec.cli.terminal;

import com.fasterxml.jackson.core.JsonGenerator;
import io.respcodec.RespArray;
import io.respcodec.RespAttributed;
import io.respcodec.RespBytes;
import io.respcodec.RespMap;
import io.respcodec.RespSet;
import io.respcodec.RespValue;
import io.respcodec.RespVerbatimString;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Prints values as JSON Lines. Bulk strings, integers, booleans, nulls and arrays are their JSON
 * counterparts; any other kind is an object whose field names it.
 */
public final class JsonPrinter implements ValuePrinter {
  /** Output that is still owed. A stack of these stands in for recursion. */
  private interface Step {
    void run() throws IOException;
  }

  private final JsonGenerator json;
  private final Deque<Step> steps = new ArrayDeque<>();

  public JsonPrinter(Terminal terminal) throws IOException {
    this(JsonLines.open(terminal));
  }

  public JsonPrinter(JsonGenerator json) {
    this.json = json;
  }

  @Override
  public void print(RespValue root) throws IOException {
    append(root);
    JsonLines.endLine(json);
  }

  /** Writes a value as part of a line. */
  public void append(RespValue root) throws IOException {
    write(root);
    while (!steps.isEmpty()) {
      steps.pop().run();
    }
  }

  private void write(RespValue value) throws IOException {
    switch (value.type()) {
      case BULK_STRING -> JsonLines.writeBytes(json, value.asBytes());
      case INTEGER -> json.writeNumber(value.asLong());
      case BOOLEAN -> json.writeBoolean(value.asBoolean());
      case NULL -> json.writeNull();
      case ARRAY -> elements(value.asList());
      case SIMPLE_STRING -> bytes("simple", value);
      case ERROR -> bytes("error", value);
      case BULK_ERROR -> bytes("bulkError", value);
      case BIG_NUMBER -> bytes("bigNumber", value);
      case VERBATIM_STRING -> {
        bytes("verbatim", value);
        json.writeStringField("format", ((RespVerbatimString) value).format());
      }
      case DOUBLE -> {
        object("double");
        if (Double.isFinite(value.asDouble())) {
          json.writeNumber(value.asString());
        } else {
          json.writeString(value.asString());
        }
      }
      case SET, PUSH -> {
        object(value instanceof RespSet ? "set" : "push");
        elements(value.asList());
      }
      case MAP -> {
        object("map");
        pairs(value.asMap());
      }
      case ATTRIBUTED -> {
        var attributed = (RespAttributed) value;
        object("attributes");
        steps.push(() -> write(attributed.value()));
        steps.push(() -> json.writeFieldName("value"));
        pairs(attributed.attributes());
      }
    }
  }

  private void object(String field) throws IOException {
    json.writeStartObject();
    json.writeFieldName(field);
    steps.push(json::writeEndObject);
  }

  private void bytes(String field, RespValue value) throws IOException {
    object(field);
    JsonLines.writeBytes(json, ((RespBytes) value).bytes());
  }

  private void pairs(RespMap map) throws IOException {
    json.writeStartArray();
    rest(
        IntStream.range(0, map.size())
            .<RespValue>mapToObj(i -> RespArray.of(map.key(i), map.value(i)))
            .iterator());
  }

  private void elements(List<RespValue> elements) throws IOException {
    json.writeStartArray();
    rest(elements.iterator());
  }

  private void rest(Iterator<RespValue> elements) throws IOException {
    if (elements.hasNext()) {
      steps.push(() -> rest(elements));
      steps.push(() -> write(elements.next()));
    } else {
      json.writeEndArray();
    }
  }
}
