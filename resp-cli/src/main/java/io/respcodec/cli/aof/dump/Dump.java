package io.respcodec.cli.aof.dump;

import io.respcodec.RespVersion;
import io.respcodec.cli.aof.files.AofSource;
import io.respcodec.cli.aof.files.ReadProgress;
import io.respcodec.cli.aof.select.Selection;
import io.respcodec.cli.aof.select.Selector;
import io.respcodec.cli.terminal.JsonLines;
import io.respcodec.cli.terminal.Phrases;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.encode.RespWriter;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.aof.AofReplay;
import io.respcodec.nio.aof.SnapshotKey;
import io.respcodec.nio.aof.SnapshotRecord;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Instant;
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
      "  resp aof dump appendonlydir --key 'user:*'",
      "  resp aof dump appendonlydir --format resp | redis-cli --pipe"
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

  @Mixin private final Selection selection = new Selection();
  @Mixin private final AofSource source = new AofSource();

  private long pastExpiries;

  public Dump(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public Integer call() throws IOException {
    format = json ? Format.JSON : format;
    var selector = new Selector(selection, terminal::note);
    if (selection.stopsEarly() && source.isRereadable()) {
      requireStopPoint();
    }
    try (AofReader reader = source.open(terminal)) {
      if (format != Format.RESP) {
        reader.skipSnapshotValues();
      }
      selector.run(reader, new ReadProgress(terminal, reader), output());
    } catch (AofException e) {
      throw source.failure(e);
    } finally {
      if (pastExpiries > 0) {
        terminal.note(
            "warning: "
                + Phrases.count(pastExpiries, "command")
                + " set an expiry that has passed. A running server drops such a key at once, so"
                + " later commands on it can fail, or create it again with no expiry; filter keeps"
                + " it exact");
      }
    }
    return 0;
  }

  /** A refusal must come before any output, which may be going into a server. */
  private void requireStopPoint() throws IOException {
    try (AofReader reader = source.open(terminal).truncateArguments(AofSource.NAMES_ONLY)) {
      new Selector(selection, note -> {})
          .run(reader, new ReadProgress(terminal, reader), entry -> {});
    } catch (AofException e) {
      // The second reading prints what comes before the fault, and then reports it.
    }
  }

  private Selector.Output output() throws IOException {
    Selector.Output printer =
        switch (format) {
          case TEXT -> new DumpText(terminal);
          case JSON -> new DumpJson(JsonLines.open(terminal));
          case RESP -> replay();
        };
    return new Selector.Output() {
      @Override
      public void accept(AofEntry entry) throws IOException {
        if (isShown(entry)) {
          printer.accept(entry);
        }
      }

      /** Worth seeing; and a replay passes nothing on without an EXEC. */
      @Override
      public void acceptUnfinished(AofEntry entry) throws IOException {
        accept(entry);
      }
    };
  }

  private boolean isShown(AofEntry entry) {
    if (entry instanceof SnapshotKey) {
      return wants("RESTORE");
    }
    if (entry instanceof SnapshotRecord record) {
      return switch (record.kind()) {
        case FUNCTION -> wants("FUNCTION");
        case MODULE_DATA, SLOT_IMPORT -> selection.commands.isEmpty();
        case HEADER, FIELD -> !selection.isNarrow();
        default -> false;
      };
    }
    return entry instanceof AofCommand || !selection.isNarrow();
  }

  private boolean wants(String command) {
    return selection.commands.isEmpty()
        || selection.commands.stream().anyMatch(command::equalsIgnoreCase);
  }

  private Selector.Output replay() {
    var writer = new RespWriter(RespVersion.RESP2);
    ByteBuffer buffer = ByteBuffer.allocate(16 << 10);
    Instant now = Instant.now();
    var replay =
        new AofReplay(
            command -> {
              pastExpiries += PastExpiry.isSetBy(command, now) ? 1 : 0;
              command.writeTo(writer);
            });
    return entry -> {
      try {
        replay.accept(entry);
      } catch (AofException e) {
        terminal.note("warning: " + e.getMessage() + ", so it is left out; filter keeps it");
      }
      while (writer.pendingBytes() > 0) {
        writer.drainTo(buffer.clear());
        terminal.out().write(buffer.array(), 0, buffer.position());
      }
    };
  }
}
