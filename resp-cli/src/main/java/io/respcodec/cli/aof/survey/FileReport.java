package io.respcodec.cli.aof.survey;

import io.respcodec.cli.aof.files.Status;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.SnapshotRecord;
import io.respcodec.nio.rdb.StoredKey;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** What a survey found in one file. */
public final class FileReport {
  public final AofFile file;
  public long commands;

  /** What stopped the reading of this file. */
  public @Nullable AofException fault;

  /** The snapshot's magic and version, if the file starts with a snapshot that can be read. */
  public @Nullable String header;

  /** Where the snapshot ends, or 0 if its end was not found. */
  public long snapshotLength;

  public boolean hasChecksum;
  public @Nullable AofException badChecksum;
  public long keys;
  private final long[] keysByType = new long[256];
  private final Map<Integer, Long> keysByDatabase = new TreeMap<>();

  /** The database of the latest keys, and how many keys there were before them. */
  private int database;

  private long keysBeforeDatabase;

  FileReport(AofFile file) {
    this.file = file;
  }

  void add(StoredKey key) {
    if (key.database() != database) {
      settleDatabase();
      database = key.database();
    }
    keys++;
    keysByType[key.rdbType()]++;
  }

  private void settleDatabase() {
    if (keys > keysBeforeDatabase) {
      keysByDatabase.merge(database, keys - keysBeforeDatabase, Long::sum);
      keysBeforeDatabase = keys;
    }
  }

  public Map<Integer, Long> keysByDatabase() {
    settleDatabase();
    return keysByDatabase;
  }

  public Map<Integer, Long> keysByType() {
    Map<Integer, Long> counts = new TreeMap<>();
    for (int type = 0; type < keysByType.length; type++) {
      if (keysByType[type] > 0) {
        counts.put(type, keysByType[type]);
      }
    }
    return counts;
  }

  /** Returns whether the snapshot's checksum shows it to be as the server wrote it. */
  public boolean isVouchedFor() {
    return hasChecksum && badChecksum == null;
  }

  void add(SnapshotRecord record) {
    if (record.kind() == SnapshotRecord.Kind.HEADER) {
      header = record.name();
    } else if (record.kind() == SnapshotRecord.Kind.END) {
      snapshotLength = record.offset() + record.size();
      hasChecksum = !Arrays.equals(record.value(), new byte[record.value().length]);
    }
  }

  List<AofException> faults() {
    List<AofException> faults = new ArrayList<>(Arrays.asList(badChecksum, fault));
    faults.removeAll(Collections.singleton(null));
    return faults;
  }

  public Status status() {
    return Status.of(badChecksum, true).or(Status.of(fault, true));
  }

  public long validUpTo() {
    return fault == null ? file.size() : fault.validUpTo();
  }

  /** Returns where the content can be read again by offset; null for a stream or gzip. */
  @Nullable Path seekablePath() {
    return file.isCompressed() ? null : file.path().filter(Files::isRegularFile).orElse(null);
  }

  public boolean isMissing() {
    return fault != null && fault.kind() == AofException.Kind.MISSING_FILE;
  }

  /** Returns how the commands end, or null if the reading never reached their end or a fault. */
  public @Nullable String end() {
    if (fault == null) {
      return "clean";
    }
    return switch (fault.kind()) {
      case TRUNCATED -> "truncated";
      case OPEN_TRANSACTION -> "open-multi";
      case MALFORMED -> "malformed";
      default -> null;
    };
  }

  public String checksum() {
    return badChecksum != null ? "mismatch" : hasChecksum ? "ok" : "zero";
  }
}
