package io.respcodec.cli.aof;

import static java.util.Objects.requireNonNull;

import io.respcodec.cli.Failure;
import io.respcodec.cli.LimitOptions;
import io.respcodec.cli.Terminal;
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
final class Repair implements Callable<Integer> {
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

  @Mixin private final AofSource source = new AofSource();

  Repair(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public Integer call() throws IOException {
    if (salvage != (output != null)) {
      throw Failure.unusable("--salvage and -o DIR go together; a plain repair works in place");
    }
    try (AofReader reader = source.openOnDisk(terminal, "repair")) {
      var unchanged = new Unchanged(reader);
      if (output == null) {
        cut(new Survey(reader, terminal, null), unchanged);
      } else {
        salvage(reader, output, unchanged);
      }
    } catch (AofException e) {
      throw source.failure(e);
    }
    return 0;
  }

  private void cut(Survey survey, Unchanged unchanged) throws IOException {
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
        String message = "nothing was changed. " + diagnosis.advice(source, false);
        throw survey.status().isDamage() ? Failure.damaged(message) : Failure.unusable(message);
      }
    }
    Diagnosis tail = diagnoses.get(0);
    AofFile file = requireNonNull(tail.report()).file;
    var cut = new TailCut(file.path().orElseThrow(), tail.fault().validUpTo());
    if (!dryRun) {
      cut.apply(unchanged);
    }
    if (!tail.aside().isEmpty()) {
      terminal.note(tail.aside());
    }
    terminal.note(
        (dryRun ? "Would cut " : "Cut ")
            + Words.count(file.size() - tail.fault().validUpTo(), "byte")
            + " at offset "
            + tail.fault().validUpTo()
            + (dryRun ? " and save a copy in " : " and saved a copy in ")
            + cut.backup());
  }

  private void salvage(AofReader reader, Path target, Unchanged unchanged) throws IOException {
    try (var directory = new NewAof(target, reader, dryRun)) {
      var survey = new Survey(reader, terminal, null);
      new Salvage(terminal, directory).copy(survey);
      unchanged.require();
      directory.commit(terminal);
    }
  }
}
