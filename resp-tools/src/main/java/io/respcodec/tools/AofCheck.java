package io.respcodec.tools;

import io.respcodec.RespLimits;
import io.respcodec.tools.diagnosis.Survey;
import io.respcodec.tools.files.AofInput;
import io.respcodec.tools.report.CheckReport;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.ProgressListener;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.function.Consumer;

/**
 * Checks whether an append-only file or an RDB snapshot is intact. For damage, the check reports
 * the position, the likely cause and the remedy. A check never changes its input.
 *
 * <pre>{@code
 * CheckReport report = AofCheck.of(Path.of("appendonlydir")).deep().run();
 * for (Problem problem : report.problems()) {
 *   System.err.println(problem + "; remedy: " + problem.remedy());
 * }
 * }</pre>
 *
 * <p>An instance is not thread-safe. An AOF of 16 MiB or more is checked with the help of daemon
 * threads, but listeners are always called on the caller's thread.
 */
public final class AofCheck {
  private final AofInput input;
  private boolean deep;

  private AofCheck(AofInput input) {
    this.input = input;
  }

  /** Prepares to check a single file, a manifest, or the directory that holds either. */
  public static AofCheck of(Path path) {
    return new AofCheck(new AofInput(path));
  }

  /**
   * Prepares to check a single file from {@code stream}, which {@link #run()} closes. The report
   * calls the file {@code name}. The check does not look past damage in an input stream, so
   * checking the same file on disk may give a different remedy.
   */
  public static AofCheck of(InputStream stream, String name) {
    return new AofCheck(new AofInput(stream, name));
  }

  /**
   * Also checks inside every snapshot value, and finds keys and members that occur twice. This
   * takes 11 to 22 bytes of memory for each key, and for each member of the largest value.
   */
  public AofCheck deep() {
    deep = true;
    return this;
  }

  /** Sets the limits. Raise them if the server has a raised {@code proto-max-bulk-len}. */
  public AofCheck limits(RespLimits limits) {
    input.limits(limits);
    return this;
  }

  /** Sets the listener that receives the progress. */
  public AofCheck onProgress(ProgressListener listener) {
    input.onProgress(listener);
    return this;
  }

  /** Sets a listener that receives each notice as it arises. The report lists them too. */
  public AofCheck onNotice(Consumer<? super Notice> listener) {
    input.onNotice(listener);
    return this;
  }

  /**
   * Runs the check. Damage is described in the report, and is not thrown as an exception.
   *
   * @throws IOException if the input cannot be read, or is a directory with no AOF or several AOFs
   * @throws IllegalStateException if the input is a stream that has already been checked
   */
  public CheckReport run() throws IOException {
    return Survey.of(input, deep).report(input.newNotices());
  }
}
