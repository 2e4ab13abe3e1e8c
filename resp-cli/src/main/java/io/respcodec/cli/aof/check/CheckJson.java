package io.respcodec.cli.aof.check;

import com.fasterxml.jackson.core.JsonGenerator;
import io.respcodec.cli.aof.files.Advice;
import io.respcodec.cli.terminal.JsonLines;
import io.respcodec.cli.terminal.LimitOptions;
import io.respcodec.nio.aof.AofException;
import io.respcodec.tools.report.CheckReport;
import io.respcodec.tools.report.FileReport;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.Problem;
import io.respcodec.tools.report.Status;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Prints a check's report as one JSON object. */
final class CheckJson {
  private final JsonGenerator json;
  private final CheckReport report;
  private final Advice advice;

  CheckJson(JsonGenerator json, CheckReport report, Advice advice) {
    this.json = json;
    this.report = report;
    this.advice = advice;
  }

  static String label(Status status) {
    return status.name().toLowerCase(Locale.ROOT);
  }

  /** Returns a file's problems. The last is the one that ended its reading, if any did. */
  static List<Problem> problemsOf(CheckReport report, FileReport file) {
    return report.problems().stream()
        .filter(
            each ->
                each.kind() != AofException.Kind.BAD_MANIFEST
                    && each.fileName().equals(file.name()))
        .toList();
  }

  void print() throws IOException {
    json.writeStartObject();
    json.writeStringField("status", label(report.status()));
    json.writeNumberField("commands", report.commands());
    json.writeNumberField("snapshotKeys", report.snapshotKeys());
    for (Problem problem : report.problems()) {
      if (problem.kind() == AofException.Kind.BAD_MANIFEST) {
        json.writeObjectFieldStart("manifest");
        json.writeStringField("name", problem.fileName());
        problem(problem);
        json.writeEndObject();
      }
    }
    json.writeArrayFieldStart("files");
    for (FileReport file : report.files()) {
      file(file);
    }
    json.writeEndArray();
    json.writeArrayFieldStart("warnings");
    for (Notice notice : report.notices()) {
      json.writeStartObject();
      json.writeStringField("file", notice.fileName());
      json.writeNumberField("offset", Math.max(notice.offset(), 0));
      json.writeStringField("message", notice.message() + Advice.after(notice));
      json.writeEndObject();
    }
    json.writeEndArray();
    json.writeEndObject();
    JsonLines.endLine(json);
  }

  private void file(FileReport file) throws IOException {
    json.writeStartObject();
    json.writeStringField("name", file.name());
    json.writeNumberField("size", file.size());
    json.writeNumberField("validUpTo", file.validUpTo());
    json.writeStringField("status", label(file.status()));
    List<Problem> problems = problemsOf(report, file);
    String end = problems.isEmpty() ? "clean" : end(problems.get(problems.size() - 1));
    if (end != null) {
      json.writeStringField("end", end);
    }
    json.writeNumberField("commands", file.commands());
    Problem shown = null;
    for (Problem problem : problems) {
      // There is room for one problem: the first, unless only a later one has a remedy.
      if (shown == null || shown.remedy() == Problem.Remedy.NONE) {
        shown = problem;
      }
    }
    if (shown != null) {
      problem(shown);
    }
    if (file.snapshot().isPresent()) {
      snapshot(file.snapshot().get());
    }
    json.writeEndObject();
  }

  /** Returns how a file's commands end, or null if the reading did not get that far. */
  private static @Nullable String end(Problem last) {
    return switch (last.kind()) {
      case BAD_CHECKSUM -> "clean";
      case TRUNCATED -> "truncated";
      case OPEN_TRANSACTION -> "open-multi";
      case MALFORMED -> "malformed";
      default -> null;
    };
  }

  private void snapshot(FileReport.Snapshot snapshot) throws IOException {
    json.writeObjectFieldStart("rdb");
    json.writeStringField("header", snapshot.header());
    json.writeNumberField("version", Integer.parseInt(snapshot.header().replaceAll("[A-Z]", "")));
    json.writeBooleanField("complete", snapshot.length().isPresent());
    if (snapshot.length().isPresent()) {
      json.writeNumberField("length", snapshot.length().getAsLong());
      json.writeStringField(
          "checksum",
          switch (snapshot.checksum()) {
            case OK -> "ok";
            case NONE -> "zero";
            case MISMATCH -> "mismatch";
          });
    }
    counts("keys", snapshot.keysByDatabase());
    counts("types", snapshot.keysByType());
    json.writeEndObject();
  }

  private void problem(Problem problem) throws IOException {
    boolean isLimit = problem.kind() == AofException.Kind.LIMIT;
    json.writeStringField(
        "problem", isLimit ? LimitOptions.withFlags(problem.detail()) : problem.detail());
    json.writeNumberField("offset", problem.offset());
    json.writeFieldName("bytes");
    JsonLines.writeBytes(json, problem.bytes().bytes());
    json.writeStringField("cause", problem.cause());
    String step = advice.nextStep(problem);
    String alternative = advice.alternative(problem);
    json.writeStringField("advice", alternative.isEmpty() ? step : alternative + "\nElse: " + step);
    if (problem.commandsAtStake() > 0) {
      json.writeNumberField("commandsAtStake", problem.commandsAtStake());
    }
  }

  private void counts(String field, Map<Integer, Long> counts) throws IOException {
    json.writeObjectFieldStart(field);
    for (Map.Entry<Integer, Long> count : counts.entrySet()) {
      json.writeNumberField(count.getKey().toString(), count.getValue());
    }
    json.writeEndObject();
  }
}
