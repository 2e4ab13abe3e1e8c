package io.respcodec.tools.export;

import static java.util.Objects.requireNonNull;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueListener;
import io.respcodec.tools.files.NewAof;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.report.ExportReport;
import io.respcodec.tools.servers.TargetServer;
import java.io.IOException;
import java.util.List;

/** Writes everything as commands that the target server accepts. Redis 6.2 gets a single file. */
final class TranslatedParts extends OutputParts {
  private final NewAof result;
  private final boolean hasManifest;
  private final CommandStream stream;
  private boolean started;

  TranslatedParts(NewAof result, List<AofFile> files, ExportSettings settings, Notices notices)
      throws IOException {
    super(files);
    result.useDirectory("the output for a named server consists of commands");
    this.result = result;
    TargetServer target = requireNonNull(settings.target);
    hasManifest = target.hasManifest();
    CommandBuffer.Destination file = (bytes, at, length) -> out().write(bytes, at, length);
    stream =
        target.has("7.4", "never")
            ? new RedisFileStream(settings, notices, file)
            : new CommandStream(settings, false, notices, file);
  }

  @Override
  void start(AofFile file) throws IOException {
    if (hasManifest) {
      switchTo(result.addCommands(file));
    } else if (!started) {
      switchTo(result.addOnly(file));
    }
    started = true;
    stream.enter(file);
  }

  @Override
  void flush() throws IOException {
    stream.out.flush();
    stream.out.selected(0);
  }

  @Override
  public void entry(AofEntry entry) throws IOException {
    stream.entry(entry);
  }

  @Override
  public void command(AofCommand source, Command command, int database) throws IOException {
    stream.command(source, command, database);
  }

  @Override
  public void endUnit() throws IOException {
    stream.endUnit();
  }

  @Override
  public ValueListener begin(StoredKey key) throws IOException {
    return stream.begin(key);
  }

  @Override
  public void end(StoredKey key) throws IOException {
    keysLeftOut += key.isModule() ? 1 : 0;
    stream.end(key);
  }

  @Override
  List<ExportReport.Loss> complete() throws IOException {
    stream.finish();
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
}
