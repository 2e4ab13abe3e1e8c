package io.respcodec.tools;

import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.respcodec.tools.report.CheckReport;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.Problem;
import io.respcodec.tools.report.ToolException;
import java.util.List;
import java.util.function.Predicate;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** Picks out the parts of the tools' reports that tests ask about. */
public final class Reports {
  private Reports() {}

  /** Matches a notice of this kind whose message holds {@code words}. */
  public static Predicate<Notice> notice(Notice.Kind kind, String words) {
    return notice -> notice.kind() == kind && notice.message().contains(words);
  }

  public static List<Problem.Remedy> remedies(CheckReport report) {
    return report.problems().stream().map(Problem::remedy).toList();
  }

  /** Returns the exception with which a tool must refuse {@code job}. */
  public static ToolException refusal(ToolException.Reason reason, ThrowingCallable job) {
    return assertThatExceptionOfType(ToolException.class)
        .isThrownBy(job)
        .returns(reason, ToolException::reason)
        .actual();
  }
}
