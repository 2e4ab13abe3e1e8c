package io.respcodec.bench;

import io.respcodec.RespBulkString;
import io.respcodec.RespInteger;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.bench.Recording.Shape;
import io.respcodec.nio.RespInput;
import java.io.IOException;
import java.util.List;

/** Reads each reply as a {@link RespValue}, and then takes its strings or unwraps its arrays. */
final class ValueReplies implements Pass {
  private final Shape[] shapes;
  private final boolean resp3;
  private final boolean text;
  private final RespInput input;

  ValueReplies(Recording recording, Feed feed, boolean text) {
    this.text = text;
    shapes = recording.shapes;
    resp3 = recording.version == RespVersion.RESP3;
    input = RespInput.of(feed.stream(recording));
  }

  @Override
  public void run(DataSink sink) throws IOException {
    for (Shape shape : shapes) {
      RespValue reply = input.nextValue();
      switch (shape) {
        case STRING -> string(reply, sink);
        case INTEGER -> sink.addLong(reply.asLong());
        case STRINGS -> strings(reply, sink);
        case RESULTS -> results(reply.asList(), sink);
        case SCORES -> scores(reply.asList(), sink);
        case SCAN -> stringAndStrings(reply.asList(), sink);
        case ENTRIES -> entries((resp3 ? reply : reply.asList().get(0)).asList(), sink);
      }
    }
  }

  private void string(RespValue value, DataSink sink) {
    if (value instanceof RespBulkString string) {
      sink.add(text ? string.text() : string.unwrap());
    } else {
      sink.add(value.isNull() ? null : text ? value.asString() : value.asBytes());
    }
  }

  private void strings(RespValue value, DataSink sink) {
    if (text) {
      sink.add(value.asStringList());
      return;
    }
    for (RespValue element : value.asList()) {
      string(element, sink);
    }
  }

  private void results(List<RespValue> results, DataSink sink) {
    for (RespValue result : results) {
      if (result instanceof RespInteger integer) {
        sink.addLong(integer.value());
      } else {
        string(result, sink);
      }
    }
  }

  private void scores(List<RespValue> elements, DataSink sink) {
    for (int i = 0; i < elements.size(); i += resp3 ? 1 : 2) {
      List<RespValue> holder = resp3 ? elements.get(i).asList() : elements;
      int at = resp3 ? 0 : i;
      string(holder.get(at), sink);
      sink.addDouble(holder.get(at + 1).asDouble());
    }
  }

  private void stringAndStrings(List<RespValue> pair, DataSink sink) {
    string(pair.get(0), sink);
    strings(pair.get(1), sink);
  }

  private void entries(List<RespValue> stream, DataSink sink) {
    string(stream.get(0), sink);
    for (RespValue entry : stream.get(1).asList()) {
      stringAndStrings(entry.asList(), sink);
    }
  }
}
