package io.respcodec.tools.files;

import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.SnapshotRecord;
import io.respcodec.nio.internal.ReaderAccess;
import io.respcodec.nio.rdb.Dialect;
import io.respcodec.tools.report.Notice;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Passes each notice of one run to the caller's listener, and collects them for the report. */
public final class Notices implements ReaderAccess.WarningListener {
  private final Consumer<? super Notice> listener;
  private final List<Notice> all = new ArrayList<>();

  public Notices(Consumer<? super Notice> listener) {
    this.listener = listener;
  }

  /** Returns a collector that has no listener, for a pass whose notices are repeated later. */
  public static Notices silent() {
    return new Notices(notice -> {});
  }

  public void add(Notice notice) {
    all.add(notice);
    listener.accept(notice);
  }

  /** Adds a notice about a whole file. */
  public void add(Notice.Kind kind, Path file, String message) {
    add(new Notice(kind, String.valueOf(file.getFileName()), -1, message, ""));
  }

  @Override
  public void warn(String fileName, long offset, String sentence) {
    add(new Notice(Notice.Kind.WARNING, fileName, offset, sentence, ""));
  }

  public void info(String message) {
    add(new Notice(Notice.Kind.INFO, message));
  }

  public void warn(String message) {
    add(new Notice(Notice.Kind.WARNING, message));
  }

  /** Warns if {@code entry} is the header of an RDB version that is newer than this library. */
  public void warnIfNewer(AofEntry entry) {
    if (entry instanceof SnapshotRecord record && record.kind() == SnapshotRecord.Kind.HEADER) {
      Dialect dialect = Dialect.ofHeader(record.name());
      if (dialect != null && dialect.isNewer()) {
        String message =
            record.name()
                + " is newer than any RDB version known here; it is read as far as its types are"
                + " known";
        add(new Notice(Notice.Kind.NEWER_VERSION, entry.file().name(), -1, message, record.name()));
      }
    }
  }

  /** Returns an immutable list of the notices so far. */
  public List<Notice> toList() {
    return List.copyOf(all);
  }
}
