package io.respcodec.cli.aof.check;

import io.respcodec.cli.aof.files.AofSource;
import io.respcodec.cli.aof.survey.Diagnosis;
import io.respcodec.cli.aof.survey.FileReport;
import io.respcodec.cli.aof.survey.Survey;
import io.respcodec.cli.terminal.JsonLines;
import io.respcodec.cli.terminal.LimitOptions;
import io.respcodec.cli.terminal.Phrases;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.cli.terminal.Text;
import io.respcodec.nio.aof.AofException;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "check",
    description = "Says whether an AOF is whole and, if not, where, why and what to do.",
    footer = {"  resp aof check appendonlydir", "  resp aof check --json < appendonly.aof.gz"})
public final class Check implements Callable<Integer> {
  private static final int SHOWN_BYTES = 32;

  private final Terminal terminal;

  @Option(names = "--json", description = "Print one JSON object.")
  private boolean json;

  @Option(
      names = "--deep",
      description =
          "Also check inside every value, and find keys that come twice. It takes 11 to 22 bytes of memory a key.")
  private boolean deep;

  @Mixin private final AofSource source = new AofSource();

  public Check(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public Integer call() throws IOException {
    Survey survey = Survey.of(source, terminal, deep);
    List<Diagnosis> diagnoses = Diagnosis.of(survey);
    if (json) {
      new CheckJson(JsonLines.open(terminal), source, diagnoses).print(survey);
    } else {
      print(survey, diagnoses);
    }
    return survey.status().exitCode;
  }

  private void print(Survey survey, List<Diagnosis> diagnoses) throws IOException {
    for (FileReport report : survey.files) {
      line(report.file.name() + ": " + summary(report));
    }
    for (Diagnosis diagnosis : diagnoses) {
      AofException fault = diagnosis.fault();
      line("");
      line(LimitOptions.withFlags(String.valueOf(fault.getMessage())));
      byte[] excerpt = diagnosis.bytes();
      if (excerpt.length > 0) {
        byte[] shown = Arrays.copyOf(excerpt, Math.min(excerpt.length, SHOWN_BYTES));
        line("  Bytes: " + Text.quoted(shown) + (shown.length < excerpt.length ? "..." : ""));
      }
      line("  Cause: " + diagnosis.cause() + ".");
      String choice = diagnosis.choice(source);
      if (!choice.isEmpty()) {
        line("  First: " + choice);
      }
      line(
          (choice.isEmpty() ? "  Next:  " : "  Else:  ")
              + diagnosis.advice(source, diagnoses.size() == 1));
    }
    if (!diagnoses.isEmpty()) {
      line("");
    }
    for (Survey.Warning warning : survey.warnings) {
      line(warning.line());
    }
    line(
        survey.status().label()
            + ": "
            + Phrases.count(survey.snapshotKeys(), "snapshot key")
            + " and "
            + Phrases.count(survey.commands(), "command")
            + (diagnoses.isEmpty() ? "" : " could be read"));
  }

  private static String summary(FileReport report) {
    if (report.isMissing()) {
      return "missing";
    }
    var text = new StringBuilder(report.status().label());
    text.append(", ").append(Phrases.count(report.file.size(), "byte"));
    if (report.fault != null && report.status().isDamage()) {
      text.append(", valid up to ").append(report.validUpTo());
    }
    if (report.header != null) {
      text.append(", ").append(report.header).append(" snapshot of ");
      text.append(Phrases.count(report.keys, "key"));
      text.append(report.snapshotLength > 0 && !report.hasChecksum ? " with no checksum" : "");
    }
    if (report.header == null || report.commands > 0) {
      text.append(", ").append(Phrases.count(report.commands, "command"));
    }
    return text.toString();
  }

  private void line(String text) throws IOException {
    terminal.print(Text.plain(text) + "\n");
  }
}
