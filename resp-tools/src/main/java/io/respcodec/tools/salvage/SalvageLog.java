package io.respcodec.tools.salvage;

import io.respcodec.RespBulkString;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.tools.diagnosis.UnknownCommands;
import io.respcodec.tools.files.NewAof;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.files.ReadProgress;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.SalvageReport;
import io.respcodec.tools.report.SalvageReport.AffectedKey;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.TreeMap;

/** Collects what salvage recovers, loses and doubts, for the report. */
final class SalvageLog {
  /** A kept key that a later finding may make uncertain. */
  record KeptKey(RespBulkString name, int database, long offset) {
    KeptKey(StoredKey key, int database) {
      this(RespBulkString.wrap(key.name().bytes()), database, key.offset());
    }
  }

  /** The key counts of one database. */
  static final class KeyCounts {
    static final long UNKNOWN = -1;

    long declared = UNKNOWN;
    long recovered;
  }

  final UnknownCommands unknownCommands = new UnknownCommands();
  final NewAof target;
  long commands;

  /**
   * Whether something was recovered that has no count: a function library or an unread snapshot.
   */
  boolean recoveredOther;

  private final Notices notices;
  private final ReadProgress progress;
  private final Map<Integer, KeyCounts> databases = new TreeMap<>();
  private final List<AffectedKey> lostKeys = new ArrayList<>();
  private final List<AffectedKey> uncertainKeys = new ArrayList<>();

  /** The file that is being salvaged. */
  private AofFile file;

  SalvageLog(NewAof target, Notices notices, ReadProgress progress, AofFile first) {
    this.target = target;
    this.notices = notices;
    this.progress = progress;
    this.file = first;
  }

  void begin(AofFile next) {
    file = next;
  }

  String fileName() {
    return file.name();
  }

  void passed(long start, long end) {
    progress.passed(file, start, Math.max(end - start, 0));
  }

  KeyCounts database(int number) {
    return databases.computeIfAbsent(number, unused -> new KeyCounts());
  }

  void info(String message) {
    note(Notice.Kind.INFO, message, "");
  }

  void lost(String message) {
    note(Notice.Kind.DATA_LOST, message, "");
  }

  void uncertain(String message) {
    note(Notice.Kind.UNCERTAIN, message, "");
  }

  void note(Notice.Kind kind, String message, String subject) {
    notices.add(new Notice(kind, file.name(), -1, message, subject));
  }

  void lost(StoredKey key, int database, String reason) {
    var name = RespBulkString.wrap(key.name().bytes());
    lostKeys.add(new AffectedKey(name, database, file.name(), key.offset(), reason));
  }

  void uncertain(KeptKey key, String reason) {
    uncertainKeys.add(
        new AffectedKey(key.name(), key.database(), file.name(), key.offset(), reason));
  }

  boolean hasRecoveredAny() {
    return recoveredOther
        || commands > 0
        || databases.values().stream().anyMatch(keys -> keys.recovered > 0);
  }

  SalvageReport report() {
    List<SalvageReport.Database> counts = new ArrayList<>();
    databases.forEach(
        (number, keys) -> {
          boolean declared = keys.declared != KeyCounts.UNKNOWN;
          if (declared || keys.recovered > 0) {
            OptionalLong size = declared ? OptionalLong.of(keys.declared) : OptionalLong.empty();
            counts.add(new SalvageReport.Database(number, size, keys.recovered));
          }
        });
    return new SalvageReport(commands, counts, lostKeys, uncertainKeys, notices.toList());
  }
}
