package io.respcodec.nio;

import io.respcodec.encode.RespWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * Sends a writer's output to a stream, straight from the writer's own arrays where it can. Output
 * leaves the writer only after the stream has taken it.
 */
final class StreamSender {
  /** Smaller pieces are joined, because each write costs a system call and perhaps a TLS record. */
  private static final int WRITE_SIZE = 16 << 10;

  private static final int MAX_JOINED = 16;

  private final OutputStream stream;
  private final RespWriter writer;
  private final ByteBuffer[] first = new ByteBuffer[1];
  private WeakReference<Joined> joined = new WeakReference<>(null);

  private static final class Joined {
    final ByteBuffer[] views = new ByteBuffer[MAX_JOINED];
    final byte[] bytes = new byte[WRITE_SIZE];
  }

  StreamSender(OutputStream stream, RespWriter writer) {
    this.stream = stream;
    this.writer = writer;
  }

  /** Makes one write. A stream always takes it. */
  boolean send() throws IOException {
    long pending = writer.pendingBytes();
    writer.gather(first);
    ByteBuffer view = first[0];
    if (view.capacity() >= WRITE_SIZE) {
      Arrays.fill(first, null); // The view would keep a large block or payload alive.
    }
    int count = view.remaining();
    if (view.hasArray() && (count == pending || count >= WRITE_SIZE)) {
      stream.write(view.array(), view.arrayOffset() + view.position(), count);
    } else {
      count = writeJoined();
    }
    if (count == pending) {
      stream.flush();
    }
    writer.consume(count);
    return true;
  }

  /** Copies what cannot be written directly, such as a payload that the writer only references. */
  private int writeJoined() throws IOException {
    Joined space = joined.get();
    if (space == null) {
      space = new Joined();
      joined = new WeakReference<>(space);
    }
    int size = 0;
    for (int i = 0, views = writer.gather(space.views); i < views; i++) {
      int piece = Math.min(space.views[i].remaining(), WRITE_SIZE - size);
      space.views[i].get(space.views[i].position(), space.bytes, size, piece);
      size += piece;
    }
    Arrays.fill(space.views, null);
    stream.write(space.bytes, 0, size);
    return size;
  }
}
