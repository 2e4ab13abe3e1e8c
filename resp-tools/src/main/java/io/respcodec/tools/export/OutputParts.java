package io.respcodec.tools.export;

import static java.util.Objects.requireNonNull;

import io.respcodec.nio.aof.AofFile;
import io.respcodec.tools.files.PartWriter;
import io.respcodec.tools.report.ExportReport;
import io.respcodec.tools.select.SelectionOutput;
import java.io.Closeable;
import java.io.IOException;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Writes what is kept of each file to that file's counterpart in a new AOF. */
abstract class OutputParts implements Closeable {
  private final Iterator<AofFile> files;
  private @Nullable String name;
  private @Nullable PartWriter out;

  /** How many of the selected keys could not be written. */
  long keysLeftOut;

  OutputParts(List<AofFile> files) {
    this.files = files.iterator();
  }

  /** Returns what receives the selection. It calls {@link #advanceTo} as it enters each file. */
  abstract SelectionOutput output();

  /** Starts the counterpart of {@code file}, through {@link #switchTo} if it is a new file. */
  abstract void start(AofFile file) throws IOException;

  /** Completes the last file before it is synced, and returns the losses. */
  abstract List<ExportReport.Loss> complete() throws IOException;

  /** Writes whatever is held for the current counterpart. */
  void flush() throws IOException {}

  final PartWriter out() {
    return requireNonNull(out);
  }

  final void switchTo(PartWriter next) throws IOException {
    try (PartWriter previous = out) {
      try {
        finishPart(previous);
      } finally {
        out = next;
      }
    }
  }

  private void finishPart(@Nullable PartWriter part) throws IOException {
    if (part != null) {
      flush();
      part.finish();
    }
  }

  /** Ends the AOF with the named file, or with the last one for null, and returns the losses. */
  final List<ExportReport.Loss> finish(@Nullable String last) throws IOException {
    advanceTo(last);
    List<ExportReport.Loss> losses = complete();
    finishPart(out);
    return losses;
  }

  /** Starts each file up to the one named. Some may stay empty. */
  final void advanceTo(@Nullable String wanted) throws IOException {
    while (files.hasNext() && (wanted == null || !wanted.equals(name))) {
      AofFile file = files.next();
      name = file.name();
      start(file);
    }
  }

  @Override
  public void close() throws IOException {
    if (out != null) {
      out.close();
    }
  }
}
