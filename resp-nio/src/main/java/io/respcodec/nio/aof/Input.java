package io.respcodec.nio.aof;

import io.respcodec.nio.rdb.Dialect;
import io.respcodec.nio.rdb.SnapshotWalker;
import java.io.ByteArrayInputStream;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ReadableByteChannel;
import java.nio.file.Files;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/** Reads one file through a sliding buffer, and unpacks it if it is in gzip format. */
final class Input implements Closeable {
  static final int EXCERPT = 64;
  private static final int GZIP_BUFFER = 64 << 10;

  final AofFile file;
  final ByteBuffer buffer;

  /** The file offset of the buffer's index 0. */
  long origin;

  /** Why a gzip stream ended early. The bytes before that point are still delivered. */
  @Nullable String gzipDamage;

  final ReadableByteChannel source;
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
        new SequenceInputStream(new ByteArrayInputStream(read), Channels.newInputStream(source)) {
          /** GZIPInputStream looks for a further member only if this is positive. */
          @Override
          public int available() {
            return 1;
          }
        };
    try {
      unpacked = new GZIPInputStream(packed, GZIP_BUFFER);
    } catch (ZipException | EOFException e) {
      endAtGzipDamage(e);
    }
  }

  long offset() {
    return origin + buffer.position();
  }

  /**
   * Reads until {@code count} bytes remain, and returns false if the file ends first. Indexes may
   * move, but the {@link #EXCERPT} bytes before the position stay in the buffer.
   */
  boolean request(int count) throws IOException {
    if (buffer.remaining() < count && !ended) {
      int behind = Math.min(buffer.position(), EXCERPT);
      origin += buffer.position() - behind;
      buffer.position(buffer.position() - behind).compact();
      try {
        while (buffer.position() - behind < count && !ended) {
          read();
        }
      } finally {
        buffer.flip().position(behind);
      }
    }
    return buffer.remaining() >= count;
  }

  /** Moves back over bytes that the last read brought, and up to {@link #EXCERPT} more. */
  void giveBack(int count) {
    buffer.position(buffer.position() - count);
  }

  /** Returns whether the buffer's next byte starts a command or an annotation. */
  boolean startsLog() {
    int first = buffer.hasRemaining() ? buffer.get(buffer.position()) : -1;
    return first == '*' || first == '#';
  }

  /**
   * Returns the first bytes of the file, by which its format is known. It waits for no more than it
   * needs, so that the first command of a stream is not held up.
   */
  byte[] head() throws IOException {
    if (request(1) && !startsLog() && !SnapshotWalker.recognizes(peek(Dialect.HEADER_BYTES))) {
      request(EXCERPT);
    }
    return peek(Math.min(EXCERPT, buffer.remaining()));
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

  /**
   * Returns up to {@link #EXCERPT} bytes at {@code offset} without reading, or {@code otherwise} if
   * the buffer has moved past them.
   */
  byte[] buffered(long offset, byte[] otherwise) {
    if (offset < origin) {
      return otherwise;
    }
    byte[] bytes = new byte[(int) Math.min(EXCERPT, origin + buffer.limit() - offset)];
    buffer.get((int) (offset - origin), bytes);
    return bytes;
  }

  /**
   * Returns the bytes at {@code offset}, or none if the buffer has moved past them. This moves the
   * position, so it is only for faults.
   */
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
    file.size = drain();
  }

  /** Reads to the end of the file, and returns the offset there. */
  long drain() throws IOException {
    do {
      buffer.position(buffer.limit());
    } while (request(1));
    return offset();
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
