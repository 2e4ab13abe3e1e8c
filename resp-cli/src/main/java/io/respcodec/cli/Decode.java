package io.respcodec.cli;

import io.respcodec.RespLimits;
import io.respcodec.cli.terminal.Failure;
import io.respcodec.cli.terminal.LimitOptions;
import io.respcodec.cli.terminal.Terminal;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "decode",
    description = "Prints RESP as readable text, or as one line of JSON per value.",
    footer = {
      "  resp decode traffic.resp",
      "  printf '*1\\r\\n:7\\r\\n' | resp decode --json",
      "  printf 'PING\\r\\n' | resp decode --requests --offsets"
    })
final class Decode implements Callable<Integer> {
  private final Terminal terminal;

  @Parameters(
      paramLabel = "FILE",
      arity = "0..1",
      description = "The file to read. The default, or -, is standard input.")
  private Path file = Path.of("-");

  @Option(names = "--json", description = "Print JSON Lines.")
  private boolean json;

  @Option(
      names = "--requests",
      description =
          "Read a client's requests, including inline ones, and print one command per line.")
  private boolean requests;

  @Option(
      names = "--replication",
      description =
          "Read a replication stream. Print the answer to PSYNC, the snapshot's size, and each command with the replication offset at its end.")
  private boolean replication;

  @Option(
      names = "--offsets",
      description =
          "Print the byte offset at which each value starts. For a snapshot, that lets you extract it with tail -c and head -c.")
  private boolean offsets;

  @Mixin private final LimitOptions limitOptions = new LimitOptions();

  @Option(
      names = "--max-line-length",
      paramLabel = "SIZE",
      converter = LimitOptions.Size.class,
      order = 92,
      description = "The longest simple string, error or inline request (default: 512mb).")
  private long maxLineLength = RespLimits.DEFAULT.maxLineLength();

  @Option(
      names = "--max-depth",
      paramLabel = "N",
      converter = LimitOptions.Size.class,
      order = 93,
      description = "The deepest nesting (default: 512).")
  private long maxDepth = RespLimits.DEFAULT.maxDepth();

  Decode(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public Integer call() throws IOException {
    if (requests && replication) {
      throw Failure.unusable(
          "give --requests or --replication, not both, as a capture holds one direction of a connection");
    }
    RespLimits limits =
        limitOptions.limits().toBuilder()
            .maxLineLength(LimitOptions.arraySize(maxLineLength))
            .maxInlineLength(LimitOptions.arraySize(maxLineLength))
            .maxDepth(LimitOptions.arraySize(maxDepth))
            .build();
    try (InputFile source = InputFile.open(file, terminal)) {
      var printer = new CapturePrinter(terminal, json, offsets);
      var reader = new CaptureReader(new Capture(source), limits, printer, terminal);
      if (requests) {
        reader.requests();
      } else if (replication) {
        reader.replication();
      } else {
        reader.replies();
      }
    }
    return 0;
  }
}
