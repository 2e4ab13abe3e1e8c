package io.respcodec.tools.files;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.encode.RespWriter;
import io.respcodec.nio.aof.Crc64;
import io.respcodec.nio.disk.Disk;
import io.respcodec.nio.disk.DiskFile;
import io.respcodec.nio.disk.FileBytes;
import io.respcodec.nio.disk.FileOwnership;
import io.respcodec.nio.internal.SelectedDatabase;
import io.respcodec.nio.rdb.Opcode;
import io.respcodec.nio.rdb.Payload;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Writes one file of a new AOF, mostly from ranges of an old one. */
public final class PartWriter implements Closeable {
  /** A position that the writer can roll back to. */
  public record Mark(long size, int database) {}

  private final @Nullable Path path;
  private final @Nullable DiskFile file;
  private final ByteBuffer buffer = ByteBuffer.allocate(64 << 10);

  /** How many bytes come before those in the buffer. */
  private long flushed;

  /** The checksum of the snapshot being written. */
  private @Nullable Crc64 crc;

  private final SelectedDatabase database = new SelectedDatabase();
  private final RespWriter encoder = new RespWriter(RespVersion.RESP2);

  /**
   * Creates {@code path} with the owner and permissions of {@code original}. A null path discards
   * the output.
   */
  public PartWriter(@Nullable Path path, Path original) throws IOException {
    this.path = path;
    if (path != null) {
      FileOwnership.createLike(original, path);
    }
    file = path == null ? null : new Disk().open(path);
  }

  public void copy(FileBytes source, long from, long to) throws IOException {
    source.copy(from, to, this::write);
  }

  /** Starts a snapshot, whose bytes get a new checksum. */
  public void beginSnapshot(String header) throws IOException {
    crc = new Crc64();
    write(header);
  }

  /** Makes the snapshot's next keys those of another database. */
  public void selectInSnapshot(int wanted) throws IOException {
    byte[] number = Payload.length(wanted);
    write(new byte[] {(byte) Opcode.SELECTDB}, 0, 1);
    write(number, 0, number.length);
  }

  /** Ends the snapshot, if one is open. The first RDB versions have no checksum. */
  public void endSnapshot(boolean withChecksum) throws IOException {
    Crc64 sum = crc;
    if (sum != null) {
      write(new byte[] {(byte) Opcode.EOF}, 0, 1);
      crc = null;
      var trailer = ByteBuffer.allocate(Long.BYTES).order(ByteOrder.LITTLE_ENDIAN);
      write(trailer.putLong(sum.getValue()).array(), 0, withChecksum ? Long.BYTES : 0);
    }
  }

  /** Adds a SELECT if the next command would otherwise run in another database. */
  public void select(int wanted) throws IOException {
    Command select = database.switchTo(wanted);
    if (select != null) {
      write(select);
    }
  }

  /** Notes that a SELECT was copied. */
  public void selected(int selected) {
    database.set(selected);
  }

  public Mark mark() {
    return new Mark(flushed + buffer.position(), database.get());
  }

  /** Discards everything that was written, and an unfinished snapshot with it. */
  public void restart() throws IOException {
    crc = null;
    rollBack(new Mark(0, 0));
  }

  /** Discards what was written after {@code mark}. */
  public void rollBack(Mark mark) throws IOException {
    if (file != null && mark.size() < flushed) {
      file.truncate(mark.size());
    }
    flushed = Math.min(flushed, mark.size());
    buffer.position((int) (mark.size() - flushed));
    database.set(mark.database());
  }

  public void write(Command command) throws IOException {
    command.writeTo(encoder);
    while (!encoder.drainTo(buffer)) {
      flush(false);
    }
  }

  public void write(String latin1) throws IOException {
    write(latin1.getBytes(ISO_8859_1), 0, latin1.length());
  }

  public void write(byte[] bytes, int offset, int length) throws IOException {
    if (crc != null) {
      crc.update(bytes, offset, length);
    }
    for (int done = 0; done < length; ) {
      if (!buffer.hasRemaining()) {
        flush(false);
      }
      int piece = Math.min(length - done, buffer.remaining());
      buffer.put(bytes, offset + done, piece);
      done += piece;
    }
  }

  /** Writes what is left, and syncs the file. */
  public void finish() throws IOException {
    flush(true);
  }

  private void flush(boolean sync) throws IOException {
    if (file != null) {
      try {
        file.append(buffer.array(), buffer.position());
        if (sync) {
          file.sync();
        }
      } catch (IOException e) {
        throw new IOException(path + ": " + e.getMessage(), e);
      }
    }
    flushed += buffer.position();
    buffer.clear();
  }

  @Override
  public void close() throws IOException {
    if (file != null) {
      file.close();
    }
  }
}
