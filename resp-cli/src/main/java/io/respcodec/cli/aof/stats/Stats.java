package io.respcodec.cli.aof.stats;

import io.respcodec.cli.aof.files.AofSource;
import io.respcodec.cli.terminal.Failure;
import io.respcodec.cli.terminal.JsonLines;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofReader;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "stats",
    description = {
      "Shows what takes up space in an AOF or an RDB snapshot, by command, database, key prefix, key and time.",
      "Sizes are those of the data, not of a server's memory. An unpacked size counts a value's strings and 8 bytes for each score. With more than 8192 names, a total that is marked + or \"exact\":false is a lower bound."
    },
    footer = {"  resp aof stats appendonlydir", "  resp aof stats appendonlydir --json --top 100"})
public final class Stats implements Callable<Integer> {
  private static final long PROGRESS_STEP = 1 << 20;

  private final Terminal terminal;

  @Option(names = "--json", description = "Print one JSON object.")
  private boolean json;

  @Option(
      names = "--top",
      paramLabel = "N",
      description = "How many prefixes and keys to list (default: 10; at most 1000).")
  private int top = 10;

  @Option(
      names = "--separator",
      paramLabel = "CHAR",
      description = "The character that ends a key's prefix (default: a colon).")
  private char separator = ':';

  @Mixin private final AofSource source = new AofSource();

  public Stats(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public Integer call() throws IOException {
    if (top < 1 || top > TopCounts.PROTECTED) {
      throw Failure.unusable("--top must be from 1 to " + TopCounts.PROTECTED + " but is " + top);
    }
    if (separator > 0x7F) {
      throw Failure.unusable("--separator must be an ASCII character");
    }
    try (AofReader reader = source.open(terminal).truncateArguments(AofSource.NAMES_ONLY)) {
      var totals = new Totals((byte) separator);
      reader.visitValues(totals.size).onWarning(text -> terminal.note("warning: " + text));
      long size = reader.files().stream().mapToLong(AofFile::size).sum();
      try {
        long due = 0;
        for (AofEntry entry; (entry = reader.next()) != null; ) {
          totals.add(entry);
          if (totals.bytes >= due) {
            due = totals.bytes + PROGRESS_STEP;
            terminal.progress(
                totals.bytes, entry.file().isCompressed() || size < totals.bytes ? -1 : size);
          }
        }
      } catch (AofException e) {
        if (totals.bytes > 0) {
          print(totals, false);
          terminal.note("These figures stop at a fault.");
        }
        throw source.failure(e);
      }
      print(totals, true);
    }
    return 0;
  }

  private void print(Totals totals, boolean complete) throws IOException {
    if (json) {
      new StatsJson(JsonLines.open(terminal)).print(totals, top, complete);
    } else {
      terminal.print(new StatsText().render(totals, top));
    }
  }
}
