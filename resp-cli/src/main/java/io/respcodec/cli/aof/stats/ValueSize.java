package io.respcodec.cli.aof.stats;

import io.respcodec.nio.aof.SnapshotKey;
import io.respcodec.nio.aof.StoredString;
import io.respcodec.nio.aof.ValueVisitor;

/** Measures the latest value: its strings after unpacking, and eight bytes for each score. */
final class ValueSize implements ValueVisitor {
  private long bytes;

  /** The number of elements, members, fields or messages. A string counts as one. */
  long items;

  private boolean inMessages;

  /** Returns the size of the value just read. For a module's value, only its file size is known. */
  long unpacked(SnapshotKey key) {
    return key.isModule() ? key.size() : bytes;
  }

  @Override
  public boolean beginKey(SnapshotKey key) {
    bytes = 0;
    items = 0;
    inMessages = false;
    return true;
  }

  @Override
  public boolean lengthsOnly() {
    return true;
  }

  @Override
  public void element(StoredString element) {
    bytes += element.length();
    items++;
  }

  @Override
  public void field(StoredString name, StoredString value, long expiresAtMillis) {
    bytes += name.length() + value.length();
    items += inMessages ? 0 : 1;
  }

  @Override
  public void member(StoredString member, double score) {
    bytes += member.length() + Double.BYTES;
    items++;
  }

  @Override
  public void message(long millis, long sequence) {
    inMessages = true;
    items++;
  }
}
