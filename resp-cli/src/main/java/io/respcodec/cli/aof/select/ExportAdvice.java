package io.respcodec.cli.aof.select;

import io.respcodec.cli.aof.files.Advice;
import io.respcodec.cli.aof.files.AofSource;
import io.respcodec.cli.terminal.Failure;
import io.respcodec.cli.terminal.MessageParts;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.nio.aof.AofException;
import io.respcodec.tools.AofExport;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.ToolException;
import java.io.IOException;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs an export, and prints its notices and refusals with the flags that would help. */
public final class ExportAdvice {
  /** Produces the output of an export. */
  public interface Job {
    void run(AofExport export) throws IOException;
  }

  private final Terminal terminal;
  private final AofSource source;

  // The commands that would change data outside the selection.
  private final Set<String> spanningNames = new TreeSet<>();
  private String firstSpanning = "";

  /** What to say if the output ends now, before it has set the real expiries. */
  private volatile @Nullable String ifCutShort;

  public ExportAdvice(Terminal terminal, AofSource source) {
    this.terminal = terminal;
    this.source = source;
  }

  public void run(AofExport export, Job job) throws IOException {
    try {
      job.run(export.limits(source.limits()).onProgress(terminal::progress).onNotice(this::print));
      terminal.out().flush();
    } catch (AofException e) {
      throw source.failure(e);
    } catch (ToolException e) {
      throw failure(e);
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      sayIfCutShort(terminal::note);
      throw e;
    } finally {
      ifCutShort = null;
    }
  }

  private void sayIfCutShort(Consumer<String> out) {
    String consequence = ifCutShort;
    if (consequence != null) {
      out.accept("warning: the replay was cut short. " + consequence);
    }
  }

  private void print(Notice notice) {
    switch (notice.kind()) {
      case OUTSIDE_SELECTION -> {
        if (spanningNames.isEmpty()) {
          firstSpanning = placeOf(notice);
        }
        spanningNames.add(notice.subject());
      }
      case RESTORE_VERSION ->
          terminal.note(notice + " For any other server, name it, as in --for valkey-9.1.");
      case CLEARS_TARGET ->
          terminal.note(
              notice
                  + "; --drop-command "
                  + notice.subject()
                  + " leaves it out, as if it had never run");
      case DATABASES_NEEDED -> terminal.note(notice + "; --map-db can renumber databases");
      case UNLISTED_FILE -> terminal.note(notice + Advice.after(notice));
      case INFO, WARNING -> printBySubject(notice);
      default -> terminal.note(notice.toString());
    }
  }

  private void printBySubject(Notice notice) {
    switch (notice.subject()) {
      case "dropExpiries" -> terminal.note(notice + "; --drop-expiries restores it with no expiry");
      case "before" ->
          terminal.note(
              notice + "; to get them back, add --before " + MessageParts.shell(placeOf(notice)));
      case "placeholders" -> {
        ifCutShort = notice.message();
        // This is for Ctrl-C. The terminal would first flush standard output, which may be stuck.
        Runtime.getRuntime().addShutdownHook(new Thread(() -> sayIfCutShort(System.err::println)));
      }
      default -> terminal.note(notice.toString());
    }
  }

  private static String placeOf(Notice notice) {
    return notice.fileName() + ":" + notice.offset();
  }

  private Failure failure(ToolException refusal) {
    switch (refusal.reason()) {
      case DATA_LOSS -> terminal.note(refusal.subject() + " has no equivalent of:");
      case OUTSIDE_SELECTION -> terminal.note("These commands reach outside the selection:");
      case DAMAGED_PAYLOAD -> {
        return Failure.damaged(String.valueOf(refusal.getMessage()));
      }
      default -> {}
    }
    refusal.details().forEach(line -> terminal.note("  " + line));
    return AofSource.failure(refusal, adviceFor(refusal));
  }

  private String adviceFor(ToolException refusal) {
    return switch (refusal.reason()) {
      case DATA_LOSS -> ". Use --allow-loss to go on without those parts";
      case NO_TIMESTAMPS -> "; find the place with dump, and use --before";
      case CLUSTER_DATABASE ->
          "; keep only that one with --db 0, or merge them with --map-db "
              + refusal.subject()
              + "=0. If a logged MOVE or COPY is the cause, run BGREWRITEAOF on the source first";
      case OUTSIDE_SELECTION ->
          ". Stop early with --before "
              + MessageParts.shell(firstSpanning)
              + ", leave them out with --drop-command "
              + MessageParts.shell(String.join(",", spanningNames))
              + " (which also drops those inside the selection), or send them anyway with"
              + " --keep-spanning (which also sends any FLUSHALL or FLUSHDB as it is)";
      default -> "";
    };
  }
}
