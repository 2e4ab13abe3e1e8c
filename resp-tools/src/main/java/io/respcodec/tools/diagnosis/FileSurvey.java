package io.respcodec.tools.diagnosis;

import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.SnapshotRecord;
import io.respcodec.nio.internal.ReaderAccess;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.tools.files.AofInput;
import io.respcodec.tools.report.FileReport;
import io.respcodec.tools.report.FileReport.Checksum;
import io.respcodec.tools.report.Status;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** What a survey has found in one file. */
public final class FileSurvey {
  public final AofFile file;
  public long commands;
  public long keys;

  /** What stopped the reading of this file. */
  public @Nullable AofException fault;

  /** Where the snapshot ends, or 0 if its end was not found. */
  public long snapshotLength;

  public @Nullable AofException badChecksum;

  /** Why the snapshot was passed over unread. Its checksum holds, so it is not damaged. */
  public @Nullable AofException unreadSnapshot;

  /** The snapshot's magic and version, if the file starts with a snapshot. */
  @Nullable String header;

  boolean hasChecksum;

  private final long[] keysByType = new long[256];
  private final Map<Integer, long[]> keysByDatabase = new HashMap<>();

  /** The database of the latest key, and its counter. */
  private int database = -1;

  private long[] keysInDatabase = {};

  FileSurvey(AofFile file) {
    this.file = file;
  }

  void add(StoredKey key) {
    if (key.database() != database) {
      database = key.database();
      keysInDatabase = keysByDatabase.computeIfAbsent(database, unused -> new long[1]);
    }
    keys++;
    keysInDatabase[0]++;
    keysByType[key.rdbType()]++;
  }

  void add(SnapshotRecord record) {
    if (record.kind() == SnapshotRecord.Kind.HEADER) {
      header = record.name();
    } else if (record.kind() == SnapshotRecord.Kind.END) {
      snapshotLength = record.offset() + record.size();
      hasChecksum = !Arrays.equals(record.value(), new byte[record.value().length]);
    }
  }

  void add(AofException thrown) {
    long intactEnd = ReaderAccess.get().intactEnd(thrown);
    if (thrown.kind() == AofException.Kind.BAD_CHECKSUM) {
      badChecksum = thrown;
    } else if (intactEnd >= 0) {
      unreadSnapshot = thrown;
      snapshotLength = intactEnd;
      hasChecksum = true;
    } else {
      fault = thrown;
    }
  }

  /** Returns whether the checksum shows that the snapshot is as the server wrote it. */
  public boolean isVouchedFor() {
    return hasChecksum && badChecksum == null;
  }

  boolean hasBadValue() {
    return fault != null
        && fault.kind() == AofException.Kind.BAD_SNAPSHOT
        && fault.key().isPresent();
  }

  public boolean isMissing() {
    return fault != null && fault.kind() == AofException.Kind.MISSING_FILE;
  }

  /** Returns whether this is an RDB base of no bytes, which a server loads but never writes. */
  public boolean isEmptyBase() {
    return fault == null && AofInput.isEmptyBase(file);
  }

  /** A crash can tear only the last file, so a truncated earlier file is corrupt. */
  Status status(boolean isLast) {
    if (badChecksum != null || isEmptyBase()) {
      return Status.CORRUPT;
    }
    Status status =
        fault == null
            ? Status.OK
            : switch (fault.kind()) {
              case TRUNCATED, OPEN_TRANSACTION -> isLast ? Status.TRUNCATED : Status.CORRUPT;
              case LIMIT -> Status.LIMIT;
              case UNSUPPORTED -> Status.UNSUPPORTED;
              default -> Status.CORRUPT;
            };
    return unreadSnapshot != null && status != Status.CORRUPT ? Status.UNSUPPORTED : status;
  }

  /** Returns the path for reading the content again by offset, or null for a stream or gzip. */
  @Nullable Path seekablePath() {
    return file.isCompressed() ? null : file.path().filter(Files::isRegularFile).orElse(null);
  }

  FileReport report() {
    long validUpTo = fault == null ? file.size() : fault.validUpTo();
    return new FileReport(file.name(), status(true), file.size(), validUpTo, commands, snapshot());
  }

  private Optional<FileReport.Snapshot> snapshot() {
    if (header == null) {
      return Optional.empty();
    }
    Map<Integer, Long> databases = new HashMap<>();
    keysByDatabase.forEach((number, count) -> databases.put(number, count[0]));
    Map<Integer, Long> types = new HashMap<>();
    for (int type = 0; type < keysByType.length; type++) {
      if (keysByType[type] > 0) {
        types.put(type, keysByType[type]);
      }
    }
    return Optional.of(
        new FileReport.Snapshot(
            header,
            snapshotLength > 0 ? OptionalLong.of(snapshotLength) : OptionalLong.empty(),
            badChecksum != null ? Checksum.MISMATCH : hasChecksum ? Checksum.OK : Checksum.NONE,
            databases,
            types));
  }
}
