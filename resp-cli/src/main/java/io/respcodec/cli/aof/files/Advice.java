package io.respcodec.cli.aof.files;

import io.respcodec.cli.terminal.LimitOptions;
import io.respcodec.cli.terminal.MessageParts;
import io.respcodec.nio.aof.AofException;
import io.respcodec.tools.report.CheckReport;
import io.respcodec.tools.report.FileReport;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.Problem;

/** Turns the problems and notices of a check into advice that names commands and flags. */
public final class Advice {
  private final AofSource source;
  private final CheckReport report;

  public Advice(AofSource source, CheckReport report) {
    this.source = source;
    this.report = report;
  }

  /** Returns the problem's place and detail, with flags in place of the library's settings. */
  public static String headline(Problem problem) {
    return problem.kind() == AofException.Kind.LIMIT
        ? LimitOptions.withFlags(problem.toString())
        : problem.toString();
  }

  /** Returns the text that follows a notice's message, which may be empty. */
  public static String after(Notice notice) {
    String subject = MessageParts.shell(notice.subject());
    return switch (notice.kind()) {
      case MODULE_NEEDED -> "; filter --drop-module " + notice.subject() + " removes its data";
      case UNKNOWN_COMMAND -> "; filter --drop-command removes it";
      case OUTDATED_MANIFEST -> "; repair --salvage rebuilds it from the file names";
      case UNFINISHED_TRANSACTION -> "; --keep-unfinished keeps them";
      case UNLISTED_FILE ->
          isOfSecondAof(notice)
              ? ". To recover the second one, run: resp aof repair "
                  + subject
                  + " --salvage -o recovered"
              : "";
      case DATA_LOST ->
          notice.subject().isEmpty() ? "" : ", as in: redis-cli -x FUNCTION LOAD < " + subject;
      default -> "";
    };
  }

  /** Returns whether a notice says that the directory holds a second AOF. That is printed last. */
  public static boolean isOfSecondAof(Notice notice) {
    return notice.kind() == Notice.Kind.UNLISTED_FILE && !notice.subject().isEmpty();
  }

  /** Returns what to do about a problem. */
  public String nextStep(Problem problem) {
    String step =
        switch (problem.remedy()) {
          case CUT_TAIL -> {
            FileReport file = fileOf(problem);
            yield "To cut "
                + MessageParts.count(file.size() - file.validUpTo(), "byte")
                + " and keep a copy, run: "
                + source.commandLine("repair");
          }
          case SALVAGE ->
              ifPartOfValue(problem)
                  + "To copy what can be saved, run: "
                  + repairOfWhole()
                  + " --salvage -o "
                  + (isLoneSnapshot() ? "salvaged.rdb" : "salvaged");
          case REPLACE -> "Get a good copy.";
          case RAISE_LIMIT ->
              "Run again with the flag raised. If no value is that large, the length itself is"
                  + " wrong, and repair --salvage reads past it.";
          case NONE -> "";
        };
    return (problem.explanation() + " " + step).strip();
  }

  /** Returns the other option where the bytes cannot tell which is right, or an empty string. */
  public String alternative(Problem problem) {
    return problem.commandsAtStake() == 0
        ? ""
        : "If the server was restarted on it and wrote on, "
            + MessageParts.count(problem.commandsAtStake(), "command")
            + " in it may be later writes; the bytes cannot tell. To keep them, run: "
            + repairOfWhole()
            + " --salvage --keep-unfinished -o salvaged";
  }

  /** Commands that follow an unfinished one may be the content of its last argument. */
  private String ifPartOfValue(Problem problem) {
    if (problem.laterCommandsAt().orElse(-1) <= problem.offset()
        || problem.kind() != AofException.Kind.TRUNCATED) {
      return "";
    }
    return "If they are only part of a value, filter with --before "
        + MessageParts.shell(problem.fileName() + ":" + fileOf(problem).validUpTo())
        + " leaves them out. ";
  }

  /** Returns the command line for the whole AOF, even if only one of its parts was given. */
  private String repairOfWhole() {
    for (Notice notice : report.notices()) {
      if (notice.kind() == Notice.Kind.PARTIAL_INPUT) {
        return "resp aof repair " + MessageParts.shell(notice.subject());
      }
    }
    return source.commandLine("repair");
  }

  private boolean isLoneSnapshot() {
    return source.isNamedLikeSnapshot()
        && report.commands() == 0
        && report.notices().stream().noneMatch(each -> each.kind() == Notice.Kind.PARTIAL_INPUT);
  }

  private FileReport fileOf(Problem problem) {
    return report.files().stream()
        .filter(file -> file.name().equals(problem.fileName()))
        .findFirst()
        .orElseThrow();
  }
}
