package io.respcodec.cli.aof.filter;

import static java.util.Objects.requireNonNull;

import io.respcodec.cli.aof.files.AofSource;
import io.respcodec.cli.aof.select.ExportAdvice;
import io.respcodec.cli.aof.select.ExportOptions;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.tools.AofExport;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "filter",
    description = {
      "Writes a part of an AOF or a snapshot to new files. The input is not changed.",
      "--key, --slot and --db apply to the snapshot too. MSET, DEL and UNLINK are split. Any other"
          + " command that spans kept and dropped keys or databases is kept and reported."
    },
    footer = {
      "  resp aof filter appendonlydir -o restored --drop-command FLUSHALL",
      "  resp aof filter appendonlydir -o restored --drop-at appendonly.aof.2.incr.aof:717",
      "  resp aof filter appendonlydir -o restored --until 2026-03-02T14:05:00Z",
      "  resp aof filter appendonlydir -o older --for redis-7.0",
      "  resp aof filter dump.rdb -o users.rdb --key 'user:*'"
    })
public final class Filter implements Callable<Integer> {
  private final Terminal terminal;

  @Option(
      names = {"-o", "--output"},
      paramLabel = "DIR|NAME.rdb",
      required = true,
      description =
          "The new directory. If the input is a snapshot, a name that ends in .rdb gives a snapshot file.")
  private @Nullable Path output;

  @Mixin private final ExportOptions options = new ExportOptions();
  @Mixin private final AofSource source = new AofSource();

  public Filter(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public Integer call() throws IOException {
    new ExportAdvice(terminal, source)
        .run(
            options.applyTo(AofExport.of(source.pathFor("filter"))),
            export -> export.writeTo(requireNonNull(output)));
    return 0;
  }
}
