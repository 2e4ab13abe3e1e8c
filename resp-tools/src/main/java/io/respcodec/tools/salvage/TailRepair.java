package io.respcodec.tools.salvage;

import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.disk.Disk;
import io.respcodec.nio.disk.TailCut;
import io.respcodec.tools.diagnosis.FileSurvey;
import io.respcodec.tools.diagnosis.Survey;
import io.respcodec.tools.files.AofInput;
import io.respcodec.tools.files.ChangeGuard;
import io.respcodec.tools.report.CheckReport;
import io.respcodec.tools.report.CutReport;
import io.respcodec.tools.report.Problem;
import io.respcodec.tools.report.ToolException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Truncates a torn tail, if a check finds that this is the AOF's only damage. */
public final class TailRepair {
  private TailRepair() {}

  /** Saves the tail in {@code directory}, or beside its file if that is null. */
  public static CutReport run(AofInput input, @Nullable Path directory, boolean dryRun)
      throws IOException {
    ChangeGuard guard;
    try (AofReader reader = input.openOnDisk("repair")) {
      guard = new ChangeGuard(reader);
    }
    Survey survey = Survey.of(input, false);
    CheckReport check = survey.report(input.newNotices());
    long unread = survey.files.stream().filter(file -> file.unreadSnapshot != null).count();
    long tails =
        check.problems().stream().filter(each -> each.remedy() == Problem.Remedy.CUT_TAIL).count();
    if (check.problems().size() > unread + tails) {
      throw new ToolException(check);
    }
    for (FileSurvey file : survey.files) {
      AofException fault = file.fault;
      if (fault != null) {
        long end = fault.validUpTo();
        var cut = new TailCut(file.file.path().orElseThrow(), end, directory);
        guard.requireNoWriter();
        if (!dryRun) {
          apply(cut, guard);
        }
        return new CutReport(check, end, file.file.size() - end, Optional.of(cut.backup()));
      }
    }
    return new CutReport(check, 0, 0, Optional.empty());
  }

  private static void apply(TailCut cut, ChangeGuard guard) throws IOException {
    try {
      cut.apply(new Disk(), guard::requireUnchanged);
    } catch (TailCut.NotSavedException e) {
      var refusal =
          new ToolException(
              ToolException.Reason.BACKUP_FAILED,
              "cannot save the bytes to cut, so nothing was changed");
      refusal.initCause(e.getCause());
      throw refusal;
    }
  }
}
