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

/** Collects what salvage recovers, loses and doubts, for the report. */
final class SalvageLog {
  final DatabaseTracker databases = new DatabaseTracker();
  final UnknownCommands unknownCommands = new UnknownCommands();
  final NewAof target;
  long commands;

  /**
   * Whether something was recovered that has no count: a function library or an unread snapshot.
   */
  boolean recoveredOther;

  private final Notices notices;
  private final ReadProgress progress;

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

  /** Describes a key of the current database. */
  AffectedKey affected(StoredKey key, String reason) {
    var name = RespBulkString.wrap(key.name().bytes());
    return new AffectedKey(name, databases.number(), file.name(), key.offset(), reason);
  }

  void lost(StoredKey key, String reason) {
    lostKeys.add(affected(key, reason));
  }

  void uncertain(AffectedKey key, String reason) {
    uncertainKeys.add(
        new AffectedKey(key.name(), key.database(), file.name(), key.offset(), reason));
  }

  boolean hasRecoveredAny() {
    return recoveredOther || commands > 0 || report().snapshotKeys() > 0;
  }

  SalvageReport report() {
    return new SalvageReport(
        commands, databases.report(), lostKeys, uncertainKeys, notices.toList());
  }
}
