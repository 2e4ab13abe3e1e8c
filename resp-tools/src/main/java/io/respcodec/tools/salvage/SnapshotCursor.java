package io.respcodec.tools.salvage;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.respcodec.RespLimits;
import io.respcodec.nio.aof.SnapshotRecord.Kind;
import io.respcodec.nio.disk.FileBytes;
import io.respcodec.nio.rdb.Dialect;
import io.respcodec.nio.rdb.FaultReason;
import io.respcodec.nio.rdb.RdbException;
import io.respcodec.nio.rdb.RdbInput;
import io.respcodec.nio.rdb.Slice;
import io.respcodec.nio.rdb.SnapshotListener;
import io.respcodec.nio.rdb.SnapshotWalker;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueDepth;
import io.respcodec.nio.rdb.ValueListener;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Tries to read a snapshot's record at any offset of a file. */
final class SnapshotCursor implements SnapshotListener {
  /** How much of a name is held. A longer one is still told from others by its checksum. */
  private static final int NAME_BYTES = 1024;

  /** Lengths are bounded by the file, and a limit would only hide damage. */
  private static final RespLimits UNLIMITED =
      RespLimits.builder()
          .maxBulkLength(Integer.MAX_VALUE - 8)
          .maxFrameLength(Long.MAX_VALUE)
          .build();

  private final RdbInput in;
  private final SnapshotWalker walker;
  private final Dialect dialect;
  private ValueListener values = ValueDepth.SKIP;

  /** How many bytes have been fetched so far, which is what the attempts have cost. */
  long fetched;

  /** What the last record is, or null for a key. */
  @Nullable Kind part;

  /** The last record's key, also if only its name could be read. */
  @Nullable StoredKey key;

  /** The name of a field or a module type, and the start of the record's value. */
  String name = "";

  byte[] value = {};

  /** Why the last attempt failed. */
  String problem = "";

  /** Whether it failed because the file ends inside the record. */
  boolean ranOutOfBytes;

  SnapshotCursor(FileBytes bytes, Dialect dialect) {
    this(bytes, dialect, NAME_BYTES);
  }

  /** Creates a cursor that holds up to {@code kept} bytes of a name or a function. */
  SnapshotCursor(FileBytes bytes, Dialect dialect, int kept) {
    this.dialect = dialect;
    in =
        RdbInput.ofFile(
            (offset, target, at, length) -> {
              int count = bytes.read(offset, target, at, length);
              fetched += count;
              return count;
            },
            bytes.size());
    walker = new SnapshotWalker(in, UNLIMITED, kept, this);
  }

  /** Returns where the record at {@code offset} ends, or -1 if there is no whole one. */
  long read(long offset, ValueListener depth) throws IOException {
    values = depth;
    part = null;
    key = null;
    walker.seek(offset, dialect);
    try {
      walker.next();
      return in.offset();
    } catch (RdbException e) {
      problem = e.detail();
      ranOutOfBytes = e.reason() == FaultReason.END_OF_FILE;
      return -1;
    }
  }

  /** Returns the database that was selected last. */
  int database() {
    return walker.database();
  }

  /** Returns how far the last attempt came. */
  long reach() {
    return in.offset();
  }

  /** Returns whether a name is text, which a name that was read from damaged bytes seldom is. */
  static boolean isText(Slice name) {
    byte[] bytes = name.bytes();
    for (byte b : bytes) {
      if (b >= 0 && b < ' ') {
        return false;
      }
    }
    return bytes.length > 0 && new String(bytes, UTF_8).indexOf('\uFFFD') < 0;
  }

  @Override
  public ValueListener begin(StoredKey begun) {
    key = begun;
    return values;
  }

  @Override
  public void record(Kind found, String foundName, Slice foundValue) {
    part = found;
    name = foundName;
    value = foundValue.bytes();
  }

  /** See {@link SnapshotWalker#takeHints()}. */
  void takeHints() {
    walker.takeHints();
  }
}
