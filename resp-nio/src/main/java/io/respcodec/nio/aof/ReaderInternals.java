package io.respcodec.nio.aof;

import io.respcodec.nio.damage.Fault;
import io.respcodec.nio.disk.FileBytes;
import io.respcodec.nio.internal.ReaderAccess;
import io.respcodec.nio.rdb.FaultReason;
import io.respcodec.nio.rdb.KeyListener;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** The one implementation of {@link ReaderAccess}. */
final class ReaderInternals extends ReaderAccess {
  @Override
  public @Nullable Fault fault(AofException thrown) {
    return thrown.fault;
  }

  @Override
  public FaultReason reason(AofException thrown) {
    return thrown.reason;
  }

  @Override
  public long intactEnd(AofException thrown) {
    return thrown.intactEnd;
  }

  @Override
  public AofReader open(Path manifest, byte[] text) throws IOException {
    var parsed = new ManifestParser(String.valueOf(manifest.getFileName()), text);
    return new AofReader(Layout.ofManifest(manifest, parsed), null);
  }

  @Override
  public void tap(AofReader reader, KeyListener keys, WarningListener warnings) {
    reader.options.tap = keys;
    reader.options.placedWarnings = warnings;
  }

  @Override
  public KeyListener visiting(AofReader reader, ValueVisitor visitor, EntrySink keys) {
    return new KeyEntries(() -> reader.input().file, false, visitor, keys);
  }

  @Override
  public FileBytes currentBytes(AofReader reader) throws IOException {
    return new FileBytes(reader.input().file.name(), (FileChannel) reader.input().source);
  }

  @Override
  public void skipChecksum(AofReader reader) {
    reader.options.skipChecksum = true;
  }
}
