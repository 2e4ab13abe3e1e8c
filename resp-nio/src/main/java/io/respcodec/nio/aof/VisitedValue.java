package io.respcodec.nio.aof;

import io.respcodec.RespBulkString;
import io.respcodec.RespInteger;
import io.respcodec.RespNull;
import io.respcodec.RespType;
import io.respcodec.nio.rdb.LongString;
import io.respcodec.nio.rdb.Scores;
import io.respcodec.nio.rdb.Slice;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.StreamId;
import io.respcodec.nio.rdb.ValueListener;
import java.io.IOException;
import java.util.OptionalLong;

/**
 * Gives a visitor a value piece by piece, in the structure that {@link SnapshotKey#value()} has.
 */
final class VisitedValue implements ValueListener {
  // How many aggregates are open inside each part of a stream.
  private static final int IN_STREAM = 1;
  private static final int IN_LIST = 2;
  private static final int IN_GROUP = 3;
  private static final int IN_GROUPS_LIST = 4;

  private final ValueVisitor visitor;
  private final boolean lengthsOnly;

  /** Takes what is not an item. A visitor that wants lengths only does not get that. */
  private final ValueVisitor structure;

  private final StoredString first;
  private final StoredString second;
  private int depth;
  private boolean inReleased;

  VisitedValue(ValueVisitor visitor) {
    this.visitor = visitor;
    lengthsOnly = visitor.lengthsOnly();
    structure = lengthsOnly ? new ValueVisitor() {} : visitor;
    first = new StoredString(!lengthsOnly);
    second = new StoredString(!lengthsOnly);
  }

  /** Starts the value of a key that is not a module's. Call {@link #end()} after the value. */
  VisitedValue begin(StoredKey key) throws IOException {
    if (lengthsOnly) {
      return this;
    }
    return switch (key.type()) {
      case "string" -> this;
      case "list" -> open(RespType.ARRAY);
      case "set" -> open(RespType.SET);
      case "stream" -> open(RespType.MAP).text("entries").open(RespType.ARRAY);
      default -> open(RespType.MAP);
    };
  }

  void end() throws IOException {
    closeTo(0);
  }

  @Override
  public int kept() {
    return lengthsOnly ? 0 : Integer.MAX_VALUE;
  }

  @Override
  public int remembered() {
    return lengthsOnly ? 0 : USUAL_MEMBERS;
  }

  @Override
  public boolean streamsLongStrings() {
    return true;
  }

  @Override
  public void longString(LongString content) throws IOException {
    visitor.element(new StoredString(content));
  }

  @Override
  public void item(Slice item) throws IOException {
    visitor.element(first.view(item));
  }

  @Override
  public void field(Slice field, Slice value, long expiryMillis) throws IOException {
    visitor.field(first.view(field), second.view(value), expiryMillis);
  }

  @Override
  public void member(Slice member, Slice score) throws IOException {
    member(member, lengthsOnly ? 0 : Scores.parse(score));
  }

  @Override
  public void member(Slice member, double score) throws IOException {
    visitor.member(first.view(member), lengthsOnly ? 0 : score);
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
    closeTo(IN_LIST).open(RespType.ARRAY);
    visitor.message(id.millis(), id.sequence());
    open(RespType.ARRAY);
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
    closeTo(IN_LIST).open(RespType.MAP).text("name").name(name);
    text("last-delivered-id").text(lastDelivered).text("entries-read");
    structure.add(read < 0 ? RespNull.NULL : RespInteger.of(read));
    text("consumers").open(RespType.ARRAY);
    inReleased = false;
  }

  @Override
  public void consumer(Slice name, long seenMillis, long activeMillis) throws IOException {
    closeTo(IN_GROUPS_LIST).open(RespType.MAP).text("name").name(name);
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
    open(RespType.ARRAY).name(producer).name(idempotentId).text(id).closeTo(IN_LIST);
  }

  private VisitedValue open(RespType type) throws IOException {
    structure.begin(type);
    depth++;
    return this;
  }

  private VisitedValue closeTo(int wanted) throws IOException {
    for (; depth > wanted; depth--) {
      structure.end();
    }
    return this;
  }

  private VisitedValue text(Object text) throws IOException {
    structure.add(RespBulkString.of(text.toString()));
    return this;
  }

  private VisitedValue number(long number) throws IOException {
    structure.add(RespInteger.of(number));
    return this;
  }

  private VisitedValue name(Slice name) throws IOException {
    structure.add(RespBulkString.wrap(name.bytes()));
    return this;
  }
}
