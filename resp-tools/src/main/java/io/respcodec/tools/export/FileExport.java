package io.respcodec.tools.export;

import static io.respcodec.tools.select.Selector.Purpose.FILES;
import static java.util.Objects.requireNonNull;

import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.tools.files.AofInput;
import io.respcodec.tools.files.ChangeGuard;
import io.respcodec.tools.files.NewAof;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.files.PartWriter;
import io.respcodec.tools.files.Phrases;
import io.respcodec.tools.report.ExportReport;
import io.respcodec.tools.select.Selection;
import io.respcodec.tools.select.SelectionOutput;
import io.respcodec.tools.select.Selector;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Writes a selection as a new AOF directory or snapshot file, for a stopped server. */
public final class FileExport implements Closeable {
  /** Writes what is kept of each file. It calls {@link #advanceTo} as it enters each one. */
  interface Parts extends SelectionOutput, Closeable {
    /** Returns the counterpart of {@code file} in the new AOF, which may be the current one. */
    PartWriter start(AofFile file) throws IOException;

    /** Completes the last file before it is synced, and returns the losses. */
    List<ExportReport.Loss> complete() throws IOException;

    @Override
    default void close() throws IOException {}
  }

  final NewAof result;
  private final Iterator<AofFile> files;
  private @Nullable String name;
  private @Nullable PartWriter out;

  /** How many of the selected keys could not be written. */
  long keysLeftOut;

  private FileExport(NewAof result, List<AofFile> files) {
    this.result = result;
    this.files = files.iterator();
  }

  public static ExportReport run(ExportSettings settings, Path output) throws IOException {
    Selection selection = settings.selection;
    Notices notices = settings.input.newNotices();
    try (AofReader reader = settings.input.openOnDisk("filter");
        var result = new NewAof(output, reader, false);
        var export = new FileExport(result, reader.files());
        Parts parts =
            settings.target == null
                ? new CopiedParts(export, reader, selection, notices)
                : new TranslatedParts(export, settings, notices)) {
      var guard = new ChangeGuard(reader);
      if (settings.target == null && !selection.editsEntries()) {
        reader.truncateArguments(AofInput.NAMES_ONLY);
      }
      var selector = new Selector(selection, FILES, settings.input, reader, notices, parts);
      selector.run();
      export.advanceTo(selector.stoppedIn, parts);
      List<ExportReport.Loss> losses = parts.complete();
      if (export.out != null) {
        export.out.finish();
      }
      long keys = selector.keys - export.keysLeftOut;
      notices.info(
          "Kept "
              + Phrases.count(keys, "snapshot key")
              + " and "
              + Phrases.count(selector.commands, "command")
              + ".");
      var warnings = new TargetWarnings(notices);
      warnings.merges(selection.destinations);
      warnings.usesDatabase(selector.highestDatabase());
      result.commit(notices);
      guard.warnIfStale(notices);
      return new ExportReport(keys, selector.commands, losses, notices.toList());
    }
  }

  PartWriter out() {
    return requireNonNull(out);
  }

  /** Starts each file up to the one named, or up to the last for null. Some may stay empty. */
  void advanceTo(@Nullable String wanted, Parts parts) throws IOException {
    while (files.hasNext() && (wanted == null || !wanted.equals(name))) {
      AofFile file = files.next();
      name = file.name();
      PartWriter previous = out;
      out = parts.start(file);
      if (previous != null && !previous.equals(out)) {
        try (previous) {
          previous.finish();
        }
      }
    }
  }

  @Override
  public void close() throws IOException {
    if (out != null) {
      out.close();
    }
  }
}
