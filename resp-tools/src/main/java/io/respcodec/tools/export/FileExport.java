package io.respcodec.tools.export;

import io.respcodec.nio.aof.AofReader;
import io.respcodec.tools.files.AofInput;
import io.respcodec.tools.files.ChangeGuard;
import io.respcodec.tools.files.NewAof;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.files.Phrases;
import io.respcodec.tools.report.ExportReport;
import io.respcodec.tools.select.DatabaseMap;
import io.respcodec.tools.select.Selection;
import io.respcodec.tools.select.Selector;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** Writes a selection as a new AOF directory or snapshot file, for a stopped server. */
public final class FileExport {
  private FileExport() {}

  public static ExportReport run(ExportSettings settings, Path output) throws IOException {
    Selection selection = settings.selection;
    Notices notices = settings.input.newNotices();
    try (AofReader reader = settings.input.openOnDisk("filter");
        var result = new NewAof(output, reader, false);
        OutputParts parts =
            settings.target == null
                ? new CopiedParts(result, reader, selection, notices)
                : new TranslatedParts(result, reader.files(), settings, notices)) {
      var guard = new ChangeGuard(reader);
      if (settings.target == null && !selection.editsEntries()) {
        reader.truncateArguments(AofInput.NAMES_ONLY);
      }
      var selector = new Selector(selection, Selector.Purpose.FILES, notices, parts.output());
      selector.run(reader, settings.input.newProgress(reader));
      List<ExportReport.Loss> losses = parts.finish(selector.stoppedIn());
      long keys = selector.keys() - parts.keysLeftOut;
      notices.info(
          "Kept "
              + Phrases.count(keys, "snapshot key")
              + " and "
              + Phrases.count(selector.commands(), "command")
              + ".");
      DatabaseMap.warnOfCollisions(selection, notices);
      new TargetWarnings(notices).usesDatabase(selector.databases().highest());
      result.commit(notices);
      guard.warnIfStale(notices);
      return new ExportReport(keys, selector.commands(), losses, notices.toList());
    }
  }
}
