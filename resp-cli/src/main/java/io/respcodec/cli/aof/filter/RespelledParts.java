package io.respcodec.cli.aof.filter;

import io.respcodec.cli.aof.files.NewAof;
import io.respcodec.cli.aof.servers.CommandStream;
import io.respcodec.cli.aof.servers.Losses;
import io.respcodec.cli.aof.servers.Target;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueListener;
import java.io.IOException;
import java.util.List;

/** Writes everything as commands that a target takes, and for Redis 6.2 into a single file. */
final class RespelledParts extends Parts {
  private final NewAof directory;
  private final Target target;
  private final CommandStream stream;
  private boolean started;

  RespelledParts(NewAof directory, List<AofFile> files, Target target, Losses losses) {
    super(files);
    this.directory = directory;
    this.target = target;
    stream =
        new CommandStream(
            target, false, losses, (bytes, at, length) -> out().write(bytes, at, length));
  }

  @Override
  void start(AofFile file) throws IOException {
    if (target.hasManifest()) {
      switchTo(directory.addCommands(file));
    } else if (!started) {
      switchTo(directory.addOnly(file));
    }
    started = true;
    stream.enter(file);
  }

  @Override
  void flush() throws IOException {
    stream.endFile();
  }

  @Override
  public void accept(AofEntry entry) throws IOException {
    commands += entry instanceof AofCommand ? 1 : 0;
    stream.accept(entry);
  }

  @Override
  public ValueListener begin(StoredKey key) throws IOException {
    return stream.begin(key);
  }

  @Override
  public void end(StoredKey key) throws IOException {
    keys += key.isModule() ? 0 : 1;
    stream.end(key);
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
