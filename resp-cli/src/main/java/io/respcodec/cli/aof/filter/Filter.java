package io.respcodec.cli.aof.filter;

import static java.util.Objects.requireNonNull;

import io.respcodec.cli.aof.files.AofSource;
import io.respcodec.cli.aof.files.ChangeGuard;
import io.respcodec.cli.aof.files.NewAof;
import io.respcodec.cli.aof.files.ReadProgress;
import io.respcodec.cli.aof.select.Selection;
import io.respcodec.cli.aof.select.Selector;
import io.respcodec.cli.aof.servers.Losses;
import io.respcodec.cli.aof.servers.Target;
import io.respcodec.cli.aof.servers.TargetOptions;
import io.respcodec.cli.terminal.Phrases;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofReader;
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
      "Writes a new AOF with only a part of the old one, which stays as it is.",
      "--key and --db apply to the snapshot too. A command that spans kept and dropped keys or"
          + " databases is kept and reported."
    },
    footer = {
      "  resp aof filter appendonlydir -o restored --drop-command FLUSHALL",
      "  resp aof filter appendonlydir -o restored --until 2026-03-02T14:05:00Z",
      "  resp aof filter appendonlydir -o older --for redis-7.0"
    })
public final class Filter implements Callable<Integer> {
  private final Terminal terminal;

  @Option(
      names = {"-o", "--output"},
      paramLabel = "DIR",
      required = true,
      description = "The new directory.")
  private @Nullable Path output;

  @Mixin private final TargetOptions options = new TargetOptions();
  @Mixin private final Selection selection = new Selection();
  @Mixin private final AofSource source = new AofSource();

  public Filter(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public Integer call() throws IOException {
    var selector = new Selector(selection, terminal::note);
    Target target = options.target();
    var losses = new Losses(terminal, options, false);
    try (AofReader reader = source.openOnDisk(terminal, "filter");
        var directory = new NewAof(requireNonNull(output), reader, false);
        Parts parts =
            target == null
                ? new CopiedParts(directory, reader.files())
                : new RespelledParts(directory, reader.files(), target, losses)) {
      var guard = new ChangeGuard(reader);
      if (target == null && !selection.namesKeys()) {
        reader.truncateArguments(AofSource.NAMES_ONLY);
      }
      selector.run(reader, new ReadProgress(terminal, reader), parts);
      parts.finish(selector.stoppedIn);
      losses.requireAllowed("nothing was written");
      losses.report();
      terminal.note(
          "Kept "
              + Phrases.count(parts.keys, "snapshot key")
              + " and "
              + Phrases.count(parts.commands, "command")
              + ".");
      if (selection.isNarrow() && !selector.matched) {
        terminal.note("warning: nothing matches the selection, so the new AOF holds no data");
      }
      directory.commit(terminal);
      guard.warnIfStale(terminal);
    } catch (AofException e) {
      throw source.failure(e);
    }
    return 0;
  }
}
