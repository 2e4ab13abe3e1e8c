package io.respcodec.cli.aof.stats;

import io.respcodec.nio.rdb.Slice;
import io.respcodec.nio.rdb.StreamId;
import io.respcodec.nio.rdb.ValueListener;

/** Measures a value as its reader gets it: its strings unpacked, and eight bytes for a score. */
final class ValueSize implements ValueListener {
  long bytes;

  /** Elements, members, fields or messages. A string is one. */
  long items;

  private boolean inMessages;

  ValueSize reset() {
    bytes = 0;
    items = 0;
    inMessages = false;
    return this;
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
  public void item(Slice item) {
    bytes += item.fullLength();
    items += inMessages ? 0 : 1;
  }

  @Override
  public void field(Slice field, Slice value, long expiryMillis) {
    item(field);
    bytes += value.fullLength();
  }

  @Override
  public void member(Slice member, Slice score) {
    member(member, 0);
  }

  @Override
  public void member(Slice member, double score) {
    item(member);
    bytes += Double.BYTES;
  }

  @Override
  public void element(long index, Slice value) {
    item(value);
  }

  @Override
  public void message(StreamId id, long fields) {
    inMessages = true;
    items++;
  }
}
