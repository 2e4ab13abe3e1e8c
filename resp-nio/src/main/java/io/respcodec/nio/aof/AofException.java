package io.respcodec.nio.aof;

import io.respcodec.RespBulkString;
import io.respcodec.nio.damage.Fault;
import io.respcodec.nio.rdb.FaultReason;
import io.respcodec.nio.rdb.RdbException;
import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Thrown when reading an AOF cannot continue. The message names the cause, the file and the offset.
 * In a compressed file, offsets refer to the uncompressed data.
 */
public final class AofException extends IOException {
  private static final long serialVersionUID = 1L;

  /** Why reading stopped. */
  public enum Kind {
    /** The file ends inside a command or an annotation. */
    TRUNCATED,
    /** The file ends after a whole command, but before a transaction's {@code EXEC}. */
    OPEN_TRANSACTION,
    /** The file has invalid bytes where a command or an annotation should be. */
    MALFORMED,
    /** The snapshot, or a value that is being decoded, is malformed or truncated. */
    BAD_SNAPSHOT,
    /** The snapshot has been read to its end, and does not match its checksum. */
    BAD_CHECKSUM,
    /** The manifest is missing or invalid, or names a file outside its directory. */
    BAD_MANIFEST,
    /** A file that the manifest names is not there. */
    MISSING_FILE,
    /** This library cannot read or replay a format, type or record. This is not damage. */
    UNSUPPORTED,
    /** The input is over a limit, which the message names. This is not damage. */
    LIMIT
  }

  /** Why reading stopped. */
  private final Kind kind;

  /** The file's name. */
  private final String fileName;

  /** Where in the file. */
  private final long offset;

  /** Where a safe cut lies. */
  private final long validUpTo;

  /** What is wrong. */
  private final String detail;

  /** The bytes at the offset. */
  private final byte[] excerpt;

  /** Context that TailVerdict uses to decide whether truncating a log is safe. */
  transient @Nullable Fault fault;

  /** A finer cause than the kind, for the tools. */
  FaultReason reason = FaultReason.OTHER;

  /** Where the snapshot ends, if it cannot be read but its checksum holds; otherwise -1. */
  long intactEnd = -1;

  private transient @Nullable RespBulkString key;

  AofException(
      Kind kind, String fileName, long offset, long validUpTo, String detail, byte[] excerpt) {
    super(fileName + (kind == Kind.MISSING_FILE ? "" : ", offset " + offset) + ": " + detail);
    this.kind = kind;
    this.fileName = fileName;
    this.offset = offset;
    this.validUpTo = validUpTo;
    this.detail = detail;
    this.excerpt = excerpt;
  }

  AofException(Kind kind, String fileName, long offset, String detail) {
    this(kind, fileName, offset, 0, detail, new byte[0]);
  }

  AofException(AofFile file, RdbException fault) {
    this(fault.kind(), file.name(), fault.offset(), 0, fault.detail(), fault.excerpt());
    reason = fault.reason();
    key = fault.key();
    intactEnd = fault.intactEnd();
  }

  /** Sets the reason, and returns this exception. */
  AofException because(FaultReason reason) {
    this.reason = reason;
    return this;
  }

  /** Returns why reading stopped. */
  public Kind kind() {
    return kind;
  }

  /** Returns the name of the file or manifest at fault. */
  public String fileName() {
    return fileName;
  }

  /**
   * Returns the offset of the first invalid byte. If the file is truncated, the result is the start
   * of the unfinished record or transaction.
   */
  public long offset() {
    return offset;
  }

  /**
   * Returns the offset at which the file can be truncated. This is the end of the last complete
   * record outside a transaction. A snapshot counts as one record.
   */
  public long validUpTo() {
    return validUpTo;
  }

  /** Returns the snapshot key that was being read, if it is known. A long name may be truncated. */
  public Optional<RespBulkString> key() {
    return Optional.ofNullable(key);
  }

  /** Returns the message without the file and offset. */
  public String detail() {
    return detail;
  }

  /** Returns a copy of up to 64 bytes from {@link #offset()} on. It may be empty. */
  public byte[] excerpt() {
    return excerpt.clone();
  }
}
