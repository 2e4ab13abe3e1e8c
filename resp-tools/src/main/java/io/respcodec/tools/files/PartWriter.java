package io.respcodec.tools.files;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.encode.RespWriter;
import io.respcodec.nio.aof.Crc64;
import io.respcodec.nio.disk.FileBytes;
import io.respcodec.nio.disk.FileOwnership;
import io.respcodec.nio.internal.SelectedDatabase;
import io.respcodec.nio.rdb.Opcode;
import io.respcodec.nio.rdb.Payload;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.jspecify.annotations.Nullable;

/** Writes one file of a new AOF, mostly from ranges of an old one. */
public final class PartWriter implements Closeable {
  /** A position that the writer can roll back to. */
  public record Mark(long size, int database) {}

  private final @Nullable Path path;
  private final @Nullable FileChannel channel;
  private final ByteBuffer buffer = ByteBuffer.allocate(64 << 10);
  private long size;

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
    if (path == null) {
      channel = null;
    } else {
      channel = FileChannel.open(path, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
      FileOwnership.imitate(original, path);
    }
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
    return new Mark(size, database.get());
  }

  /** Discards everything that was written, and an unfinished snapshot with it. */
  public void restart() throws IOException {
    crc = null;
    rollBack(new Mark(0, 0));
  }

  /** Discards what was written after {@code mark}. */
  public void rollBack(Mark mark) throws IOException {
    long unwritten = size - mark.size();
    if (unwritten <= buffer.position()) {
      buffer.position(buffer.position() - (int) unwritten);
    } else {
      buffer.clear();
      if (channel != null) {
        channel.truncate(mark.size());
      }
    }
    size = mark.size();
    database.set(mark.database());
  }

  public void write(Command command) throws IOException {
    command.writeTo(encoder);
    var bytes = ByteBuffer.allocate((int) Math.min(encoder.pendingBytes(), buffer.capacity()));
    while (encoder.pendingBytes() > 0) {
      encoder.drainTo(bytes.clear());
      write(bytes.array(), 0, bytes.position());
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
    size += length;
  }

  /** Writes what is left, and syncs the file. */
  public void finish() throws IOException {
    flush(true);
  }

  private void flush(boolean sync) throws IOException {
    if (channel != null) {
      try {
        for (buffer.flip(); buffer.hasRemaining(); ) {
          channel.write(buffer);
        }
        if (sync) {
          channel.force(true);
        }
      } catch (IOException e) {
        throw new IOException(path + ": " + e.getMessage(), e);
      }
    }
    buffer.clear();
  }

  @Override
  public void close() throws IOException {
    if (channel != null) {
      channel.close();
    }
  }
}
