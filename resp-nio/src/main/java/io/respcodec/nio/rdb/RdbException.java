package io.respcodec.nio.rdb;

import io.respcodec.RespBulkString;
import io.respcodec.nio.aof.AofException.Kind;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A snapshot or payload that cannot be read on. It has no stack trace: salvage throws millions. */
public final class RdbException extends IOException {
  private static final long serialVersionUID = 1L;

  private Kind kind;
  private long offset;
  private String detail;
  private FaultReason reason = FaultReason.OTHER;
  private transient @Nullable RespBulkString key;

  /** The bytes at the offset, if they are still at hand. */
  byte[] excerpt = {};

  /** Where the snapshot ends, if it cannot be read but its checksum holds; otherwise -1. */
  long intactEnd = -1;

  public RdbException(Kind kind, long offset, String detail) {
    this.kind = kind;
    this.offset = offset;
    this.detail = detail;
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
    return detail;
  }

  public long intactEnd() {
    return intactEnd;
  }

  public byte[] excerpt() {
    return excerpt;
  }

  /** Moves the fault {@code distance} bytes further on, and returns this exception. */
  public RdbException movedBy(long distance) {
    offset += distance;
    return this;
  }

  RdbException reworded(Kind newKind, String newDetail) {
    kind = newKind;
    detail = newDetail;
    return this;
  }

  /** Names the key at fault, unless one is named, and returns this exception. */
  public RdbException inKey(Slice name) {
    if (key == null) {
      key = RespBulkString.of(name.array(), name.offset(), name.length());
      detail = "key " + name + ": " + detail;
    }
    return this;
  }

  @Override
  public String getMessage() {
    return detail;
  }

  @Override
  public synchronized Throwable fillInStackTrace() {
    return this;
  }
}
