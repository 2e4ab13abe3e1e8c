package io.respcodec.cli.aof.filter;

import static java.util.Objects.requireNonNull;

import io.respcodec.cli.aof.files.NewAof;
import io.respcodec.cli.aof.select.Selector;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.SnapshotRecord;
import io.respcodec.nio.damage.FileBytes;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueDepth;
import io.respcodec.nio.rdb.ValueListener;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Copies each kept entry's bytes, so a snapshot stays one. */
final class CopiedParts extends Parts {
  private final NewAof directory;
  private @Nullable FileBytes bytes;

  CopiedParts(NewAof directory, List<AofFile> files) {
    super(files);
    this.directory = directory;
  }

  @Override
  void start(AofFile file) throws IOException {
    switchTo(directory.add(file));
  }

  @Override
  public void enter(AofFile file) throws IOException {
    super.enter(file);
    closeSource();
    bytes = new FileBytes(file.path().orElseThrow());
  }

  @Override
  public void accept(AofEntry entry) throws IOException {
    if (entry instanceof SnapshotRecord record && record.kind() == SnapshotRecord.Kind.HEADER) {
      out().beginSnapshot(record.name());
      return;
    }
    if (entry instanceof SnapshotRecord record && record.kind() == SnapshotRecord.Kind.END) {
      out().endSnapshot(record.value().length > 0);
      return;
    }
    if (entry instanceof AofCommand) {
      commands++;
      if (Selector.isNamed(entry, "SELECT")) {
        out().selected(entry.database());
      } else if (!Selector.isNamed(entry, "EXEC")) {
        out().select(entry.database());
      }
    }
    out().copy(requireNonNull(bytes), entry.offset(), entry.offset() + entry.size());
  }

  @Override
  public ValueListener begin(StoredKey key) {
    return ValueDepth.SKIP;
  }

  @Override
  public void end(StoredKey key) throws IOException {
    keys++;
    out().copy(requireNonNull(bytes), key.offset(), key.offset() + key.size());
  }

  private void closeSource() throws IOException {
    if (bytes != null) {
      bytes.close();
    }
  }

  @Override
  public void close() throws IOException {
    try {
      closeSource();
    } finally {
      super.close();
    }
  }
}
