package io.respcodec.cli.aof.repair;

import io.respcodec.cli.aof.files.AofSource;
import io.respcodec.cli.aof.files.NewAof;
import io.respcodec.cli.aof.files.PartWriter;
import io.respcodec.cli.aof.files.Status;
import io.respcodec.cli.aof.survey.FileReport;
import io.respcodec.cli.aof.survey.Survey;
import io.respcodec.cli.terminal.Failure;
import io.respcodec.cli.terminal.Phrases;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.aof.SnapshotRecord;
import io.respcodec.nio.damage.FileBytes;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** Copies all that can be recovered of an AOF, and reports what is lost and what is uncertain. */
public final class AofSalvage {
  private static final String BYTE_ORDER_MARK = "\357\273\277";

  /** A key with an empty name and an empty value, which is what zeros read as. */
  private static final String ZEROS_AS_KEY = "\0\0\0";

  private final Terminal terminal;
  private final NewAof target;
  private long keys;
  private long commands;

  private AofSalvage(Terminal terminal, NewAof target) {
    this.terminal = terminal;
    this.target = target;
  }

  /** Salvages what {@code reader} has yet to read into the new directory {@code output}. */
  public static void run(Terminal terminal, AofReader reader, Path output, boolean dryRun)
      throws IOException {
    var guard = new ChangeGuard(reader);
    try (var directory = new NewAof(output, reader, dryRun)) {
      new AofSalvage(terminal, directory).copy(new Survey(reader, terminal, null));
      guard.requireUnchanged();
      directory.commit(terminal);
    }
  }

  private void copy(Survey survey) throws IOException {
    AofException badManifest = survey.manifestFault;
    if (badManifest != null) {
      if (badManifest.detail().contains("out of the directory") || survey.files.isEmpty()) {
        throw badManifest;
      }
      terminal.note(String.valueOf(badManifest.getMessage()));
      terminal.note(
          "Only the files of the lines that a server takes are copied: "
              + survey.files.stream().map(report -> report.file.name()).toList());
    }
    for (FileReport report : survey.files) {
      if (report.isMissing()) {
        terminal.note(report.file.name() + ": gap: the file is missing, and its writes are lost");
        continue;
      }
      try (var bytes = new FileBytes(report.file.path().orElseThrow());
          PartWriter out = target.add(report.file)) {
        copy(report, bytes, out);
        out.finish();
      }
    }
    if (keys + commands == 0 && survey.status() != Status.OK) {
      throw Failure.damaged("no key or command could be recovered, so nothing was written");
    }
    terminal.note(
        "Recovered "
            + Phrases.count(keys, "snapshot key")
            + " and "
            + Phrases.count(commands, "command")
            + ".");
  }

  private void copy(FileReport report, FileBytes bytes, PartWriter out) throws IOException {
    String name = report.file.name();
    long start = 0;
    if (bytes.matches(0, BYTE_ORDER_MARK)) {
      terminal.note(name + ": left out the byte-order mark");
      start = BYTE_ORDER_MARK.length();
    }
    boolean lost = false;
    if (bytes.matches(start, "REDIS") || bytes.matches(start, "VALKEY")) {
      var snapshot = new SnapshotCopy(report, bytes, start);
      lost = !snapshot.copyTo(out);
      start = snapshot.end;
    }
    commands += new CommandSalvage(terminal, name, bytes, out, start).copy(lost);
  }

  /** Copies a snapshot's records up to the first that cannot be read. */
  private final class SnapshotCopy {
    private final FileReport report;
    private final FileBytes bytes;
    private final long start;
    private boolean hasChecksum = true;

    /** The end of the last record copied. */
    long end;

    SnapshotCopy(FileReport report, FileBytes bytes, long start) {
      this.report = report;
      this.bytes = bytes;
      this.start = start;
      this.end = start;
    }

    /** Returns whether the snapshot's end was found. */
    boolean copyTo(PartWriter out) throws IOException {
      String name = report.file.name();
      InputStream in = Files.newInputStream(report.file.path().orElseThrow());
      try (AofReader reader = AofReader.open(in, name).truncateArguments(AofSource.NAMES_ONLY)) {
        in.skipNBytes(start);
        if (copyRecords(reader, out)) {
          if (report.badChecksum != null || start > 0) {
            terminal.note(
                name + ": uncertain: no checksum vouches for the snapshot; any value may be wrong");
          }
          return true;
        }
      } catch (AofException e) {
        if (e.kind() != AofException.Kind.BAD_SNAPSHOT) {
          throw e;
        }
      }
      out.endSnapshot(hasChecksum);
      terminal.note(
          name
              + ": the snapshot is lost from offset "
              + end
              + " on. Uncertain: no checksum vouches for the keys before that, and later commands"
              + " may act on keys that are gone");
      return false;
    }

    private boolean copyRecords(AofReader reader, PartWriter out) throws IOException {
      boolean damaged = report.snapshotLength == 0 || report.badChecksum != null;
      for (AofEntry entry; (entry = reader.next()) != null; ) {
        if (damaged && bytes.matches(start + entry.offset(), ZEROS_AS_KEY)) {
          break;
        }
        out.copySnapshotEntry(bytes, start, entry);
        end = start + entry.offset() + entry.size();
        terminal.progress(end, bytes.size());
        if (!(entry instanceof SnapshotRecord record)) {
          keys++;
        } else if (record.kind() == SnapshotRecord.Kind.HEADER) {
          hasChecksum = !record.name().matches("REDIS000[1-4]");
        } else if (record.kind() == SnapshotRecord.Kind.END) {
          return true;
        }
      }
      return false;
    }
  }
}
