package io.respcodec.cli.aof.check;

import io.respcodec.cli.aof.files.Advice;
import io.respcodec.cli.aof.files.AofSource;
import io.respcodec.cli.terminal.Failure;
import io.respcodec.cli.terminal.JsonLines;
import io.respcodec.cli.terminal.MessageParts;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.cli.terminal.Text;
import io.respcodec.nio.aof.AofException;
import io.respcodec.tools.AofCheck;
import io.respcodec.tools.report.CheckReport;
import io.respcodec.tools.report.FileReport;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.Problem;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "check",
    description =
        "Checks an AOF or an RDB snapshot. For any damage, it prints the place, the likely cause"
            + " and what to do.",
    footer = {"  resp aof check appendonlydir", "  resp aof check --json < appendonly.aof.gz"})
public final class Check implements Callable<Integer> {
  private static final int SHOWN_BYTES = 32;

  private final Terminal terminal;

  @Option(names = "--json", description = "Print one JSON object.")
  private boolean json;

  @Option(
      names = "--deep",
      description =
          "Also check inside every snapshot value, and find duplicate keys. This takes 11 to 22"
              + " bytes of memory for each key.")
  private boolean deep;

  @Mixin private final AofSource source = new AofSource();

  public Check(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public Integer call() throws IOException {
    AofCheck check = source.tool(terminal, AofCheck::of, AofCheck::of);
    check.limits(source.limits()).onProgress(terminal::progress);
    CheckReport report = (deep ? check.deep() : check).run();
    var advice = new Advice(source, report);
    if (json) {
      new CheckJson(JsonLines.open(terminal), report, advice).print();
    } else {
      print(report, advice);
    }
    return AofSource.exitCode(report.status());
  }

  private void print(CheckReport report, Advice advice) throws IOException {
    for (FileReport file : report.files()) {
      line(file.name() + ": " + summary(file, CheckJson.problemsOf(report, file)));
    }
    for (Problem problem : report.problems()) {
      line("");
      print(problem, advice);
    }
    if (!report.isOk()) {
      line("");
    }
    printNotices(report, false);
    line(
        CheckJson.label(report.status())
            + ": "
            + MessageParts.count(report.snapshotKeys(), "snapshot key")
            + " and "
            + MessageParts.count(report.commands(), "command")
            + (report.isOk() ? "" : " could be read"));
    printNotices(report, true);
  }

  private void printNotices(CheckReport report, boolean ofSecondAof) throws IOException {
    for (Notice notice : report.notices()) {
      if (Advice.isOfSecondAof(notice) == ofSecondAof) {
        line(notice + Advice.after(notice));
      }
    }
  }

  private void print(Problem problem, Advice advice) throws IOException {
    line(Advice.headline(problem));
    byte[] bytes = problem.bytes().bytes();
    if (bytes.length > 0) {
      byte[] shown = Arrays.copyOf(bytes, Math.min(bytes.length, SHOWN_BYTES));
      line("  Bytes: " + Text.quoted(shown) + (shown.length < bytes.length ? "..." : ""));
    }
    line("  Cause: " + problem.cause() + ".");
    String alternative = advice.alternative(problem);
    if (!alternative.isEmpty()) {
      line("  First: " + alternative);
    }
    line((alternative.isEmpty() ? "  Next:  " : "  Else:  ") + advice.nextStep(problem));
  }

  private static String summary(FileReport file, List<Problem> problems) {
    if (problems.stream().anyMatch(each -> each.kind() == AofException.Kind.MISSING_FILE)) {
      return "missing";
    }
    var text = new StringBuilder(CheckJson.label(file.status()));
    text.append(", ").append(MessageParts.count(file.size(), "byte"));
    // No part of a damaged snapshot loads, but "valid up to 0" would suggest that no key survives.
    boolean badSnapshot = file.validUpTo() == 0 && file.snapshot().isPresent();
    if (!badSnapshot
        && file.validUpTo() < file.size()
        && AofSource.exitCode(file.status()) == Failure.DAMAGED) {
      text.append(", valid up to ").append(file.validUpTo());
    }
    if (file.snapshot().isPresent()) {
      FileReport.Snapshot snapshot = file.snapshot().get();
      text.append(", ").append(snapshot.header()).append(" snapshot of ");
      text.append(MessageParts.count(snapshot.keys(), "key"));
      if (snapshot.length().isPresent() && snapshot.checksum() == FileReport.Checksum.NONE) {
        text.append(" with no checksum");
      }
    }
    if (file.snapshot().isEmpty() || file.commands() > 0) {
      text.append(", ").append(MessageParts.count(file.commands(), "command"));
    }
    return text.toString();
  }

  private void line(String text) throws IOException {
    terminal.print(Text.plain(text) + "\n");
  }
}
