package io.respcodec.nio;

import io.respcodec.RespProtocolException;
import io.respcodec.decode.SyncPayloadParser;
import io.respcodec.decode.SyncPayloadParser.Event;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Objects;

/** The snapshot in the answer to {@code PSYNC}; see {@link RespInput#snapshot}. */
final class SnapshotStream extends InputStream {
  private final RespInput input;
  final SyncPayloadParser parser;

  /** The unread part of the latest piece, which lies in the input's buffer. */
  private ByteBuffer piece = ByteBuffer.allocate(0);

  private boolean closed;

  /** Whether the caller has seen how the primary answered, or has tried to. */
  private boolean asked;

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

  /** Throws if the primary refused and no read has said so, as no commands would ever follow. */
  @Override
  public void close() throws IOException {
    closed = true;
    if (!asked) {
      asked = true;
      Event event = nextPiece();
      asked = event != Event.INCOMPLETE;
    }
  }

  /** Closes this, passes over what {@code buffer} has of it, and returns whether that was all. */
  boolean skipRest(InputBuffer buffer) {
    closed = true;
    Event event;
    try {
      ByteBuffer bytes = buffer.lend();
      do {
        event = parser.next(bytes);
      } while (event == Event.STATUS || event == Event.PAYLOAD);
    } finally {
      buffer.takeBack();
    }
    if (event == Event.END && !asked) {
      asked = true;
      try {
        throwIfRefused();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    return event == Event.END;
  }

  private boolean hasMore() throws IOException {
    if (closed) {
      throw new IOException("the snapshot's stream is closed");
    }
    asked = true;
    while (!piece.hasRemaining()) {
      Event event = nextPiece();
      if (event == Event.INCOMPLETE) {
        throw new IllegalStateException("the channel is non-blocking; use readSync()");
      }
      if (event == Event.END) {
        return false;
      }
      piece = parser.piece();
    }
    return true;
  }

  private Event nextPiece() throws IOException {
    Event event = next();
    while (event == Event.STATUS) {
      event = next();
    }
    if (event == Event.END) {
      throwIfRefused();
    }
    return event;
  }

  private void throwIfRefused() throws IOException {
    var refusal = parser.status().filter(status -> status.reply().isError());
    if (refusal.isPresent()) {
      throw new IOException("expected a snapshot but found " + refusal.get().reply());
    }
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
