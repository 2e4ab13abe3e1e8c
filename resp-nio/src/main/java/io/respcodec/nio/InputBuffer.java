package io.respcodec.nio;

import static java.util.Objects.requireNonNull;

import io.respcodec.decode.ReplySource;
import java.io.IOException;
import java.io.InputStream;
import java.lang.ref.WeakReference;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.NotYetConnectedException;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SocketChannel;
import org.jspecify.annotations.Nullable;

/**
 * The bytes that were read from a stream or a channel and not yet parsed. It reads into a small
 * array, and into a large one during a burst. Between bursts it holds the large one only weakly.
 */
@SuppressWarnings("ByteBufferBackingArray") // Both buffers are allocated here.
final class InputBuffer extends ReplySource {
  private static final int SMALL = 4 << 10;
  private static final int LARGE = 16 << 10;

  /** A non-blocking read stops after this many fills, so that other connections are served. */
  private static final int MAX_FILLS = 64;

  private final @Nullable InputStream stream;
  private final @Nullable ReadableByteChannel channel;
  private final ByteBuffer small = allocate(SMALL);
  private WeakReference<ByteBuffer> large = new WeakReference<>(null);

  /** Whether the last read got all that it asked for, so that more is probably waiting. */
  private boolean filled;

  private ByteBuffer buffer = small;

  /** What made the input lose its place, if no parser knows of it. */
  @Nullable Throwable failure;

  InputBuffer(@Nullable InputStream stream, @Nullable ReadableByteChannel channel) {
    this.stream = stream;
    this.channel = channel;
    array = small.array();
  }

  private static ByteBuffer allocate(int size) {
    return ByteBuffer.allocate(size + Long.BYTES);
  }

  /** Returns the unparsed bytes for a parser. Call {@link #takeBack} once it has run. */
  @Override
  protected ByteBuffer lend() {
    return buffer.limit(limit).position(position);
  }

  void takeBack() {
    position = buffer.position();
  }

  @Override
  protected int fill(int earlierFills) throws IOException {
    throwIfFailed();
    if (earlierFills >= MAX_FILLS && isNonBlocking()) {
      return 0;
    }
    if (filled != isLarge() && (filled || earlierFills == 0)) {
      resize();
    }
    return read(0, 0);
  }

  @Override
  protected boolean extend(int size) throws IOException {
    if (size > LARGE) {
      return false;
    }
    byte[] before = array;
    int from = position;
    int kept = limit - position;
    if (!isLarge() && (size > SMALL || filled)) {
      resize();
    }
    // In the large array they end where a read usually starts, so that a whole read follows them.
    int start = isLarge() ? Math.max(SMALL - kept, 0) : 0;
    System.arraycopy(before, from, array, start, kept);
    return read(start, start + kept) > 0;
  }

  /** Reads to the index {@code at}, and keeps the bytes from {@code start} up to there. */
  private int read(int start, int at) throws IOException {
    int wanted = Math.min(array.length - Long.BYTES - at, LARGE);
    position = start;
    limit = at;
    int count;
    try {
      // A stream is not read through Channels.newChannel, which holds a monitor while it reads.
      count =
          stream != null
              ? stream.read(array, at, wanted)
              : requireNonNull(channel).read(buffer.limit(at + wanted).position(at));
    } catch (IOException | NotYetConnectedException e) {
      throw e; // These mean that nothing was taken from the source.
    } catch (Throwable e) {
      failure = e;
      position = limit;
      throw e;
    }
    limit += Math.max(count, 0);
    filled = count == wanted;
    if (count == 0) {
      shrink();
    }
    return count;
  }

  /** Lets go of the large array if it is used up and the last read did not fill it. */
  @Override
  protected void shrink() {
    if (isLarge() && !filled && position == limit) {
      resize();
    }
  }

  private boolean isLarge() {
    return array.length > LARGE;
  }

  /** Changes to the other array, and leaves the buffer empty. */
  private void resize() {
    ByteBuffer other = isLarge() ? small : large.get();
    if (other == null) {
      other = allocate(SMALL + LARGE);
      large = new WeakReference<>(other);
    }
    buffer = other;
    array = other.array();
    position = 0;
    limit = 0;
  }

  /** Returns whether a byte can be had without blocking. */
  boolean available() throws IOException {
    throwIfFailed();
    if (position < limit) {
      return true;
    }
    if (stream != null) {
      return stream.available() > 0;
    }
    if (channel instanceof SeekableByteChannel file) {
      return file.position() < file.size();
    }
    return channel instanceof SelectableChannel socket && poll(socket);
  }

  /** Most channels cannot say whether bytes are waiting, so this reads them without blocking. */
  private boolean poll(SelectableChannel socket) throws IOException {
    if (!socket.isBlocking()) {
      return fill(0) > 0;
    }
    if (socket instanceof SocketChannel tcp && tcp.getLocalAddress() instanceof InetSocketAddress) {
      // Switching the mode would wait for a thread that is blocked in a write.
      return tcp.socket().getInputStream().available() > 0;
    }
    synchronized (socket.blockingLock()) {
      socket.configureBlocking(false);
      try {
        return fill(0) > 0;
      } finally {
        socket.configureBlocking(true);
      }
    }
  }

  private boolean isNonBlocking() {
    return channel instanceof SelectableChannel socket && !socket.isBlocking();
  }

  void throwIfFailed() {
    if (failure != null) {
      throw new IllegalStateException(
          "the input lost its place in the stream when it failed with " + failure, failure);
    }
  }
}
