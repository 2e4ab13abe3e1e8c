package io.respcodec.tools.salvage;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofManifest;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.damage.ByteOrderMark;
import io.respcodec.nio.damage.FileBytes;
import io.respcodec.tools.diagnosis.FileSurvey;
import io.respcodec.tools.diagnosis.RebuiltManifest;
import io.respcodec.tools.diagnosis.Survey;
import io.respcodec.tools.files.AofInput;
import io.respcodec.tools.files.ChangeGuard;
import io.respcodec.tools.files.NewAof;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.files.PartWriter;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.SalvageReport;
import io.respcodec.tools.report.Status;
import io.respcodec.tools.report.ToolException;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Copies all that can be recovered of an AOF, and reports what is lost and what is uncertain. */
public final class AofSalvage {
  private final SalvageLog log;
  private final NewAof target;
  private final boolean keepUnfinished;

  private AofSalvage(SalvageLog log, NewAof target, boolean keepUnfinished) {
    this.log = log;
    this.target = target;
    this.keepUnfinished = keepUnfinished;
  }

  public static SalvageReport run(
      AofInput input, Path output, boolean dryRun, boolean keepUnfinished) throws IOException {
    Notices notices = input.newNotices();
    RebuiltManifest rebuilt = rebuildManifest(input, notices);
    try (AofReader reader =
            rebuilt == null
                ? input.openOnDisk("repair")
                : input.openOnDisk(rebuilt.path(), rebuilt.manifest());
        NewAof target =
            rebuilt == null
                ? new NewAof(output, reader, dryRun)
                : new NewAof(output, rebuilt.fileName(), rebuilt.newestFile(), dryRun)) {
      var guard = new ChangeGuard(reader);
      Survey survey = Survey.of(reader, input.newProgress(reader));
      AofException obstacle = survey.obstacleToSalvage();
      if (obstacle != null) {
        throw obstacle;
      }
      var log = new SalvageLog(notices, input.newProgress(reader), reader.files().get(0));
      new AofSalvage(log, target, keepUnfinished).copy(survey);
      log.unknownCommands.report(notices);
      guard.requireUnchanged();
      target.commit(notices);
      guard.warnIfStale(notices);
      return log.report();
    }
  }

  /** Returns null if there is no manifest, or if it lists all the data that the directory holds. */
  private static @Nullable RebuiltManifest rebuildManifest(AofInput input, Notices notices)
      throws IOException {
    try (AofReader reader = input.openOnDisk("repair")) {
      AofException fault = manifestFault(reader);
      RebuiltManifest rebuilt = RebuiltManifest.of(reader, fault);
      boolean noFiles = rebuilt == null && reader.files().isEmpty();
      if (fault != null && (noFiles || RebuiltManifest.leadsOutOfDirectory(fault))) {
        throw fault;
      }
      if (fault != null) {
        String instead =
            rebuilt != null ? "" : "; the files of its valid lines are copied: " + reader.files();
        notices.add(
            new Notice(Notice.Kind.INFO, fault.fileName(), -1, fault.detail() + instead, ""));
      }
      if (rebuilt != null) {
        rebuilt.report(notices);
      }
      return rebuilt;
    }
  }

  /** A reader throws the manifest's fault before its first entry. */
  private static @Nullable AofException manifestFault(AofReader reader) throws IOException {
    try {
      var unused = reader.truncateArguments(AofInput.NAMES_ONLY).next();
      return null;
    } catch (AofException e) {
      return e.kind() == AofException.Kind.BAD_MANIFEST ? e : null;
    }
  }

  private void copy(Survey survey) throws IOException {
    boolean copiedUnread = false;
    for (FileSurvey file : survey.files) {
      log.begin(file.file);
      if (file.isMissing()) {
        log.lost("gap: the file is missing, and its writes are lost");
      } else if (file.isEmptyBase()) {
        log.lost("gap: the base is empty, and its keys are lost");
      } else {
        try (var bytes = new FileBytes(file.file.path().orElseThrow());
            PartWriter out = target.add(file.file)) {
          copy(file, bytes, out);
          out.finish();
        }
        copiedUnread |= file.unreadSnapshot != null;
      }
    }
    if (!log.hasRecoveredAny() && !copiedUnread && survey.status() != Status.OK) {
      throw new ToolException(
          ToolException.Reason.NOTHING_RECOVERED,
          "no key or command could be recovered, so nothing was written");
    }
  }

  private void copy(FileSurvey file, FileBytes bytes, PartWriter out) throws IOException {
    long start = 0;
    byte[] head = bytes.read(0, (int) Math.min(bytes.size(), ByteOrderMark.UTF_8.length()));
    if (ByteOrderMark.UTF_8.starts(new String(head, ISO_8859_1))) {
      log.info("left out the byte-order mark");
      start = ByteOrderMark.UTF_8.length();
    }
    boolean afterGap = false;
    AofException unread = file.unreadSnapshot;
    SnapshotSalvage snapshot = unread != null ? null : SnapshotSalvage.of(log, file, bytes, start);
    if (unread != null) {
      log.info("copied the snapshot unread, because its checksum holds but " + unread.detail());
      out.copy(bytes, 0, file.snapshotLength);
      start = SnapshotSalvage.afterEndMark(bytes, file.snapshotLength);
    } else if (snapshot != null) {
      snapshot.copyTo(out);
      start = snapshot.commandsStart();
      afterGap = !snapshot.hasEnd();
    } else if (bytes.matches(start, "\0")
        && file.file.manifestEntry().type() == AofManifest.Type.BASE) {
      log.uncertain(
          "the start is lost, and no key is left to show whether this was a snapshot. If it was,"
              + " what looks like commands is the content of its strings");
    }
    if (unread == null && snapshot == null) {
      target.useDirectory("the input is not a snapshot");
    }
    PartWriter.Mark afterSnapshot = out.mark();
    long commands = new CommandSalvage(log, bytes, out, start, keepUnfinished).copy(afterGap);
    if (commands > 0) {
      target.useDirectory("commands follow the snapshot");
    } else if (target.isSnapshotFile()) {
      out.rollBack(afterSnapshot); // Only annotations can have been written.
    }
    log.commands += commands;
  }
}
