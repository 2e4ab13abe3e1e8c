package io.respcodec.cli.aof.dump;

import io.respcodec.cli.aof.files.AofSource;
import io.respcodec.cli.aof.select.ExportAdvice;
import io.respcodec.cli.aof.select.ExportOptions;
import io.respcodec.cli.terminal.Failure;
import io.respcodec.cli.terminal.JsonLines;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.tools.AofExport;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@CommandLine.Command(
    name = "dump",
    description = {
      "Prints an AOF as text or JSON Lines, or as RESP to replay into a server.",
      "--command leaves out the snapshot, unless it names RESTORE or FUNCTION."
    },
    footer = {
      "  resp aof dump appendonlydir --key 'user:*' --values",
      "  resp aof dump appendonlydir --key balance --format resp >replay.resp",
      "  redis-cli --pipe <replay.resp    # after you have read the warnings"
    })
public final class Dump implements Callable<Integer> {
  enum Format {
    TEXT,
    JSON,
    RESP
  }

  private final Terminal terminal;

  @Option(
      names = "--format",
      paramLabel = "text|json|resp",
      description = "What to print (default: text).")
  private Format format = Format.TEXT;

  @Option(names = "--json", description = "The same as --format json.")
  private boolean json;

  @Option(names = "--values", description = "Show the values of the snapshot's keys.")
  private boolean values;

  @Option(
      names = "--keep-spanning",
      description =
          "With --format resp, also send commands that change data outside the selection, and send"
              + " FLUSHALL and FLUSHDB as they are.")
  private boolean keepSpanning;

  @Mixin private final ExportOptions options = new ExportOptions();
  @Mixin private final AofSource source = new AofSource();

  public Dump(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public Integer call() throws IOException {
    format = json ? Format.JSON : format;
    if (format != Format.RESP && (options.changesCommands() || keepSpanning)) {
      throw Failure.unusable(
          "--for, --map-db, --drop-expiries and --keep-spanning go with --format resp");
    }
    AofExport export = options.applyTo(source.tool(terminal, AofExport::of, AofExport::of));
    if (keepSpanning) {
      export.keepSpanning();
    }
    new ExportAdvice(terminal, source).run(export, this::print);
    return 0;
  }

  private void print(AofExport export) throws IOException {
    if (format == Format.RESP) {
      export.replayTo(terminal.out());
      return;
    }
    try (EntryPrinter printer =
        format == Format.JSON
            ? new DumpJson(JsonLines.open(terminal), values)
            : new DumpText(terminal, values)) {
      export.forEach(printer::accept, printer);
    }
  }
}
