package io.respcodec.nio.aof;

import io.respcodec.RespLimits;
import io.respcodec.nio.rdb.KeyListener;
import io.respcodec.nio.rdb.RdbException;
import io.respcodec.nio.rdb.RdbInput;
import io.respcodec.nio.rdb.Slice;
import io.respcodec.nio.rdb.SnapshotListener;
import io.respcodec.nio.rdb.SnapshotWalker;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.Trailer;
import io.respcodec.nio.rdb.ValueDepth;
import io.respcodec.nio.rdb.ValueListener;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Makes entries of the records of one file's snapshot. */
final class SnapshotEntries implements SnapshotListener {
  private final Input input;
  private final RdbInput in;
  private final SnapshotWalker walker;

  private final KeyListener asEntries;
  private KeyListener keys;
  private final boolean mayEndInMark;
  private @Nullable AofEntry entry;

  /**
   * Starts at the input's position.
   *
   * @param mayEndInMark whether the file may be a backup, which no server loads as part of an AOF
   */
  SnapshotEntries(
      Input input,
      RespLimits limits,
      int kept,
      boolean keepValues,
      boolean mayEndInMark,
      RdbInput.@Nullable Summer summer) {
    this.input = input;
    this.mayEndInMark = mayEndInMark;
    asEntries = keysAsEntries(keepValues);
    keys = asEntries;
    in = RdbInput.ofStream((offset, target, at, length) -> input.take(target, at, length), summer);
    walker = new SnapshotWalker(in, limits, kept, this);
  }

  private KeyListener keysAsEntries(boolean keepValues) {
    return new KeyListener() {
      @Override
      public long maxPayload() {
        return keepValues ? Long.MAX_VALUE : 0;
      }

      @Override
      public ValueListener begin(StoredKey key) {
        return keepValues ? ValueDepth.COPY : ValueDepth.SKIP;
      }

      @Override
      public void end(StoredKey key) {
        entry = new SnapshotKey(input.file, key);
      }
    };
  }

  /** Returns the next entry, or null after the end. Keys that go to a {@code tap} make none. */
  @Nullable AofEntry next(@Nullable KeyListener tap) throws IOException {
    keys = tap != null ? tap : asEntries;
    entry = null;
    try {
      while (entry == null && walker.next()) {}
    } catch (RdbException e) {
      throw input.gzipDamage != null && e.kind() == RdbException.Kind.BAD_SNAPSHOT
          ? new AofException(
              AofException.Kind.BAD_SNAPSHOT, input.file.name(), e.offset(), input.gzipDamage)
          : new AofException(input.file, e);
    }
    return entry;
  }

  @Override
  public void record(Part part, String name, Slice value) throws IOException {
    long end = in.offset();
    if (part == Part.END) {
      // The last read brought these, so the input still has them.
      input.buffer.position(input.buffer.position() - in.unread());
      if (mayEndInMark && Trailer.isEndMark(input.peek(Input.EXCERPT))) {
        input.buffer.position(input.buffer.limit());
        end = input.offset();
      }
    }
    byte[] bytes = part == Part.DATABASE_SIZE ? new byte[0] : value.bytes();
    var kind = SnapshotRecord.Kind.valueOf(part.name());
    entry = new SnapshotRecord(input.file, kind, name, bytes, value.length() == value.fullLength());
    entry.offset = walker.recordStart();
    entry.size = end - entry.offset;
    entry.database = walker.database();
  }

  @Override
  public ValueListener begin(StoredKey key) throws IOException {
    return keys.begin(key);
  }

  @Override
  public void end(StoredKey key) throws IOException {
    keys.end(key);
  }

  @Override
  public void endOfKeys() throws IOException {
    keys.endOfKeys();
  }

  @Override
  public long maxPayload() {
    return keys.maxPayload();
  }

  @Override
  public @Nullable ValueListener tooLong(StoredKey key) throws IOException {
    return keys.tooLong(key);
  }
}
