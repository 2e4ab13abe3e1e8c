package io.respcodec.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.RespValue;
import io.respcodec.cli.terminal.Failure;
import io.respcodec.cli.terminal.JsonPrinter;
import io.respcodec.cli.terminal.LimitOptions;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.cli.terminal.TextPrinter;
import io.respcodec.cli.terminal.ValuePrinter;
import io.respcodec.decode.RespParser;
import java.io.IOException;
import java.nio.ByteBuffer;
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
      "  printf '*1\\r\\n:7\\r\\n' | resp decode --json"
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

  @Mixin private final LimitOptions limitOptions = new LimitOptions();

  @Option(
      names = "--max-line-length",
      paramLabel = "SIZE",
      converter = LimitOptions.Size.class,
      order = 92,
      description = "The longest simple string or error (default: 512mb).")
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
    var parser =
        new RespParser(
            limitOptions.limits().toBuilder()
                .maxLineLength(LimitOptions.arraySize(maxLineLength))
                .maxDepth(LimitOptions.arraySize(maxDepth))
                .build());
    ValuePrinter printer = json ? new JsonPrinter(terminal) : new TextPrinter(terminal);
    byte[] bytes = new byte[64 << 10];
    long values = 0;
    long bytesStart = 0;
    int count = 0;
    try (Source source = Source.open(file, terminal)) {
      try {
        while ((count = source.read(bytes, 0, bytes.length)) >= 0) {
          var buffer = ByteBuffer.wrap(bytes, 0, count);
          while (parser.parse(buffer) instanceof RespValue value) {
            printer.print(value);
            values++;
          }
          bytesStart += count;
        }
        parser.endOfInput();
      } catch (RespProtocolException e) {
        int index = (int) Math.max(0, e.offset() - bytesStart);
        String found =
            new String(bytes, index, Math.max(0, Math.min(count - index, 8)), ISO_8859_1);
        throw Failure.damaged(
            "%s, offset %s (value %s): %s%s"
                .formatted(
                    source.name(),
                    e.offset(),
                    values + 1,
                    LimitOptions.withFlags(e.detail()),
                    cause(e.offset() == 0, e.offset() == parser.offset(), found)));
      }
    }
    return 0;
  }

  /** Names the ordinary ways in which a file comes to hold {@code found} where RESP cannot. */
  private static String cause(boolean first, boolean betweenValues, String found) {
    if (found.startsWith("\n") || found.startsWith("\r")) {
      return betweenValues
          ? "; an editor may have added a newline, or this is a replication stream's keep-alive"
          : "; an editor or a copy in text mode may have changed the CRLF line ends";
    }
    if (!first) {
      return "";
    }
    if (found.startsWith("\357\273\277")) {
      return "; that is a UTF-8 byte-order mark, which an editor added";
    }
    if (found.startsWith("\377\376") || found.startsWith("\376\377")) {
      return "; the file was saved as UTF-16, as PowerShell's > does";
    }
    if (found.startsWith("\037\213")) {
      return "; the file is gzip, so pipe it through gunzip";
    }
    if (found.startsWith("REDIS") || found.startsWith("VALKEY")) {
      return "; the file starts with an RDB snapshot, which 'resp aof dump' reads";
    }
    return found.matches("(?s)[A-Za-z].*") ? "; commands typed as text are for 'resp encode'" : "";
  }
}
