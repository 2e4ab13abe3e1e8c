package io.respcodec.nio;

import io.respcodec.RespProtocolException;
import io.respcodec.decode.SyncPayloadParser;
import io.respcodec.decode.SyncPayloadParser.Event;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Objects;

/** The snapshot in the answer to {@code PSYNC}; see {@link RespInput#snapshot}. */
final class SnapshotStream extends InputStream {
  private final RespInput input;
  final SyncPayloadParser parser;

  /** The unread part of the latest piece, which lies in the input's buffer. */
  private ByteBuffer piece = ByteBuffer.allocate(0);

  private boolean closed;

  SnapshotStream(RespInput input, SyncPayloadParser parser) {
    this.input = input;
    this.parser = parser;
  }

  @Override
  public int read() throws IOException {
    return hasMore() ? piece.get() & 0xFF : -1;
  }

  @Override
  public int read(byte[] target, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(offset, length, target.length);
    if (length == 0) {
      return 0;
    }
    if (!hasMore()) {
      return -1;
    }
    int count = Math.min(length, piece.remaining());
    piece.get(target, offset, count);
    return count;
  }

  @Override
  public int available() {
    return closed ? 0 : piece.remaining();
  }

  @Override
  public void close() {
    closed = true;
  }

  /** Closes this, passes over what {@code buffer} has of it, and returns whether that was all. */
  boolean skipRest(ByteBuffer buffer) {
    close();
    Event event = parser.next(buffer);
    while (event == Event.STATUS || event == Event.PAYLOAD) {
      event = parser.next(buffer);
    }
    return event == Event.END;
  }

  private boolean hasMore() throws IOException {
    if (closed) {
      throw new IOException("the snapshot's stream is closed");
    }
    while (!piece.hasRemaining()) {
      switch (next()) {
        case PAYLOAD -> piece = parser.piece();
        case STATUS -> {}
        case INCOMPLETE ->
            throw new IllegalStateException("the channel is non-blocking; use readSync()");
        case END -> {
          var refusal = parser.status().filter(status -> status.reply().isError());
          if (refusal.isPresent()) {
            throw new IOException("expected a snapshot but found " + refusal.get().reply());
          }
          return false;
        }
      }
    }
    return true;
  }

  private Event next() throws IOException {
    try {
      return input.nextSyncEvent(parser);
    } catch (RespProtocolException e) {
      // A stream's user expects these, and must not take the fault for one in the snapshot's bytes.
      IOException failure =
          e.kind() == RespProtocolException.Kind.TRUNCATED
              ? new EOFException(e.getMessage())
              : new IOException(e.getMessage());
      failure.initCause(e);
      throw failure;
    }
  }
}
