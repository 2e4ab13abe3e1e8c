package io.respcodec.tools;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.tools.report.ExportReport;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.ToolException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;

/** The commands that a replay wrote, as Latin-1 text, and its report. */
public record Replayed(String resp, ExportReport report) {
  public static Replayed of(AofExport export) throws IOException {
    var out = new ByteArrayOutputStream();
    ExportReport report = export.replayTo(out);
    return new Replayed(latin1(out.toByteArray()), report);
  }

  /** Returns the exception with which a replay must be refused before it has written anything. */
  public static ToolException refused(ToolException.Reason reason, AofExport export) {
    var out = new ByteArrayOutputStream();
    ToolException refusal = Reports.refusal(reason, () -> export.replayTo(out));
    assertThat(out.toByteArray()).isEmpty();
    return refusal;
  }

  public byte[] bytes() {
    return latin1(resp);
  }

  public List<Notice> notices() {
    return report.notices();
  }
}
