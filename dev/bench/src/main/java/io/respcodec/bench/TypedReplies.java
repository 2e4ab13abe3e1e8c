package io.respcodec.bench;

import io.respcodec.RespType;
import io.respcodec.RespVersion;
import io.respcodec.bench.Recording.Shape;
import io.respcodec.nio.RespInput;
import java.io.IOException;

/** Reads replies with the typed reads of {@link RespInput}. */
final class TypedReplies implements Pass {
  private final Shape[] shapes;
  private final boolean resp3;
  private final boolean text;
  private final RespInput input;

  TypedReplies(Recording recording, Feed feed, boolean text) {
    this.text = text;
    shapes = recording.shapes;
    resp3 = recording.version == RespVersion.RESP3;
    input = RespInput.of(feed.stream(recording));
  }

  @Override
  public void run(DataSink sink) throws IOException {
    for (Shape shape : shapes) {
      switch (shape) {
        case STRING -> string(sink);
        case INTEGER -> sink.addLong(input.nextLong());
        case STRINGS -> strings(sink);
        case RESULTS -> results(sink);
        case SCORES -> scores(sink);
        case SCAN -> {
          input.nextCount();
          string(sink);
          strings(sink);
        }
        case ENTRIES -> entries(sink);
      }
    }
  }

  private void string(DataSink sink) throws IOException {
    sink.add(text ? input.nextString() : input.nextBytes());
  }

  private void strings(DataSink sink) throws IOException {
    sink.add(text ? input.nextStringList() : input.nextBytesList());
  }

  private void results(DataSink sink) throws IOException {
    for (int i = input.nextCount(); i > 0; i--) {
      if (input.peek() == RespType.INTEGER) {
        sink.addLong(input.nextLong());
      } else {
        string(sink);
      }
    }
  }

  private void scores(DataSink sink) throws IOException {
    for (int i = input.nextCount() / (resp3 ? 1 : 2); i > 0; i--) {
      if (resp3) {
        input.nextCount();
      }
      string(sink);
      sink.addDouble(input.nextDouble());
    }
  }

  private void entries(DataSink sink) throws IOException {
    input.nextCount();
    if (!resp3) {
      input.nextCount();
    }
    string(sink);
    for (int i = input.nextCount(); i > 0; i--) {
      input.nextCount();
      string(sink);
      strings(sink);
    }
  }
}
