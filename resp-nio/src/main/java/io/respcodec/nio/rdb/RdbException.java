package io.respcodec.nio.rdb;

import java.io.IOException;

/** A snapshot or payload that cannot be read on. It has no stack trace: salvage throws millions. */
public final class RdbException extends IOException {
  private static final long serialVersionUID = 1L;

  /** Why reading stopped. */
  public enum Kind {
    BAD_SNAPSHOT,
    BAD_CHECKSUM,
    UNSUPPORTED,
    LIMIT
  }

  private final Kind kind;
  private final long offset;

  /** The bytes at the offset, if they are still at hand. */
  byte[] excerpt = {};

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

  public Kind kind() {
    return kind;
  }

  public long offset() {
    return offset;
  }

  public String detail() {
    return String.valueOf(getMessage());
  }

  public byte[] excerpt() {
    return excerpt;
  }

  RdbException reworded(Kind newKind, String detail) {
    var reworded = new RdbException(newKind, offset, detail);
    reworded.excerpt = excerpt;
    return reworded;
  }

  /** Returns this with the name of the key at fault, unless it has one. */
  RdbException inKey(Slice name) {
    return detail().startsWith("key ") ? this : reworded(kind, "key " + name + ": " + detail());
  }

  @Override
  public synchronized Throwable fillInStackTrace() {
    return this;
  }
}
