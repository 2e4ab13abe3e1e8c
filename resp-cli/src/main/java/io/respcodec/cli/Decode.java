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
    description = "Prints RESP as readable text, or as one JSON line a value.",
    footer = {
      "  resp decode docs/examples/traffic.resp",
      "  printf '*1\\r\\n:7\\r\\n' | resp decode --json",
      "  printf 'PING\\r\\n' | resp decode --requests --offsets"
    })
final class Decode implements Callable<Integer> {
  private final Terminal terminal;

  @Parameters(
      paramLabel = "FILE",
      arity = "0..1",
      description = "The RESP to read; standard input if it is - or left out.")
  private Path file = Path.of("-");

  @Option(names = "--json", description = "Print JSON Lines.")
  private boolean json;

  @Option(
      names = "--requests",
      description = "Read a client's side, inline requests too, and print one command a line.")
  private boolean requests;

  @Option(
      names = "--replication",
      description =
          "Read the answer to PSYNC: its status, the snapshot's size, and each command with the replication offset at its end.")
  private boolean replication;

  @Option(names = "--offsets", description = "Give the place in the input where each value starts.")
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
      throw Failure.unusable("give --requests or --replication, not both: a capture has one side");
    }
    RespLimits limits =
        limitOptions.limits().toBuilder()
            .maxLineLength(LimitOptions.arraySize(maxLineLength))
            .maxInlineLength(LimitOptions.arraySize(maxLineLength))
            .maxDepth(LimitOptions.arraySize(maxDepth))
            .build();
    try (Source source = Source.open(file, terminal)) {
      var listing = new Listing(terminal, json, offsets);
      var reader = new CaptureReader(new Capture(source), limits, listing, terminal);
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
