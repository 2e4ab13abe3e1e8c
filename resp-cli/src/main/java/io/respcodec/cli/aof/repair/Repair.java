package io.respcodec.cli.aof.repair;

import static java.util.Objects.requireNonNull;

import io.respcodec.cli.aof.files.AofSource;
import io.respcodec.cli.aof.files.ChangeGuard;
import io.respcodec.cli.aof.survey.Diagnosis;
import io.respcodec.cli.aof.survey.Survey;
import io.respcodec.cli.terminal.Failure;
import io.respcodec.cli.terminal.LimitOptions;
import io.respcodec.cli.terminal.Phrases;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "repair",
    description = {
      "Makes an AOF loadable and loses nothing. Stop the server first.",
      "It cuts a damaged tail, after saving it in a .cut file beside the original. For any other"
          + " damage it changes nothing; --salvage then writes a new AOF."
    },
    footer = {
      "  resp aof repair appendonlydir",
      "  resp aof repair appendonlydir --salvage -o salvaged"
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
      paramLabel = "DIR",
      description = "The new directory for --salvage.")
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
          "Save the .cut file in this directory, as on another disk when the AOF's is full.")
  private @Nullable Path copyTo;

  @Mixin private final AofSource source = new AofSource();

  public Repair(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public Integer call() throws IOException {
    if (salvage != (output != null)) {
      throw Failure.unusable("--salvage and -o DIR go together; a plain repair works in place");
    }
    if (salvage ? copyTo != null : keepUnfinished) {
      throw Failure.unusable(
          "--keep-unfinished goes with --salvage, and --copy-to with a plain repair");
    }
    try (AofReader reader = source.openOnDisk(terminal, "repair")) {
      if (output == null) {
        var guard = new ChangeGuard(reader);
        cut(Survey.of(source, terminal, false), guard);
      } else {
        AofSalvage.run(terminal, reader, output, dryRun, keepUnfinished);
      }
    } catch (AofException e) {
      throw source.failure(e);
    }
    return 0;
  }

  private void cut(Survey survey, ChangeGuard guard) throws IOException {
    List<Diagnosis> diagnoses = Diagnosis.of(survey);
    for (Survey.Warning warning : survey.warnings) {
      terminal.note(warning.line());
    }
    if (diagnoses.isEmpty()) {
      terminal.note("The AOF is whole; there is nothing to repair.");
      return;
    }
    for (Diagnosis diagnosis : diagnoses) {
      terminal.note(LimitOptions.withFlags(String.valueOf(diagnosis.fault().getMessage())));
    }
    for (Diagnosis diagnosis : diagnoses) {
      if (diagnosis.remedy() != Diagnosis.Remedy.CUT) {
        terminal.note("Cause: " + diagnosis.cause() + ".");
        if (diagnosis.atStake() > 0) {
          terminal.note(diagnosis.choice(source));
        }
        String message = "nothing was changed. " + diagnosis.advice(source, false);
        throw survey.status().isDamage() ? Failure.damaged(message) : Failure.unusable(message);
      }
    }
    Diagnosis tail = diagnoses.get(0);
    AofFile file = requireNonNull(tail.report()).file;
    var cut = new TailCut(file.path().orElseThrow(), tail.fault().validUpTo(), copyTo);
    guard.requireNoWriter();
    if (!dryRun) {
      cut.apply(guard);
    }
    if (!tail.aside().isEmpty()) {
      terminal.note(tail.aside());
    }
    terminal.note(
        (dryRun ? "Would cut " : "Cut ")
            + Phrases.count(file.size() - tail.fault().validUpTo(), "byte")
            + " at offset "
            + tail.fault().validUpTo()
            + (dryRun ? " and save a copy in " : " and saved a copy in ")
            + cut.backup());
    if (tail.atStake() > 0) {
      terminal.note(
          tail.choice(source)
              + (dryRun ? "" : " after appending the copy to " + file.name() + " again"));
    }
  }
}
