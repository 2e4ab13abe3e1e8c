package io.respcodec.nio.aof;

import io.respcodec.nio.damage.Fault;
import io.respcodec.nio.internal.ReaderAccess;
import io.respcodec.nio.rdb.FaultReason;
import io.respcodec.nio.rdb.KeyListener;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** The one implementation of {@link ReaderAccess}. */
final class ReaderInternals extends ReaderAccess {
  @Override
  public @Nullable Fault fault(IOException thrown) {
    return ((AofException) thrown).fault;
  }

  @Override
  public FaultReason reason(IOException thrown) {
    return ((AofException) thrown).reason;
  }

  @Override
  public long intactEnd(IOException thrown) {
    return ((AofException) thrown).intactEnd;
  }

  @Override
  public Closeable open(Path manifest, byte[] text) throws IOException {
    var parsed = new ManifestParser(String.valueOf(manifest.getFileName()), text);
    return new AofReader(Layout.ofManifest(manifest, parsed), null);
  }

  @Override
  public void tap(Closeable reader, KeyListener keys) {
    ((AofReader) reader).options.tap = keys;
  }

  @Override
  @SuppressWarnings("unchecked") // EntrySink says what E may be.
  public <E> KeyListener visiting(Closeable reader, Object visitor, EntrySink<E> keys) {
    return new KeyEntries(
        ((AofReader) reader)::currentFile,
        false,
        (ValueVisitor) visitor,
        (EntrySink<? super SnapshotKey>) keys);
  }

  @Override
  public void onWarning(Closeable reader, WarningListener listener) {
    ((AofReader) reader).options.placedWarnings = listener;
  }

  @Override
  public void skipChecksum(Closeable reader) {
    ((AofReader) reader).options.skipChecksum = true;
  }
}
