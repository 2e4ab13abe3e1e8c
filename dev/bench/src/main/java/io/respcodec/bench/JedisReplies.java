package io.respcodec.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.respcodec.RespVersion;
import io.respcodec.bench.Recording.Shape;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import redis.clients.jedis.Protocol;
import redis.clients.jedis.util.KeyValue;
import redis.clients.jedis.util.RedisInputStream;

/**
 * Reads replies with Jedis's protocol class, and does the least that then gives the same data. Its
 * lists of arrays are used as they are.
 */
final class JedisReplies implements Pass {
  private final Shape[] shapes;
  private final boolean resp3;
  private final boolean text;
  private final RedisInputStream input;

  JedisReplies(Recording recording, Feed feed, boolean text) {
    this.text = text;
    shapes = recording.shapes;
    resp3 = recording.version == RespVersion.RESP3;
    input = new RedisInputStream(feed.stream(recording), Feed.READ_SIZE);
  }

  @Override
  @SuppressWarnings("deprecation") // The other read method also looks for pushes, which costs more.
  public void run(DataSink sink) {
    for (Shape shape : shapes) {
      Object reply = Protocol.read(input);
      switch (shape) {
        case STRING -> sink.add(string(reply));
        case INTEGER -> sink.addLong((Long) reply);
        case STRINGS -> sink.add(strings((List<?>) reply));
        case RESULTS -> results((List<?>) reply, sink);
        case SCORES -> scores((List<?>) reply, sink);
        case SCAN -> stringAndStrings((List<?>) reply, sink);
        case ENTRIES -> entries(((List<?>) reply).get(0), sink);
      }
    }
  }

  private @Nullable Object string(@Nullable Object bytes) {
    return text && bytes != null ? new String((byte[]) bytes, UTF_8) : bytes;
  }

  private List<?> strings(List<?> elements) {
    if (!text) {
      return elements;
    }
    boolean pairs = !elements.isEmpty() && elements.get(0) instanceof KeyValue;
    List<@Nullable Object> strings = new ArrayList<>((pairs ? 2 : 1) * elements.size());
    for (Object element : elements) {
      if (element instanceof KeyValue<?, ?> pair) {
        strings.add(string(pair.getKey()));
        strings.add(string(pair.getValue()));
      } else {
        strings.add(string(element));
      }
    }
    return strings;
  }

  private void results(List<?> results, DataSink sink) {
    for (Object result : results) {
      if (result instanceof Long integer) {
        sink.addLong(integer);
      } else {
        sink.add(string(result));
      }
    }
  }

  private void scores(List<?> elements, DataSink sink) {
    for (int i = 0; i < elements.size(); i++) {
      if (elements.get(i) instanceof List<?> pair) {
        sink.add(string(pair.get(0)));
        sink.addDouble((Double) pair.get(1));
      } else {
        sink.add(string(elements.get(i++)));
        sink.addDouble(Double.parseDouble(new String((byte[]) elements.get(i), UTF_8)));
      }
    }
  }

  private void stringAndStrings(List<?> pair, DataSink sink) {
    sink.add(string(pair.get(0)));
    sink.add(strings((List<?>) pair.get(1)));
  }

  private void entries(Object stream, DataSink sink) {
    sink.add(string(resp3 ? ((KeyValue<?, ?>) stream).getKey() : ((List<?>) stream).get(0)));
    Object entries = resp3 ? ((KeyValue<?, ?>) stream).getValue() : ((List<?>) stream).get(1);
    for (Object entry : (List<?>) entries) {
      stringAndStrings((List<?>) entry, sink);
    }
  }
}
