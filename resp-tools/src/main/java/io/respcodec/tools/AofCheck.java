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
 * Checks whether an append-only file or an RDB snapshot is intact and, if it is not, finds the
 * place, the likely cause and the remedy. A check never changes its input.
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
   * calls the file {@code name}. A stream is not searched for commands after the damage, so a check
   * of the same file on disk may give another remedy.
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

  /** Sets the limits, as a server with a raised {@code proto-max-bulk-len} needs. */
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
   * Runs the check. Damage is not an exception here: the report describes it.
   *
   * @throws IOException if the input cannot be read, or is a directory of no AOF or of several
   * @throws IllegalStateException if the input is a stream that has already been checked
   */
  public CheckReport run() throws IOException {
    return Survey.of(input, deep).report(input.newNotices());
  }
}
