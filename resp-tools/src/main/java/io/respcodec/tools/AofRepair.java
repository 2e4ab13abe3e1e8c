package io.respcodec.tools;

import static java.util.Objects.requireNonNull;

import io.respcodec.RespLimits;
import io.respcodec.nio.aof.AofException;
import io.respcodec.tools.files.AofInput;
import io.respcodec.tools.report.CutReport;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.ProgressListener;
import io.respcodec.tools.report.SalvageReport;
import io.respcodec.tools.report.ToolException;
import io.respcodec.tools.salvage.AofSalvage;
import io.respcodec.tools.salvage.TailRepair;
import java.io.IOException;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Makes a damaged append-only file or RDB snapshot loadable. {@link #cutTail()} truncates a torn
 * last write in place. {@link #salvageTo} handles any other damage, by copying what can be
 * recovered. Both methods preserve every byte of the original. Stop the server first.
 *
 * <p>An instance is not thread-safe.
 */
public final class AofRepair {
  private final AofInput input;
  private boolean dryRun;
  private boolean keepUnfinished;
  private @Nullable Path tailDirectory;

  private AofRepair(AofInput input) {
    this.input = input;
  }

  /** Prepares to repair a single file, a manifest, or the directory that holds either. */
  public static AofRepair of(Path path) {
    return new AofRepair(new AofInput(path));
  }

  /** Only reports what would be done, and writes nothing. */
  public AofRepair dryRun() {
    dryRun = true;
    return this;
  }

  /**
   * Makes {@link #cutTail()} save the removed bytes in {@code directory} instead of beside the
   * file, which helps when the AOF's disk is full. The directory is created if it is missing.
   */
  public AofRepair saveTailIn(Path directory) {
    tailDirectory = requireNonNull(directory, "directory");
    return this;
  }

  /**
   * Makes {@link #salvageTo} keep the commands after a {@code MULTI} that never ends, as ordinary
   * writes. Use this if a server crashed in a transaction, and appended more writes after restart.
   */
  public AofRepair keepUnfinished() {
    keepUnfinished = true;
    return this;
  }

  /** Sets the limits. Raise them if the server has a raised {@code proto-max-bulk-len}. */
  public AofRepair limits(RespLimits limits) {
    input.limits(limits);
    return this;
  }

  /** Sets the listener that receives the progress. */
  public AofRepair onProgress(ProgressListener listener) {
    input.onProgress(listener);
    return this;
  }

  /** Sets a listener that receives each notice as it arises. The report lists them too. */
  public AofRepair onNotice(Consumer<? super Notice> listener) {
    input.onNotice(listener);
    return this;
  }

  /**
   * Truncates a torn tail, after saving and syncing the removed bytes in a {@code .cut} file. An
   * AOF that has no torn tail is left as it is. An unknown value type in the snapshot does not
   * prevent the repair, if the snapshot's checksum is correct.
   *
   * @throws ToolException if the AOF has another problem, is in use or is compressed, or if the
   *     tail cannot be saved. Nothing is changed in these cases.
   */
  public CutReport cutTail() throws IOException {
    return TailRepair.run(input, tailDirectory, dryRun);
  }

  /**
   * Copies all that can be recovered to {@code output}, which appears only when it is complete. The
   * output is a new or empty directory. If the name ends in {@code .rdb}, the output is a new
   * snapshot file instead. The input must then be a snapshot with no commands after it.
   *
   * <p>If the manifest is valid and its files exist, those files are copied. So are any later
   * incremental files that the manifest omits. In all other cases, the manifest is rebuilt from the
   * file names. To recover a second AOF that the manifest does not list, pass its base file to
   * {@link #of}.
   *
   * <p>A damaged function library would stop the server from starting. So a library that may be
   * damaged is left out, and its source is saved beside the output.
   *
   * <p>Logged commands have no checksum, so a changed byte in a key or value goes unnoticed. Read
   * the report before trusting the result.
   *
   * @throws ToolException if the output exists or its name does not suit the input, if the input is
   *     compressed or changes during the salvage, or if nothing can be recovered
   * @throws AofException if a file has an unsupported format that salvage would have to discard, or
   *     if the manifest names a file outside its directory
   */
  public SalvageReport salvageTo(Path output) throws IOException {
    return AofSalvage.run(input, requireNonNull(output, "output"), dryRun, keepUnfinished);
  }
}
