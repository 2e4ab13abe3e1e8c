package io.respcodec.nio.aof;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ReadableByteChannel;
import java.nio.file.Files;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/** One file's bytes, unpacked if need be, seen through a buffer that slides over them. */
final class Input implements Closeable {
  static final int EXCERPT = 64;
  private static final int GZIP_BUFFER = 64 << 10;

  final AofFile file;
  final ByteBuffer buffer;

  /** The file offset of the buffer's index 0. */
  long origin;

  /** Why a gzip stream ended early. The bytes before that point are still delivered. */
  @Nullable String gzipDamage;

  private final ReadableByteChannel source;
  private @Nullable InputStream unpacked;
  private boolean ended;

  Input(AofFile file, ReadableByteChannel source, ByteBuffer buffer) {
    this.file = file;
    this.source = source;
    this.buffer = buffer.clear().limit(0);
  }

  /** Reads the first bytes, and unpacks from here on if they are gzip's. */
  void start() throws IOException {
    if (!request(2) || buffer.get(0) != 0x1F || buffer.get(1) != (byte) 0x8B) {
      return;
    }
    file.compressed = true;
    byte[] read = new byte[buffer.limit()];
    buffer.get(read).limit(0);
    var packed =
        new PushbackInputStream(Channels.newInputStream(source), read.length) {
          /** GZIPInputStream looks for a further member only if this is positive. */
          @Override
          public int available() {
            return 1;
          }
        };
    packed.unread(read);
    try {
      unpacked = new GZIPInputStream(packed, GZIP_BUFFER);
    } catch (ZipException | EOFException e) {
      endAtGzipDamage(e);
    }
  }

  long offset() {
    return origin + buffer.position();
  }

  /** Returns whether {@code count} bytes remain, and reads until they do. Indexes may move. */
  boolean request(int count) throws IOException {
    if (buffer.remaining() < count && !ended) {
      origin += buffer.position();
      buffer.compact();
      while (buffer.position() < count && !ended) {
        read();
      }
      buffer.flip();
    }
    return buffer.remaining() >= count;
  }

  private void read() throws IOException {
    if (unpacked == null) {
      ended = source.read(buffer) < 0;
      return;
    }
    try {
      byte[] piece = new byte[Math.min(buffer.remaining(), GZIP_BUFFER / 4)];
      int count = unpacked.read(piece);
      ended = count < 0;
      buffer.put(piece, 0, Math.max(count, 0));
    } catch (ZipException | EOFException e) {
      endAtGzipDamage(e);
    }
  }

  private void endAtGzipDamage(IOException e) {
    ended = true;
    gzipDamage =
        e instanceof EOFException
            ? "the gzip data stops short"
            : "the gzip data is damaged (" + e.getMessage() + ")";
  }

  /** Moves some of the buffer's bytes to {@code target}, or returns -1 at the end. */
  int take(byte[] target, int at, int max) throws IOException {
    if (!request(1)) {
      return -1;
    }
    int count = Math.min(max, buffer.remaining());
    buffer.get(target, at, count);
    return count;
  }

  /** Returns up to {@code max} bytes from the position on, and consumes none. */
  byte[] peek(int max) throws IOException {
    request(max);
    byte[] bytes = new byte[Math.min(max, buffer.remaining())];
    buffer.get(buffer.position(), bytes);
    return bytes;
  }

  /** Returns the bytes at {@code offset}, or none if the buffer has left them. Reading is over. */
  byte[] excerpt(long offset) throws IOException {
    if (offset < origin || offset > origin + buffer.limit()) {
      return new byte[0];
    }
    buffer.position((int) (offset - origin));
    return peek(EXCERPT);
  }

  /** Passes over what is left, so that the file's size is known. */
  void skipRest() throws IOException {
    if (!file.compressed && file.path().filter(Files::isRegularFile).isPresent()) {
      file.size = Math.max(file.size, origin + buffer.limit());
      return;
    }
    do {
      buffer.position(buffer.limit());
    } while (request(1));
    file.size = offset();
  }

  @Override
  public void close() throws IOException {
    try (source) {
      if (unpacked != null) {
        unpacked.close();
      }
    }
  }
}
