package io.respcodec.nio.aof;

import io.respcodec.nio.rdb.Slice;
import io.respcodec.nio.rdb.StreamId;
import io.respcodec.nio.rdb.ValueListener;
import java.io.IOException;

/** Gives a visitor that wants {@linkplain ValueVisitor#lengthsOnly() lengths only} its items. */
final class VisitedLengths implements ValueListener {
  private final ValueVisitor visitor;
  private final StoredString first = new StoredString(false);
  private final StoredString second = new StoredString(false);

  VisitedLengths(ValueVisitor visitor) {
    this.visitor = visitor;
  }

  @Override
  public int kept() {
    return 0;
  }

  @Override
  public int remembered() {
    return 0;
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
    member(member, 0);
  }

  @Override
  public void member(Slice member, double score) throws IOException {
    visitor.member(first.view(member), 0);
  }

  @Override
  public void element(long index, Slice value) throws IOException {
    item(value);
  }

  @Override
  public void message(StreamId id, long fields) throws IOException {
    visitor.message(id.millis(), id.sequence());
  }
}
