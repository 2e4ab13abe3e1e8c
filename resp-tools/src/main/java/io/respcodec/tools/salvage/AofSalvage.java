package io.respcodec.tools.salvage;

import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofManifest;
import io.respcodec.nio.aof.AofManifest.Entry;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.damage.ByteOrderMark;
import io.respcodec.nio.disk.FileBytes;
import io.respcodec.nio.disk.FileName;
import io.respcodec.tools.diagnosis.FileSurvey;
import io.respcodec.tools.diagnosis.Survey;
import io.respcodec.tools.files.AdjacentFiles;
import io.respcodec.tools.files.AofInput;
import io.respcodec.tools.files.AofParts;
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
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Copies all that can be recovered of an AOF, and reports what is lost and what is uncertain. */
public final class AofSalvage {
  /** The files to copy, and the warnings about the other files in their directory. */
  private record Source(AofReader reader, List<Notice> leftOut) {}

  private AofSalvage() {}

  public static SalvageReport run(
      AofInput input, Path output, boolean dryRun, boolean keepUnfinished) throws IOException {
    Notices notices = input.newNotices();
    Source source = source(input, output, notices);
    try (AofReader reader = source.reader();
        var target = new NewAof(output, reader, dryRun, source.leftOut())) {
      var guard = new ChangeGuard(reader);
      Survey survey = Survey.of(reader, input.newProgress(reader));
      AofException obstacle = survey.obstacleToSalvage();
      if (obstacle != null) {
        throw obstacle;
      }
      var log = new SalvageLog(target, notices, input.newProgress(reader), reader.files().get(0));
      copy(survey, log, keepUnfinished);
      log.unknownCommands.report(notices);
      guard.requireUnchanged();
      target.commit(notices);
      guard.warnIfStale(notices);
      return log.report();
    }
  }

  private static Source source(AofInput input, Path output, Notices notices) throws IOException {
    AofException fault;
    AofParts parts;
    List<AofFile> listed;
    try (AofReader reader = input.openOnDisk("repair")) {
      fault = manifestFault(reader);
      parts = AofParts.of(reader, fault);
      listed = reader.files();
    }
    boolean rebuild = parts != null && parts.needsNewManifest();
    if (fault != null && (parts == null || (listed.isEmpty() && !rebuild))) {
      throw fault;
    }
    if (fault != null) {
      String instead = rebuild ? "" : "; the files of its valid lines are copied: " + listed;
      notices.add(new Notice(Notice.Kind.INFO, fault.fileName(), -1, fault.detail() + instead, ""));
    }
    if (parts != null) {
      return new Source(
          rebuild ? open(input, parts.manifest, parts.chosen, notices) : input.open(),
          AdjacentFiles.leftOut(parts));
    }
    // A base that no manifest lists stands for its whole AOF.
    Path file = listed.get(0).path().orElseThrow();
    Path manifest = file.resolveSibling(FileName.of(file).manifest());
    List<Entry> whole = new AofParts(manifest).aofWithBase(listed.get(0).name());
    if (!whole.isEmpty() && !FileName.of(output).isSnapshot()) {
      return new Source(open(input, manifest, whole, notices), List.of());
    }
    return new Source(input.open(), List.of());
  }

  /** Opens {@code files} in place of those of the manifest, and says which seem to be missing. */
  private static AofReader open(AofInput input, Path manifest, List<Entry> files, Notices notices)
      throws IOException {
    String names = files.stream().map(Entry::name).collect(Collectors.joining(", "));
    notices.add(Notice.Kind.INFO, manifest, "rebuilt the manifest from the file names: " + names);
    Entry first = files.get(0);
    boolean hasBase = first.type() == AofManifest.Type.BASE;
    if (!hasBase && first.sequence() > 1) {
      String text =
          "gap: there is no base file, so the data from before " + first.name() + " is lost";
      notices.add(Notice.Kind.DATA_LOST, manifest, text);
    } else if (hasBase && files.size() == 1) {
      String text = "there is no incremental file, so any writes after the base are lost";
      notices.add(Notice.Kind.UNCERTAIN, manifest, text);
    }
    for (int i = hasBase ? 2 : 1; i < files.size(); i++) {
      long from = files.get(i - 1).sequence() + 1;
      long to = files.get(i).sequence() - 1;
      if (from <= to) {
        String numbers = from + (from < to ? " to " + to : "");
        String text = "gap: there is no incremental file " + numbers + ", so those writes are lost";
        notices.add(Notice.Kind.DATA_LOST, manifest, text);
      }
    }
    return input.openOnDisk(manifest, new AofManifest(files));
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

  private static void copy(Survey survey, SalvageLog log, boolean keepUnfinished)
      throws IOException {
    for (FileSurvey file : survey.files) {
      log.begin(file.file);
      if (file.isMissing()) {
        log.lost("gap: the file is missing, and its writes are lost");
      } else if (file.isEmptyBase()) {
        log.lost("gap: the base is empty, and its keys are lost");
      } else {
        try (var bytes = new FileBytes(file.file.path().orElseThrow());
            PartWriter out = log.target.add(file.file)) {
          copy(file, bytes, out, log, keepUnfinished);
          out.finish();
        }
      }
    }
    if (!log.hasRecoveredAny() && survey.status() != Status.OK) {
      throw new ToolException(
          ToolException.Reason.NOTHING_RECOVERED,
          "no key or command could be recovered, so nothing was written");
    }
  }

  private static void copy(
      FileSurvey file, FileBytes bytes, PartWriter out, SalvageLog log, boolean keepUnfinished)
      throws IOException {
    long start = 0;
    if (bytes.matches(0, ByteOrderMark.UTF_8)) {
      log.info("left out the byte-order mark");
      start = ByteOrderMark.UTF_8.length();
    }

    AofException unread = file.unreadSnapshot;
    SnapshotPlan plan = unread != null ? null : SnapshotPlan.of(file, bytes, start);
    if (unread != null) {
      log.info("copied the snapshot unread, because its checksum holds but " + unread.detail());
      out.copy(bytes, 0, file.snapshotLength);
      log.recoveredOther = true;
      start = SnapshotSalvage.afterPadding(log, file, bytes, file.snapshotLength);
    } else if (plan != null) {
      start = new SnapshotSalvage(log, file, bytes, plan, out).copy();
    } else {
      log.target.useDirectory("the input is not a snapshot");
      if (bytes.matches(start, "\0") && file.file.manifestEntry().type() == AofManifest.Type.BASE) {
        log.uncertain(
            "the start is lost, and no key is left to show whether this was a snapshot. If it was,"
                + " what looks like commands is the content of its strings");
      }
    }
    boolean afterGap = plan != null && !plan.hasEnd();
    PartWriter.Mark afterSnapshot = out.mark();
    long commands = new CommandSalvage(log, bytes, out, start, keepUnfinished).copy(afterGap);
    if (commands > 0) {
      log.target.useDirectory("commands follow the snapshot");
    } else if (log.target.isSnapshotFile()) {
      out.rollBack(afterSnapshot); // Only annotations can have been written.
    }
    log.commands += commands;
  }
}
