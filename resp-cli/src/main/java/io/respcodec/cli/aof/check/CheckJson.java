package io.respcodec.cli.aof.check;

import com.fasterxml.jackson.core.JsonGenerator;
import io.respcodec.cli.aof.files.AofSource;
import io.respcodec.cli.aof.survey.Diagnosis;
import io.respcodec.cli.aof.survey.FileReport;
import io.respcodec.cli.aof.survey.Survey;
import io.respcodec.cli.terminal.JsonLines;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Prints a survey as one JSON object. */
final class CheckJson {
  private final JsonGenerator json;
  private final AofSource source;
  private final List<Diagnosis> diagnoses;

  CheckJson(JsonGenerator json, AofSource source, List<Diagnosis> diagnoses) {
    this.json = json;
    this.source = source;
    this.diagnoses = diagnoses;
  }

  void print(Survey survey) throws IOException {
    json.writeStartObject();
    json.writeStringField("status", survey.status().label());
    json.writeNumberField("commands", survey.commands());
    json.writeNumberField("snapshotKeys", survey.snapshotKeys());
    if (survey.manifestFault != null) {
      json.writeObjectFieldStart("manifest");
      json.writeStringField("name", survey.manifestFault.fileName());
      diagnosis(null);
      json.writeEndObject();
    }
    json.writeArrayFieldStart("files");
    for (FileReport report : survey.files) {
      file(report);
    }
    json.writeEndArray();
    json.writeArrayFieldStart("warnings");
    for (Survey.Warning warning : survey.warnings) {
      json.writeStartObject();
      json.writeStringField("file", warning.file());
      json.writeNumberField("offset", warning.offset());
      json.writeStringField("message", warning.text());
      json.writeEndObject();
    }
    json.writeEndArray();
    json.writeEndObject();
    JsonLines.endLine(json);
  }

  private void file(FileReport report) throws IOException {
    json.writeStartObject();
    json.writeStringField("name", report.file.name());
    json.writeNumberField("size", report.file.size());
    json.writeNumberField("validUpTo", report.validUpTo());
    json.writeStringField("status", report.status().label());
    if (report.end() != null) {
      json.writeStringField("end", report.end());
    }
    json.writeNumberField("commands", report.commands);
    diagnosis(report);
    if (report.header != null) {
      json.writeObjectFieldStart("rdb");
      json.writeStringField("header", report.header);
      json.writeNumberField("version", Integer.parseInt(report.header.replaceAll("[A-Z]", "")));
      json.writeBooleanField("complete", report.snapshotLength > 0);
      if (report.snapshotLength > 0) {
        json.writeNumberField("length", report.snapshotLength);
        json.writeStringField("checksum", report.checksum());
      }
      counts("keys", report.keysByDatabase());
      counts("types", report.keysByType());
      json.writeEndObject();
    }
    json.writeEndObject();
  }

  /** Writes the fields of the first diagnosis of a file, or of the manifest for null. */
  private void diagnosis(@Nullable FileReport report) throws IOException {
    for (Diagnosis diagnosis : diagnoses) {
      if (Objects.equals(diagnosis.report(), report)) {
        json.writeStringField("problem", diagnosis.problem());
        json.writeNumberField("offset", diagnosis.fault().offset());
        json.writeFieldName("bytes");
        JsonLines.writeBytes(json, diagnosis.bytes());
        json.writeStringField("cause", diagnosis.cause());
        String advice = diagnosis.advice(source, diagnoses.size() == 1);
        String choice = diagnosis.choice(source);
        json.writeStringField("advice", choice.isEmpty() ? advice : choice + "\nElse: " + advice);
        if (diagnosis.atStake() > 0) {
          json.writeNumberField("commandsAtStake", diagnosis.atStake());
        }
        return;
      }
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
