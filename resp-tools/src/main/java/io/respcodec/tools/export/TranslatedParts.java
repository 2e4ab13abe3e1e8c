package io.respcodec.tools.export;

import static java.util.Objects.requireNonNull;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.rdb.Slice;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.tools.files.NewAof;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.report.ExportReport;
import io.respcodec.tools.select.SelectionOutput;
import io.respcodec.tools.select.Selector;
import io.respcodec.tools.servers.TargetServer;
import java.io.IOException;
import java.util.List;

/**
 * Writes everything as commands that the target server accepts. Redis 6.2 gets a single file.
 *
 * <p>Redis 7.4 and later treat a field whose expiry has passed as missing even while they load a
 * file, so a logged {@code HINCRBY} would start again from zero. For those servers, the expiries of
 * fields are held back, but only in the hashes that the log may increment.
 */
final class TranslatedParts extends OutputParts {
  private final NewAof result;
  private final boolean hasManifest;
  private final CommandStream stream;
  private final HeldExpiries expiries;
  private boolean started;

  /** The hashes that are incremented, or may be under a later name, if there is any increment. */
  private final LoggedKeys incremented = new LoggedKeys();

  private boolean sawIncrement;

  TranslatedParts(NewAof result, List<AofFile> files, ExportSettings settings, Notices notices)
      throws IOException {
    super(files);
    result.useDirectory("the output for a named server consists of commands");
    this.result = result;
    TargetServer target = requireNonNull(settings.target);
    hasManifest = target.hasManifest();
    if (target.has("7.4", "never")) {
      SelectionOutput finder = (source, command, database) -> foresee(source.name(), command);
      Selector.rehearse(settings.selection, Selector.Purpose.FILES, settings.input, finder);
    }
    expiries =
        new HeldExpiries(
            ExpiryWindow.forFile(),
            expiry ->
                expiry.isOfFields() && incremented.mayContain(Slice.of(expiry.command().bytes(1))));
    stream = new FileStream(settings, notices);
  }

  private void foresee(String name, Command command) {
    sawIncrement |= name.startsWith("HINCRBY");
    if (name.startsWith("HINCRBY") || name.startsWith("RENAME") || name.equals("COPY")) {
      incremented.add(command);
    }
  }

  @Override
  SelectionOutput output() {
    return stream;
  }

  @Override
  void start(AofFile file) throws IOException {
    if (hasManifest) {
      switchTo(result.addCommands(file));
    } else if (!started) {
      switchTo(result.addOnly(file));
    }
    started = true;
  }

  @Override
  void flush() throws IOException {
    stream.out.flush();
    stream.out.selected(0);
  }

  @Override
  List<ExportReport.Loss> complete() throws IOException {
    stream.dropExpiredFields();
    expiries.release(stream.out, true, key -> {});
    stream.losses.requireAllowed("nothing was written");
    stream.losses.report(stream.notices);
    return stream.losses.toList();
  }

  @Override
  public void close() throws IOException {
    try {
      stream.close();
    } finally {
      super.close();
    }
  }

  private final class FileStream extends CommandStream {
    FileStream(ExportSettings settings, Notices notices) {
      super(settings, false, notices, (bytes, at, length) -> out().write(bytes, at, length));
    }

    @Override
    public void enter(AofFile file) throws IOException {
      advanceTo(file.name());
      super.enter(file);
    }

    @Override
    public void end(StoredKey ended) throws IOException {
      keysLeftOut += ended.isModule() ? 1 : 0;
      super.end(ended);
    }

    @Override
    public void write(String name, Command command) {
      super.write(name, sawIncrement ? expiries.hold(database, name, command) : command);
      expiries.keys.commit();
    }
  }
}
