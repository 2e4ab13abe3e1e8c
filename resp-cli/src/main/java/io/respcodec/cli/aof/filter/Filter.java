package io.respcodec.cli.aof.filter;

import static java.util.Objects.requireNonNull;

import io.respcodec.cli.aof.files.AofSource;
import io.respcodec.cli.aof.files.NewAof;
import io.respcodec.cli.aof.files.PartWriter;
import io.respcodec.cli.aof.files.ReadProgress;
import io.respcodec.cli.aof.select.Selection;
import io.respcodec.cli.aof.select.Selector;
import io.respcodec.cli.terminal.Phrases;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.aof.SnapshotKey;
import io.respcodec.nio.aof.SnapshotRecord;
import io.respcodec.nio.damage.FileBytes;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Iterator;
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
      "  resp aof filter appendonlydir -o restored --until 2026-03-02T14:05:00Z"
    })
public final class Filter implements Callable<Integer> {
  private final Terminal terminal;

  @Option(
      names = {"-o", "--output"},
      paramLabel = "DIR",
      required = true,
      description = "The new directory.")
  private @Nullable Path output;

  @Mixin private final Selection selection = new Selection();
  @Mixin private final AofSource source = new AofSource();

  public Filter(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public Integer call() throws IOException {
    var selector = new Selector(selection, terminal::note);
    try (AofReader reader = source.openOnDisk(terminal, "filter").skipSnapshotValues();
        var directory = new NewAof(requireNonNull(output), reader, false);
        var copier = new Copier(directory, reader.files().iterator())) {
      if (selection.keys.isEmpty()) {
        reader.truncateArguments(AofSource.NAMES_ONLY);
      }
      selector.run(reader, new ReadProgress(terminal, reader), copier);
      copier.advanceTo(selector.stoppedIn);
      copier.finishFile();
      terminal.note(
          "Kept "
              + Phrases.count(copier.keys, "snapshot key")
              + " and "
              + Phrases.count(copier.commands, "command")
              + ".");
      if (selection.isNarrow() && !selector.matched) {
        terminal.note("warning: nothing matches the selection, so the new AOF holds no data");
      }
      directory.commit(terminal);
    } catch (AofException e) {
      throw source.failure(e);
    }
    return 0;
  }

  /** Copies each entry's bytes from its file to that file's counterpart. */
  private static final class Copier implements Selector.Output, Closeable {
    private final NewAof directory;
    private final Iterator<AofFile> files;
    private @Nullable String name;
    private @Nullable FileBytes bytes;
    private @Nullable PartWriter out;
    long keys;
    long commands;

    Copier(NewAof directory, Iterator<AofFile> files) {
      this.directory = directory;
      this.files = files;
    }

    @Override
    public void accept(AofEntry entry) throws IOException {
      advanceTo(entry.file().name());
      PartWriter part = requireNonNull(out);
      if (bytes == null) {
        bytes = new FileBytes(entry.file().path().orElseThrow());
      }
      if (entry instanceof SnapshotKey || entry instanceof SnapshotRecord) {
        keys += entry instanceof SnapshotKey ? 1 : 0;
        part.copySnapshotEntry(bytes, 0, entry);
        return;
      }
      if (entry instanceof AofCommand) {
        commands++;
        if (Selector.isNamed(entry, "SELECT")) {
          part.selected(entry.database());
        } else if (!Selector.isNamed(entry, "EXEC")) {
          part.select(entry.database());
        }
      }
      part.copy(bytes, entry.offset(), entry.offset() + entry.size());
    }

    /** Starts each file up to the one named, or all for null. Some may stay empty. */
    void advanceTo(@Nullable String wanted) throws IOException {
      while (files.hasNext() && (wanted == null || !wanted.equals(name))) {
        finishFile();
        AofFile file = files.next();
        name = file.name();
        out = directory.add(file);
      }
    }

    void finishFile() throws IOException {
      if (out != null) {
        out.finish();
      }
      close();
    }

    @Override
    public void close() throws IOException {
      FileBytes source = bytes;
      PartWriter part = out;
      try (source;
          part) {
        bytes = null;
        out = null;
      }
    }
  }
}
