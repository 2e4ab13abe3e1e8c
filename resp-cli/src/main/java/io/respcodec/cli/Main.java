package io.respcodec.cli;

import static java.util.Objects.requireNonNull;

import io.respcodec.cli.aof.Aof;
import io.respcodec.cli.terminal.Failure;
import io.respcodec.cli.terminal.StandardOutput;
import io.respcodec.cli.terminal.Terminal;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.Spec;
import picocli.CommandLine.UnmatchedArgumentException;

/** Parses the arguments, runs a command, and turns whatever ends it into an exit code. */
@Command(
    name = "resp",
    scope = ScopeType.INHERIT,
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    sortOptions = false,
    footerHeading = "%nExamples:%n",
    description = "Reads and writes RESP, and works on append-only files offline.",
    footer = {
      "  resp decode traffic.resp",
      "  resp aof check appendonlydir",
      "",
      "Exit codes: 0 success; 1 damaged or malformed data; 2 wrong usage, or a file",
      "that cannot be read or written."
    })
public final class Main {
  private Main() {}

  public static void main(String[] arguments) {
    System.exit(run(Terminal.system(), arguments));
  }

  /** Runs one command, and returns its exit code. */
  public static int run(Terminal terminal, String... arguments) {
    var help = new StringWriter();
    int exitCode = 0;
    if (arguments.length == 1 && arguments[0].equals("--version")) {
      // Loading picocli would take longer than everything else that --version does.
      help.append(version()).append('\n');
    } else {
      exitCode = execute(terminal, arguments, help);
    }
    try {
      terminal.print(help.toString());
      return terminal.finish() ? exitCode : Failure.UNUSABLE;
    } catch (IOException e) {
      return Math.max(exitCode, report(terminal, e));
    }
  }

  private static int execute(Terminal terminal, String[] arguments, StringWriter help) {
    CommandLine line =
        commands(terminal, arguments)
            .setExpandAtFiles(false)
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setOut(new PrintWriter(help))
            .setParameterExceptionHandler((e, given) -> usageError(terminal, e))
            .setExecutionExceptionHandler((e, command, parsed) -> report(terminal, e));
    try {
      return line.execute(arguments);
    } catch (OutOfMemoryError e) {
      return report(
          terminal,
          Failure.unusable("out of memory; give Java a larger heap, as in JAVA_OPTS=-Xmx4g"));
    }
  }

  /** Picocli takes tens of milliseconds to set up a command, so it gets only the named one. */
  private static CommandLine commands(Terminal terminal, String[] arguments) {
    var line = new CommandLine(new Main());
    String named = arguments.length > 0 ? arguments[0] : "";
    return switch (named) {
      case "aof" ->
          line.addSubcommand(Aof.commands(terminal, arguments.length > 1 ? arguments[1] : ""));
      case "decode" -> line.addSubcommand(new Decode(terminal));
      case "encode" -> line.addSubcommand(new Encode(terminal));
      default ->
          line.addSubcommand(new Decode(terminal))
              .addSubcommand(new Encode(terminal))
              .addSubcommand(Aof.commands(terminal, ""))
              .addSubcommand(new Completion(terminal));
    };
  }

  private static int usageError(Terminal terminal, ParameterException e) {
    CommandSpec command = e.getCommandLine().getCommandSpec();
    terminal.error(String.valueOf(e.getMessage()));
    if (e instanceof UnmatchedArgumentException unmatched
        && command.parent() == null
        && Aof.NAMES.contains(unmatched.getUnmatched().get(0))) {
      terminal.note("Did you mean aof " + unmatched.getUnmatched().get(0) + "?");
    } else if (e instanceof UnmatchedArgumentException unmatched
        && !unmatched.getSuggestions().isEmpty()) {
      terminal.note("Did you mean " + unmatched.getSuggestions().get(0) + "?");
    } else if (!command.subcommands().isEmpty()) {
      terminal.note("Commands: " + String.join(", ", command.subcommands().keySet()));
    }
    terminal.note("See '" + command.qualifiedName() + " --help'.");
    return Failure.UNUSABLE;
  }

  private static int report(Terminal terminal, Exception thrown) {
    Exception e =
        thrown instanceof UncheckedIOException unchecked
            ? requireNonNull(unchecked.getCause())
            : thrown;
    if (e instanceof StandardOutput.ClosedException) {
      return 0;
    }
    terminal.error(
        e instanceof IOException io
            ? Failure.describe(io)
            : e instanceof Failure ? String.valueOf(e.getMessage()) : "internal error: " + e);
    return e instanceof Failure failure ? failure.exitCode() : Failure.UNUSABLE;
  }

  private static String version() {
    String version = Main.class.getPackage().getImplementationVersion();
    return "resp " + Objects.requireNonNullElse(version, "(not packaged)");
  }

  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {version()};
    }
  }

  @Command(
      name = "completion",
      description = "Prints a completion script for bash and zsh.",
      footer = "  source <(resp completion)")
  static final class Completion implements Callable<Integer> {
    private final Terminal terminal;
    @Spec private @Nullable CommandSpec spec;

    Completion(Terminal terminal) {
      this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException {
      terminal.print(AutoComplete.bash("resp", requireNonNull(spec).root().commandLine()));
      return 0;
    }
  }
}
