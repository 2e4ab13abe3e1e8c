package io.respcodec.nio.rdb;

import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.Objects.requireNonNull;

import io.respcodec.nio.disk.FileBytes;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import org.jspecify.annotations.Nullable;

/**
 * Stores bytes that are needed again later. Up to 2 MiB stay in memory, and the rest go to a
 * temporary file that only its owner can read and that is deleted when the spool is cleared.
 */
final class Spool {
  private static final int MAX_HELD = 2 << 20;

  /** The bytes that are not in the file. */
  private ByteBuffer held = ByteBuffer.allocate(256);

  private @Nullable FileChannel file;
  private @Nullable FileBytes written;
  private long size;

  long size() {
    return size;
  }

  void add(long value) throws IOException {
    room().putLong(value);
    size += Long.BYTES;
  }

  void add(StreamId id) throws IOException {
    add(id.millis());
    add(id.sequence());
  }

  void add(byte[] bytes, int length) throws IOException {
    for (int done = 0; done < length; ) {
      int piece = Math.min(length - done, room().remaining());
      held.put(bytes, done, piece);
      done += piece;
    }
    size += length;
  }

  long get(long at) throws IOException {
    return file == null
        ? held.getLong((int) at)
        : ByteBuffer.wrap(spill().read(at, Long.BYTES)).getLong();
  }

  StreamId getId(long at) throws IOException {
    return new StreamId(get(at), get(at + Long.BYTES));
  }

  void get(long at, byte[] bytes, int length) throws IOException {
    if (file == null) {
      held.get((int) at, bytes, 0, length);
    } else {
      spill().copy(at, at + length, ByteBuffer.wrap(bytes)::put);
    }
  }

  /** Returns the buffer, with room for at least a long. */
  private ByteBuffer room() throws IOException {
    if (held.remaining() < Long.BYTES && held.capacity() < MAX_HELD) {
      held = ByteBuffer.allocate(2 * held.capacity()).put(held.flip());
    } else if (held.remaining() < Long.BYTES) {
      spill();
    }
    return held;
  }

  /** Moves what is held to the file, and returns the file's bytes. */
  private FileBytes spill() throws IOException {
    try {
      if (file == null) {
        file =
            FileChannel.open(
                Files.createTempFile("resp-stream", null), READ, WRITE, DELETE_ON_CLOSE);
        written = new FileBytes("a temporary file", file);
      }
      for (held.flip(); held.hasRemaining(); ) {
        file.write(held);
      }
    } catch (IOException e) {
      throw new IOException("a large stream needs room in java.io.tmpdir: " + e, e);
    }
    held.clear();
    return requireNonNull(written);
  }

  void clear() throws IOException {
    size = 0;
    held.clear();
    FileChannel used = file;
    file = null;
    written = null;
    if (used != null) {
      used.close();
    }
  }
}
