package io.respcodec.cli.aof.files;

import io.respcodec.RespLimits;
import io.respcodec.cli.terminal.Failure;
import io.respcodec.cli.terminal.LimitOptions;
import io.respcodec.cli.terminal.MessageParts;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.tools.report.Status;
import io.respcodec.tools.report.ToolException;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.BiFunction;
import java.util.function.Function;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** The AOF that a command works on, and the limits that it is read with. */
public final class AofSource {
  /** How much of each argument a command keeps if it needs only names and numbers. */
  public static final int NAMES_ONLY = 256;

  private static final Path LEFT_OUT = Path.of("-");

  @Parameters(
      paramLabel = "PATH",
      arity = "0..1",
      description =
          "A single file, a manifest, or the directory that holds one. check, dump and stats also"
              + " read gzip, and read standard input if PATH is - or is left out.")
  private Path path = LEFT_OUT;

  @Mixin private final LimitOptions limitOptions = new LimitOptions();

  /** Creates a tool for PATH or standard input, as in {@code tool(terminal, X::of, X::of)}. */
  public <T> T tool(
      Terminal terminal, Function<Path, T> ofPath, BiFunction<InputStream, String, T> ofStream)
      throws IOException {
    return isStandardInput()
        ? ofStream.apply(standardInput(terminal), "stdin")
        : ofPath.apply(path);
  }

  /** Returns PATH for a command that cannot work on standard input. */
  public Path pathFor(String command) {
    if (isStandardInput()) {
      throw Failure.unusable(command + " needs the path of an AOF; it cannot work on a stream");
    }
    return path;
  }

  /** Returns how a command ends when its tool refuses. {@code advice} follows the message. */
  public static Failure failure(ToolException refusal, String advice) {
    String message = refusal.getMessage() + advice;
    return refusal.reason() == ToolException.Reason.NOTHING_RECOVERED
        ? Failure.damaged(message)
        : Failure.unusable(message);
  }

  public AofReader open(Terminal terminal) throws IOException {
    AofReader reader =
        isStandardInput() ? AofReader.open(standardInput(terminal), "stdin") : AofReader.open(path);
    return reader.limits(limits()).reuseCommands().checksumInParallel();
  }

  /** An empty AOF is valid, but a script whose PATH variable is empty must get an error. */
  @SuppressWarnings("ReferenceEquality") // An explicit "-" is a different object.
  private InputStream standardInput(Terminal terminal) throws IOException {
    var in =
        new PushbackInputStream(terminal.in()) {
          @Override
          public int read(byte[] target, int at, int length) throws IOException {
            int waiting = available();
            if (waiting == 0) {
              terminal.out().flush(); // A live log may block here, with output still in the buffer.
            }
            return super.read(target, at, Math.min(length, Math.max(1, waiting)));
          }
        };
    int first = in.read();
    if (first >= 0) {
      in.unread(first);
    } else if (path == LEFT_OUT) {
      throw Failure.unusable("no PATH was given, and standard input is empty");
    }
    return in;
  }

  public RespLimits limits() {
    return limitOptions.limits();
  }

  public boolean isRereadable() {
    return !isStandardInput()
        && (Files.isRegularFile(path) || Files.isDirectory(path) || !Files.exists(path));
  }

  /** Returns a command line that the user can paste, for this AOF. */
  public String commandLine(String command) {
    return "resp aof "
        + command
        + " "
        + (isRereadable() ? MessageParts.shell(path.toString()) : "FILE");
  }

  /** Returns whether PATH is a file whose name ends in .rdb. */
  boolean isNamedLikeSnapshot() {
    return path.toString().endsWith(".rdb") && Files.isRegularFile(path);
  }

  public static int exitCode(Status status) {
    return switch (status) {
      case OK -> 0;
      case TRUNCATED, CORRUPT -> Failure.DAMAGED;
      case LIMIT, UNSUPPORTED -> Failure.UNUSABLE;
    };
  }

  /** Returns how a command that cannot go past {@code fault} ends. */
  public Failure failure(AofException fault) {
    String message = String.valueOf(fault.getMessage());
    return switch (fault.kind()) {
      case LIMIT -> Failure.unusable(LimitOptions.withFlags(message));
      case UNSUPPORTED -> Failure.unusable(message);
      default ->
          Failure.damaged(
              message
                  + "; for what to do, run: "
                  + commandLine("check")
                  + (fault.key().isPresent() ? " --deep" : ""));
    };
  }

  private boolean isStandardInput() {
    return path.toString().equals("-");
  }
}
