package io.respcodec.tools.export;

import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.encode.RespWriter;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.internal.SelectedDatabase;
import io.respcodec.tools.select.SelectionOutput;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * Encodes commands and writes them in batches. Only committed bytes are written, so a refusal or
 * damage never leaves a server with half of a transaction or of a small key.
 */
final class CommandBuffer {
  private static final int BATCH = 64 << 10;
  private static final int LARGE = 4 << 20;

  /** Receives the encoded commands. */
  interface Destination {
    void write(byte[] bytes, int offset, int length) throws IOException;
  }

  private final RespWriter writer = new RespWriter(RespVersion.RESP2);
  private final ByteBuffer batch = ByteBuffer.allocate(BATCH);
  private final SelectedDatabase selected = new SelectedDatabase();
  private final Destination destination;

  /** How many of the pending bytes are committed. */
  private long committed;

  private boolean broken;

  CommandBuffer(Destination destination) {
    this.destination = destination;
  }

  /** Returns the writer for a command that must run in {@code database}. */
  RespWriter in(int database) {
    Command select = database == SelectionOutput.ANY_DATABASE ? null : selected.switchTo(database);
    if (select != null) {
      select.writeTo(writer);
    }
    return writer;
  }

  void add(int database, Command command) {
    command.writeTo(in(database));
  }

  /**
   * Adds a logged command as it is. If the reader's buffer still holds it with its framing, as in
   * {@code *2\r\n$4\r\nINCR\r\n$1\r\na\r\n}, that takes one copy. A copied command has no framing.
   */
  void copy(int database, AofCommand source) {
    Command command = source.command();
    int last = command.size() - 1;
    long end = command.start(last) + command.length(last) + 2L;
    if (end >= source.size() && end <= command.buffer().limit()) {
      in(database).raw(command.buffer(), (int) (end - source.size()), (int) source.size());
    } else {
      add(database, command);
    }
  }

  /** Records that a copied {@code SELECT}, or the start of a file, selects {@code database}. */
  void selected(int database) {
    selected.set(database);
  }

  /** Returns whether a key has grown too large to wait for its end. */
  boolean isLarge() {
    return writer.pendingBytes() >= LARGE;
  }

  void abandon() {
    broken = true;
  }

  /** Returns whether nothing more is written, as after the destination has thrown. */
  boolean isBroken() {
    return broken;
  }

  void commit() throws IOException {
    committed = writer.pendingBytes();
    if (committed >= BATCH) {
      flush();
    }
  }

  /** Writes what is committed, and keeps the rest. */
  void send() throws IOException {
    while (committed > 0 && !broken) {
      writer.drainTo(batch.clear().limit((int) Math.min(committed, BATCH)));
      committed -= batch.position();
      broken = true;
      destination.write(batch.array(), 0, batch.position());
      broken = false;
    }
  }

  /** Writes what is committed, and discards the rest. */
  void flush() throws IOException {
    send();
    if (writer.pendingBytes() > 0) {
      writer.clear();
      selected.set(SelectedDatabase.UNKNOWN);
    }
  }
}
