package io.respcodec.nio.rdb;

import io.respcodec.RespBulkString;
import io.respcodec.nio.aof.AofException.Kind;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A snapshot or payload that cannot be read on. It has no stack trace: salvage throws millions. */
public final class RdbException extends IOException {
  private static final long serialVersionUID = 1L;

  private final Kind kind;
  private final long offset;
  private FaultReason reason = FaultReason.OTHER;
  private transient @Nullable RespBulkString key;

  /** The bytes at the offset, if they are still at hand. */
  byte[] excerpt = {};

  /** Where the snapshot ends, if it cannot be read but its checksum holds; otherwise -1. */
  long intactEnd = -1;

  public RdbException(Kind kind, long offset, String detail) {
    super(detail);
    this.kind = kind;
    this.offset = offset;
  }

  public static RdbException damage(long offset, String detail) {
    return new RdbException(Kind.BAD_SNAPSHOT, offset, detail);
  }

  static RdbException unsupported(long offset, String what) {
    return new RdbException(Kind.UNSUPPORTED, offset, what + " is not supported");
  }

  /** Sets the reason, and returns this exception. */
  public RdbException because(FaultReason reason) {
    this.reason = reason;
    return this;
  }

  public FaultReason reason() {
    return reason;
  }

  /** Returns the name of the key at fault, or null if the message names none. */
  public @Nullable RespBulkString key() {
    return key;
  }

  public Kind kind() {
    return kind;
  }

  public long offset() {
    return offset;
  }

  public String detail() {
    return String.valueOf(getMessage());
  }

  public long intactEnd() {
    return intactEnd;
  }

  public byte[] excerpt() {
    return excerpt;
  }

  /** Returns this fault at an offset that is {@code distance} bytes further on. */
  public RdbException movedBy(long distance) {
    var moved = new RdbException(kind, offset + distance, detail()).because(reason);
    moved.key = key;
    return moved;
  }

  RdbException reworded(Kind newKind, String detail) {
    var reworded = new RdbException(newKind, offset, detail);
    reworded.excerpt = excerpt;
    reworded.reason = reason;
    reworded.key = key;
    reworded.intactEnd = intactEnd;
    return reworded;
  }

  /** Returns this with the name of the key at fault, unless it has one. */
  public RdbException inKey(Slice name) {
    if (key != null) {
      return this;
    }
    RdbException named = reworded(kind, "key " + name + ": " + detail());
    named.key = RespBulkString.of(name.array(), name.offset(), name.length());
    return named;
  }

  @Override
  public synchronized Throwable fillInStackTrace() {
    return this;
  }
}
