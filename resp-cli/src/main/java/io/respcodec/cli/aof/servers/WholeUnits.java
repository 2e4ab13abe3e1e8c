package io.respcodec.cli.aof.servers;

import io.respcodec.RespVersion;
import io.respcodec.encode.RespWriter;
import io.respcodec.nio.damage.FileBytes;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * RESP on its way out. It holds a transaction back until it is whole, and a key unless it is large,
 * so that a refusal or damage does not leave a server with half of one.
 */
final class WholeUnits {
  private static final int BATCH = 64 << 10;
  private static final int LARGE = 4 << 20;

  final RespWriter writer = new RespWriter(RespVersion.RESP2);
  private final ByteBuffer buffer = ByteBuffer.allocate(BATCH);
  private final FileBytes.Sink sink;

  /** How many of the pending bytes are of whole units. */
  private long whole;

  WholeUnits(FileBytes.Sink sink) {
    this.sink = sink;
  }

  void endUnit() throws IOException {
    whole = writer.pendingBytes();
    if (whole >= BATCH) {
      flush();
    }
  }

  /** Lets the start of a key go, if there is too much of it to hold. */
  void endIfLarge() throws IOException {
    if (writer.pendingBytes() >= LARGE) {
      endUnit();
    }
  }

  /** Writes the whole units. */
  void flush() throws IOException {
    while (whole > 0) {
      writer.drainTo(buffer.clear().limit((int) Math.min(whole, BATCH)));
      whole -= buffer.position();
      sink.write(buffer.array(), 0, buffer.position());
    }
  }
}
