package io.respcodec.nio.aof;

import io.respcodec.RespValue;
import io.respcodec.nio.rdb.Payload;
import io.respcodec.nio.rdb.RdbException;
import io.respcodec.nio.rdb.Slice;
import io.respcodec.nio.rdb.StoredKey;
import java.io.IOException;
import java.io.UncheckedIOException;

/** A serialized value, as {@code DUMP} returns it and {@code RESTORE} takes it. Immutable. */
public final class DumpPayload {
  private final StoredKey stored;

  private DumpPayload(StoredKey stored) {
    this.stored = stored;
  }

  /**
   * Copies a payload of any Redis or Valkey version, and checks its checksum and type. The type
   * byte alone decides how the value is decoded. So a payload is read even if a migration tool has
   * given it an older RDB version number.
   *
   * @throws AofException of kind {@code BAD_SNAPSHOT} if the payload is damaged, or {@code
   *     UNSUPPORTED} if its type is unknown
   */
  public static DumpPayload of(byte[] payload) throws AofException {
    try {
      return new DumpPayload(Payload.keyOf(Slice.of(new byte[0]), payload.clone()));
    } catch (RdbException e) {
      throw failure(e);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns the name of the value's type, as {@link SnapshotKey#type()} does. */
  public String type() {
    return stored.type();
  }

  /**
   * Decodes the value into the structure that {@link SnapshotKey#value()} describes.
   *
   * @throws AofException if the value is damaged, or is a module's value ({@code UNSUPPORTED})
   */
  public RespValue value() throws AofException {
    try {
      return ValueTree.of(stored);
    } catch (RdbException e) {
      throw failure(e);
    }
  }

  private static AofException failure(RdbException fault) {
    return new AofException(fault.kind(), "DUMP payload", fault.offset(), fault.detail());
  }
}
