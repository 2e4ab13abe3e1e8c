package io.respcodec.cli.aof.repair;

import io.respcodec.cli.aof.files.Advice;
import io.respcodec.cli.aof.files.AofSource;
import io.respcodec.cli.terminal.Failure;
import io.respcodec.cli.terminal.MessageParts;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.nio.aof.AofException;
import io.respcodec.tools.AofRepair;
import io.respcodec.tools.report.CheckReport;
import io.respcodec.tools.report.CutReport;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.Problem;
import io.respcodec.tools.report.ToolException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "repair",
    description = {
      "Makes a damaged AOF or RDB snapshot loadable. Stop the server first.",
      "It truncates a torn tail, after saving those bytes in a .cut file beside the original. For"
          + " any other damage it changes nothing; use --salvage to write a repaired copy."
    },
    footer = {
      "  resp aof repair appendonlydir",
      "  resp aof repair appendonlydir --salvage -o salvaged",
      "  resp aof repair dump.rdb --salvage -o salvaged.rdb"
    })
public final class Repair implements Callable<Integer> {
  private final Terminal terminal;

  @Option(names = "--dry-run", description = "Say what would be done, and write nothing.")
  private boolean dryRun;

  @Option(
      names = "--salvage",
      description = "Copy everything that can be recovered to a new AOF, and report each gap.")
  private boolean salvage;

  @Option(
      names = {"-o", "--output"},
      paramLabel = "DIR|NAME.rdb",
      description =
          "Where --salvage writes: a new AOF directory or, if the input is a snapshot, a new .rdb file.")
  private @Nullable Path output;

  @Option(
      names = "--keep-unfinished",
      description =
          "With --salvage, keep the commands after a MULTI that never ends, as ordinary writes.")
  private boolean keepUnfinished;

  @Option(
      names = "--copy-to",
      paramLabel = "DIR",
      description =
          "Save the .cut file in this directory, for example when the AOF's disk is full.")
  private @Nullable Path copyTo;

  @Mixin private final AofSource source = new AofSource();

  public Repair(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public Integer call() throws IOException {
    if (salvage != (output != null)) {
      throw Failure.unusable(
          "--salvage and -o DIR go together; without them, repair works in place");
    }
    if (salvage ? copyTo != null : keepUnfinished) {
      throw Failure.unusable(
          "--keep-unfinished goes with --salvage, and --copy-to cannot be used with it");
    }
    AofRepair repair =
        AofRepair.of(source.pathFor("repair"))
            .limits(source.limits())
            .onProgress(terminal::progress);
    if (dryRun) {
      repair.dryRun();
    }
    var text = new SalvageText(terminal);
    repair.onNotice(text::notice);
    try {
      if (output == null) {
        print((copyTo == null ? repair : repair.saveTailIn(copyTo)).cutTail());
      } else {
        text.printKeys(
            (keepUnfinished ? repair.keepUnfinished() : repair).salvageTo(output),
            dryRun ? null : output);
      }
    } catch (AofException e) {
      throw source.failure(e);
    } catch (ToolException e) {
      text.finish();
      throw e.check().isPresent() ? refusal(e.check().get()) : AofSource.failure(e, advice(e));
    }
    text.finish();
    return 0;
  }

  private void print(CutReport cut) {
    CheckReport check = cut.before();
    printFindings(check);
    if (cut.savedIn().isEmpty()) {
      boolean hasUnlisted =
          check.notices().stream().anyMatch(notice -> notice.kind() == Notice.Kind.UNLISTED_FILE);
      String whole =
          hasUnlisted ? "The files that the manifest lists are whole" : "The AOF is whole";
      terminal.note(
          (check.isOk() ? whole : "The snapshot's checksum holds and the log is whole")
              + "; there is nothing to repair.");
      return;
    }
    Problem tail = check.problems().get(check.problems().size() - 1);
    if (!tail.explanation().isEmpty()) {
      terminal.note(tail.explanation());
    }
    terminal.note(
        (dryRun ? "Would cut " : "Cut ")
            + MessageParts.count(cut.bytesCut(), "byte")
            + " at offset "
            + cut.offset()
            + (dryRun ? " and save a copy in " : " and saved a copy in ")
            + cut.savedIn().get());
    if (tail.commandsAtStake() > 0) {
      terminal.note(
          new Advice(source, check).alternative(tail)
              + (dryRun ? "" : " after appending the copy to " + tail.fileName() + " again"));
    }
  }

  private void printFindings(CheckReport check) {
    check.problems().forEach(problem -> terminal.note(Advice.headline(problem)));
  }

  private Failure refusal(CheckReport check) {
    printFindings(check);
    Problem problem =
        check.problems().stream()
            .filter(each -> each.remedy() != Problem.Remedy.NONE)
            .findFirst()
            .orElse(check.problems().get(0));
    var advice = new Advice(source, check);
    terminal.note("Cause: " + problem.cause() + ".");
    if (problem.commandsAtStake() > 0) {
      terminal.note(advice.alternative(problem));
    }
    String message = "nothing was changed. " + advice.nextStep(problem);
    return AofSource.exitCode(check.status()) == Failure.DAMAGED
        ? Failure.damaged(message)
        : Failure.unusable(message);
  }

  private static String advice(ToolException refusal) {
    return refusal.reason() == ToolException.Reason.BACKUP_FAILED
            && refusal.getCause() instanceof IOException cause
        ? ": " + Failure.describe(cause) + ". To save them on another disk, add --copy-to DIR"
        : "";
  }
}
