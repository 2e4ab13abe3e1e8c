package io.respcodec.tools.files;

import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.damage.FileBytes;
import io.respcodec.nio.internal.ReaderAccess;
import io.respcodec.nio.rdb.Dialect;
import io.respcodec.nio.rdb.RdbChecksum;
import io.respcodec.nio.rdb.RdbInput;
import io.respcodec.nio.rdb.SnapshotWalker;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;

/**
 * Sums a large snapshot on another core, as that is half the work of walking it. Nobody knows yet
 * where the snapshot ends, so it notes the sum after each block until it is asked for one.
 */
final class ChecksumAhead implements RdbInput.Summer {
  /** Below this, starting a thread costs more than it saves. */
  private static final long MIN_BYTES = 16 << 20;

  private static final int BLOCK = 1 << 20;
  private static final int PIECE = 64 << 10;

  private final Path file;

  private final FutureTask<List<Long>> sums = new FutureTask<>(this::sumBlocks);
  private volatile long end = Long.MAX_VALUE;

  private ChecksumAhead(Path file) {
    this.file = file;
  }

  /** Takes over from an unread reader, if its first file starts with a snapshot and is large. */
  static void assist(AofReader reader) throws IOException {
    AofFile first = reader.files().isEmpty() ? null : reader.files().get(0);
    if (first == null
        || first.size() < MIN_BYTES
        || Runtime.getRuntime().availableProcessors() < 2) {
      return;
    }
    var ahead = new ChecksumAhead(first.path().orElseThrow());
    try (var bytes = new FileBytes(ahead.file)) {
      if (SnapshotWalker.recognizes(bytes.read(0, Dialect.HEADER_BYTES))) {
        var thread = new Thread(ahead.sums, "checksum");
        thread.setDaemon(true);
        thread.start();
        ReaderAccess.get().sumWith(reader, ahead);
      }
    }
  }

  private List<Long> sumBlocks() throws IOException {
    List<Long> found = new ArrayList<>(List.of(0L));
    try (FileChannel channel = FileChannel.open(file)) {
      byte[] buffer = new byte[PIECE];
      long size = channel.size();
      for (long at = 0; at + BLOCK <= Math.min(size, end); at += BLOCK) {
        found.add(sum(found.get(found.size() - 1), channel, at, at + BLOCK, buffer));
      }
    }
    return found;
  }

  private long sum(long before, FileChannel channel, long from, long to, byte[] buffer)
      throws IOException {
    long crc = before;
    for (long at = from; at < to; ) {
      int count = channel.read(ByteBuffer.wrap(buffer, 0, (int) Math.min(PIECE, to - at)), at);
      if (count < 0) {
        throw new EOFException(file + " was shortened while it was being read");
      }
      crc = RdbChecksum.update(crc, buffer, 0, count);
      at += count;
    }
    return crc;
  }

  @Override
  public long checksumUpTo(long offset) throws IOException {
    end = offset;
    try (FileChannel channel = FileChannel.open(file)) {
      List<Long> found = sums.get();
      int block = (int) Math.min(offset / BLOCK, found.size() - 1);
      return sum(found.get(block), channel, (long) block * BLOCK, offset, new byte[PIECE]);
    } catch (ExecutionException | InterruptedException e) {
      throw new IOException(
          file + ": " + Objects.requireNonNullElse(e.getCause(), e).getMessage(), e);
    }
  }
}
