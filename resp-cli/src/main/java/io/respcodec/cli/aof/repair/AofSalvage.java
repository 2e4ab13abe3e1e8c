package io.respcodec.cli.aof.repair;

import io.respcodec.cli.aof.files.ChangeGuard;
import io.respcodec.cli.aof.files.NewAof;
import io.respcodec.cli.aof.files.PartWriter;
import io.respcodec.cli.aof.files.Status;
import io.respcodec.cli.aof.survey.FileReport;
import io.respcodec.cli.aof.survey.Survey;
import io.respcodec.cli.terminal.Failure;
import io.respcodec.cli.terminal.Phrases;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofManifest;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.damage.FileBytes;
import io.respcodec.nio.rdb.Trailer;
import java.io.IOException;
import java.nio.file.Path;

/** Copies all that can be recovered of an AOF, and reports what is lost and what is uncertain. */
public final class AofSalvage {
  private static final String BYTE_ORDER_MARK = "\357\273\277";

  private final Terminal terminal;
  private final NewAof target;
  private final boolean keepUnfinished;
  private long keys;
  private long commands;

  private AofSalvage(Terminal terminal, NewAof target, boolean keepUnfinished) {
    this.keepUnfinished = keepUnfinished;
    this.terminal = terminal;
    this.target = target;
  }

  /** Salvages what {@code reader} has yet to read into the new directory {@code output}. */
  public static void run(
      Terminal terminal, AofReader reader, Path output, boolean dryRun, boolean keepUnfinished)
      throws IOException {
    var guard = new ChangeGuard(reader);
    try (var directory = new NewAof(output, reader, dryRun)) {
      new AofSalvage(terminal, directory, keepUnfinished).copy(Survey.of(reader, terminal));
      guard.requireUnchanged();
      directory.commit(terminal);
      guard.warnIfStale(terminal);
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
      AofException fault = report.fault;
      // What we cannot read is no damage, and salvage would throw it away.
      if (fault != null
          && fault.kind() == AofException.Kind.UNSUPPORTED
          && !fault.detail().endsWith(Trailer.UNDECIDED)) {
        throw fault;
      }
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
    boolean afterGap = false;
    SnapshotSalvage snapshot = SnapshotSalvage.of(terminal, report, bytes, start);
    if (snapshot != null) {
      keys += snapshot.copyTo(out);
      start = snapshot.commandsStart();
      afterGap = !snapshot.hasEnd();
    } else if (bytes.matches(start, "\0")
        && report.file.manifestEntry().type() == AofManifest.Type.BASE) {
      terminal.note(
          name
              + ": uncertain: the start is lost, and no key is left to show whether this was a snapshot. If it was, what looks like commands is the content of its strings");
    }
    commands +=
        new CommandSalvage(terminal, name, bytes, out, start, keepUnfinished).copy(afterGap);
  }
}
