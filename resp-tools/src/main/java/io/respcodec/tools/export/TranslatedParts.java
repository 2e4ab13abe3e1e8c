package io.respcodec.tools.export;

import static java.util.Objects.requireNonNull;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.rdb.Slice;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.files.PartWriter;
import io.respcodec.tools.report.ExportReport;
import io.respcodec.tools.select.SelectionOutput;
import io.respcodec.tools.select.Selector;
import io.respcodec.tools.servers.TargetServer;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Writes everything as commands that the target server accepts. Redis 6.2 gets a single file.
 *
 * <p>Redis 7.4 and later treat a field whose expiry has passed as missing even while they load a
 * file, so a logged {@code HINCRBY} would start again from zero. For those servers, the expiries of
 * fields are held back, but only in the hashes that the log may increment.
 */
final class TranslatedParts extends CommandStream implements FileExport.Parts {
  private final FileExport export;
  private final boolean hasManifest;
  private final HeldExpiries expiries;
  private @Nullable PartWriter only;

  /** The hashes that are incremented, or may be under a later name, if there is any increment. */
  private final LoggedKeys incremented = new LoggedKeys();

  private boolean sawIncrement;

  TranslatedParts(FileExport export, ExportSettings settings, Notices notices) throws IOException {
    super(settings, false, notices, (bytes, at, length) -> export.out().write(bytes, at, length));
    export.result.useDirectory("the output for a named server consists of commands");
    this.export = export;
    TargetServer target = requireNonNull(settings.target);
    hasManifest = target.hasManifest();
    if (target.has("7.4", "never")) {
      SelectionOutput finder = (source, command, runsIn) -> foresee(source.name(), command);
      Selector.rehearse(settings.selection, Selector.Purpose.FILES, settings.input, finder);
      incremented.finish();
    }
    expiries =
        new HeldExpiries(
            Placeholders.forFile(),
            expiry ->
                expiry.isOfFields() && incremented.mayContain(Slice.of(expiry.command().bytes(1))));
  }

  private void foresee(String name, Command command) {
    sawIncrement |= name.startsWith("HINCRBY");
    if (name.startsWith("HINCRBY") || name.startsWith("RENAME") || name.equals("COPY")) {
      incremented.add(command);
    }
  }

  @Override
  public PartWriter start(AofFile file) throws IOException {
    if (hasManifest) {
      out.flush();
      out.selected(0);
      return export.result.addCommands(file);
    }
    only = only == null ? export.result.addOnly(file) : only;
    return only;
  }

  @Override
  public void enter(AofFile file) throws IOException {
    export.advanceTo(file.name(), this);
    super.enter(file);
  }

  @Override
  public void end(StoredKey ended) throws IOException {
    export.keysLeftOut += ended.isModule() ? 1 : 0;
    super.end(ended);
  }

  @Override
  public void write(String name, Command command) {
    super.write(name, sawIncrement ? expiries.hold(database, name, command) : command);
    expiries.keys.commit();
  }

  @Override
  public List<ExportReport.Loss> complete() throws IOException {
    dropExpiredFields();
    expiries.release(out, true, expired -> {});
    losses.requireAllowed("nothing was written");
    losses.report(notices);
    out.flush();
    return losses.toList();
  }
}
