package io.respcodec.nio.rdb;

import io.respcodec.RespAttributed;
import io.respcodec.RespBulkString;
import io.respcodec.RespDouble;
import io.respcodec.RespInteger;
import io.respcodec.RespMap;
import io.respcodec.RespNull;
import io.respcodec.RespType;
import io.respcodec.RespValue;
import java.io.IOException;
import java.util.OptionalLong;

/**
 * Gives a value the form that {@code SnapshotKey.value()} documents, a piece at a time, for a tree
 * to be built or a line to be printed.
 */
public final class ValueForm implements ValueListener {
  /** Takes the pieces. A map's keys and values come in turn. */
  public interface Sink {
    /** Opens an array, a set or a map. */
    void open(RespType type) throws IOException;

    void add(RespValue value) throws IOException;

    /** Ends the aggregate that was opened last. */
    void end() throws IOException;
  }

  // How many aggregates are open inside each part of a stream.
  private static final int IN_STREAM = 1;
  private static final int IN_LIST = 2;
  private static final int IN_GROUP = 3;
  private static final int IN_GROUPS_LIST = 4;

  private final Sink sink;
  private int depth;
  private boolean inReleased;

  private ValueForm(Sink sink) {
    this.sink = sink;
  }

  /** Starts the value of a key that is not a module's. Call {@link #end()} after it. */
  public static ValueForm begin(StoredKey key, Sink sink) throws IOException {
    var form = new ValueForm(sink);
    switch (key.type()) {
      case "string" -> {}
      case "list" -> form.open(RespType.ARRAY);
      case "set" -> form.open(RespType.SET);
      case "stream" -> form.open(RespType.MAP).text("entries").open(RespType.ARRAY);
      default -> form.open(RespType.MAP);
    }
    return form;
  }

  public void end() throws IOException {
    closeTo(0);
  }

  @Override
  public void item(Slice item) throws IOException {
    sink.add(string(item));
  }

  @Override
  public void field(Slice field, Slice value, long expiryMillis) throws IOException {
    item(field);
    if (expiryMillis == NO_EXPIRY) {
      item(value);
    } else {
      var expiry = RespMap.of(RespBulkString.of("expiresAtMillis"), RespInteger.of(expiryMillis));
      sink.add(RespAttributed.of(expiry, string(value)));
    }
  }

  @Override
  public void member(Slice member, Slice score) throws IOException {
    member(member, Scores.parse(score));
  }

  @Override
  public void member(Slice member, double score) throws IOException {
    item(member);
    sink.add(RespDouble.of(score));
  }

  @Override
  public void array(OptionalLong insertIndex) throws IOException {
    if (insertIndex.isPresent()) {
      text("insert-index").text(Long.toUnsignedString(insertIndex.getAsLong()));
    }
    text("elements").open(RespType.MAP);
  }

  @Override
  public void element(long index, Slice value) throws IOException {
    text(Long.toUnsignedString(index)).item(value);
  }

  @Override
  public void message(StreamId id, long fields) throws IOException {
    closeTo(IN_LIST).open(RespType.ARRAY).text(id).open(RespType.ARRAY);
  }

  @Override
  public void stream(long length, StreamId last, StreamId highestDeleted, long added)
      throws IOException {
    closeTo(IN_STREAM).text("length").number(length).text("last-generated-id").text(last);
    text("max-deleted-entry-id").text(highestDeleted).text("entries-added").number(added);
    text("groups").open(RespType.ARRAY);
  }

  @Override
  public void group(Slice name, StreamId lastDelivered, long read) throws IOException {
    closeTo(IN_LIST).open(RespType.MAP).text("name").item(name);
    text("last-delivered-id").text(lastDelivered).text("entries-read");
    sink.add(read < 0 ? RespNull.NULL : RespInteger.of(read));
    text("consumers").open(RespType.ARRAY);
    inReleased = false;
  }

  @Override
  public void consumer(Slice name, long seenMillis, long activeMillis) throws IOException {
    closeTo(IN_GROUPS_LIST).open(RespType.MAP).text("name").item(name);
    text("seen-time").number(seenMillis).text("active-time").number(activeMillis);
    text("pending").open(RespType.ARRAY);
  }

  @Override
  public void pending(StreamId id, long deliveredMillis, long deliveries) throws IOException {
    open(RespType.ARRAY).text(id).number(deliveredMillis).number(deliveries).closeTo(depth - 1);
  }

  @Override
  public void released(StreamId id, long deliveries) throws IOException {
    if (!inReleased) {
      closeTo(IN_GROUP).text("released").open(RespType.ARRAY);
      inReleased = true;
    }
    pending(id, 0, deliveries);
  }

  @Override
  public void idempotence(long seconds, long maxSize) throws IOException {
    closeTo(IN_STREAM).text("idmp-duration").number(seconds).text("idmp-maxsize").number(maxSize);
    text("idmp-entries").open(RespType.ARRAY);
  }

  @Override
  public void produced(Slice producer, Slice idempotentId, StreamId id) throws IOException {
    open(RespType.ARRAY).item(producer);
    item(idempotentId);
    text(id).closeTo(IN_LIST);
  }

  private ValueForm open(RespType type) throws IOException {
    sink.open(type);
    depth++;
    return this;
  }

  private ValueForm closeTo(int wanted) throws IOException {
    for (; depth > wanted; depth--) {
      sink.end();
    }
    return this;
  }

  private ValueForm text(Object text) throws IOException {
    sink.add(RespBulkString.of(text.toString()));
    return this;
  }

  private ValueForm number(long number) throws IOException {
    sink.add(RespInteger.of(number));
    return this;
  }

  private static RespBulkString string(Slice slice) {
    return RespBulkString.wrap(slice.bytes());
  }
}
