package io.respcodec.nio.aof;

import static java.util.Objects.requireNonNull;

import io.respcodec.nio.internal.ReaderAccess;
import io.respcodec.nio.rdb.KeyListener;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueDepth;
import io.respcodec.nio.rdb.ValueListener;
import java.io.IOException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Makes a {@link SnapshotKey} of each key, and keeps, skips or visits its value. */
final class KeyEntries implements KeyListener {
  private final Supplier<AofFile> file;
  private final boolean keepValues;
  private final @Nullable ValueVisitor visitor;
  private final ReaderAccess.EntrySink entries;
  private final @Nullable VisitedValue value;
  private @Nullable SnapshotKey current;

  KeyEntries(
      Supplier<AofFile> file,
      boolean keepValues,
      @Nullable ValueVisitor visitor,
      ReaderAccess.EntrySink entries) {
    this.file = file;
    this.keepValues = keepValues;
    this.visitor = visitor;
    this.entries = entries;
    value = visitor != null ? new VisitedValue(visitor) : null;
  }

  @Override
  public long maxPayload() {
    return keepValues ? Long.MAX_VALUE : 0;
  }

  @Override
  public ValueListener begin(StoredKey key) throws IOException {
    current = new SnapshotKey(file.get(), key);
    if (visitor != null && visitor.beginKey(current) && !key.isModule()) {
      return requireNonNull(value).begin(key);
    }
    return keepValues ? ValueDepth.COPY : ValueDepth.SKIP;
  }

  @Override
  public void end(StoredKey key) throws IOException {
    if (value != null) {
      value.end();
    }
    entries.accept(requireNonNull(current).complete(key));
  }
}
