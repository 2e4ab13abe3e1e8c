package io.respcodec.cli.aof.dump;

import io.respcodec.cli.aof.files.AofSource;
import io.respcodec.cli.aof.files.ReadProgress;
import io.respcodec.cli.aof.select.Selection;
import io.respcodec.cli.aof.select.Selector;
import io.respcodec.cli.aof.servers.CommandStream;
import io.respcodec.cli.aof.servers.Losses;
import io.respcodec.cli.aof.servers.TargetOptions;
import io.respcodec.cli.terminal.Failure;
import io.respcodec.cli.terminal.JsonLines;
import io.respcodec.cli.terminal.Phrases;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.internal.ReaderAccess;
import io.respcodec.nio.rdb.KeyListener;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueListener;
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
      "  resp aof dump appendonlydir --format resp --for valkey-9.1 | valkey-cli --pipe"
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

  @Mixin private final TargetOptions options = new TargetOptions();

  @Option(
      names = "--keep-spanning",
      description =
          "With --format resp, also send commands that change data outside the selection.")
  private boolean keepSpanning;

  @Mixin private final Selection selection = new Selection();
  @Mixin private final AofSource source = new AofSource();

  public Dump(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public Integer call() throws IOException {
    format = json ? Format.JSON : format;
    if (format != Format.RESP && (options.target() != null || keepSpanning)) {
      throw Failure.unusable("--for and --keep-spanning go with --format resp");
    }
    var selector = new Selector(selection, terminal::note);
    boolean mayRefuse = selection.stopsEarly() || options.refusesLoss() || isGuarded();
    if (mayRefuse && source.isRereadable()) {
      rehearse();
    }
    try {
      if (format == Format.RESP) {
        replay(selector);
      } else {
        try (EntryPrinter printer =
            format == Format.JSON
                ? new DumpJson(JsonLines.open(terminal), values)
                : new DumpText(terminal, values)) {
          AofReader reader = source.open(terminal);
          read(reader, selector, new Shown(selection, printing(reader, printer)));
        }
      }
    } catch (AofException e) {
      throw source.failure(e);
    }
    return 0;
  }

  private static Selector.Output printing(AofReader reader, EntryPrinter printer) {
    KeyListener keys = ReaderAccess.get().<AofEntry>visiting(reader, printer, printer::accept);
    return new Selector.Output() {
      @Override
      public void accept(AofEntry entry) throws IOException {
        printer.accept(entry);
      }

      @Override
      public void acceptUnfinished(AofEntry entry) throws IOException {
        printer.accept(entry);
      }

      @Override
      public ValueListener begin(StoredKey key) throws IOException {
        return keys.begin(key);
      }

      @Override
      public void end(StoredKey key) throws IOException {
        keys.end(key);
      }
    };
  }

  private boolean isGuarded() {
    return format == Format.RESP && selection.hasOutside() && !keepSpanning;
  }

  private void read(AofReader reader, Selector selector, Selector.Output output)
      throws IOException {
    try (reader) {
      selector.run(reader, new ReadProgress(terminal, reader), output);
    }
  }

  /** A refusal must come before any output, which may be going into a server. */
  private void rehearse() throws IOException {
    var losses = new Losses(terminal, options, false);
    var spanning = new SpanningCommands(terminal, false);
    try (var nowhere =
        new CommandStream(options.target(), true, losses, (bytes, at, length) -> {})) {
      var shown = new Shown(selection, nowhere);
      shown.onlyKeys(key -> options.refusesLoss() && CommandStream.mayBeLost(key));
      shown.onSpanning(isGuarded() ? spanning::add : command -> {});
      read(source.openUnchecked(terminal), new Selector(selection, note -> {}), shown);
    } catch (AofException e) {
      // The second reading prints what comes before the fault, and then reports it.
    }
    spanning.requireNone("nothing was written");
    losses.requireAllowed("nothing was written");
  }

  private void replay(Selector selector) throws IOException {
    var losses = new Losses(terminal, options, true);
    var stream = new CommandStream(options.target(), true, losses, terminal.out()::write);
    try (stream) {
      var shown = new Shown(selection, stream);
      shown.onSpanning(isGuarded() ? new SpanningCommands(terminal, true)::add : command -> {});
      read(source.open(terminal), selector, shown);
    } finally {
      losses.report();
      explain(stream);
    }
  }

  private void explain(CommandStream stream) {
    for (String takers : stream.takers()) {
      terminal.note(
          "The RESTORE commands suit "
              + takers
              + ". For any other server, name it, as in --for valkey-9.1.");
    }
    if (stream.libraries() > 0 && selection.hasOutside()) {
      terminal.note(
          "warning: a selection of keys or databases keeps function libraries, so "
              + stream.libraries()
              + " went out too, in place of any of the same name");
    }
    if (stream.pastExpiries() > 0) {
      terminal.note(
          "warning: "
              + Phrases.count(stream.pastExpiries(), "command")
              + " set an expiry that has passed. A running server drops such a key or field at once,"
              + " so a later PERSIST cannot save it, and other commands can fail or create it again"
              + " with no expiry; filter keeps it exact");
    }
  }
}
