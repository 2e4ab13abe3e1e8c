package io.respcodec.nio;

import static java.util.Objects.requireNonNull;

import io.respcodec.RespProtocolException;
import io.respcodec.RespValue;
import io.respcodec.command.Command;
import io.respcodec.command.CommandParser;
import io.respcodec.decode.RespParser;
import io.respcodec.decode.SyncPayloadParser;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.SelectableChannel;
import org.jspecify.annotations.Nullable;

/**
 * Reads values or commands from a channel, blocking or not, or from a stream. Between frames a
 * caller may switch from one to the other, as a replica does; no buffered byte is lost.
 *
 * <p>After an {@link IOException} such as a socket's read timeout, the next read resumes where that
 * one stopped. Bad input throws {@link RespProtocolException}. An instance is not thread-safe, but
 * one thread may read while another uses a {@link RespOutput} on the same connection. The caller
 * closes the source.
 */
public final class RespInput {
  private static final int BUFFER_SIZE = 16 << 10;

  private static final int READS_IN_A_TURN = 64;

  private interface Source {
    int read(ByteBuffer target) throws IOException;
  }

  private final Source source;
  private final @Nullable SelectableChannel selectable;
  private final ByteBuffer buffer = ByteBuffer.allocate(BUFFER_SIZE).flip();
  private @Nullable RespParser values;
  private @Nullable CommandParser commands;
  private @Nullable RespValue value;

  private RespInput(Source source, @Nullable SelectableChannel selectable) {
    this.source = source;
    this.selectable = selectable;
  }

  /** Reads from a socket, Unix-domain, file or any other channel. */
  public static RespInput of(ReadableByteChannel channel) {
    return new RespInput(
        channel::read, channel instanceof SelectableChannel socket ? socket : null);
  }

  /** Reads from a stream, such as that of a TLS socket. It needs no buffering of its own. */
  public static RespInput of(InputStream stream) {
    requireNonNull(stream, "stream");
    // Not Channels.newChannel, which holds a monitor while it reads.
    return new RespInput(
        target -> {
          int count = stream.read(target.array(), target.arrayOffset(), target.capacity());
          target.position(Math.max(count, 0));
          return count;
        },
        null);
  }

  /** Reads until a value is whole; after {@link ReadStatus#READY} it is {@link #value()}. */
  public ReadStatus readValue() throws IOException {
    for (int reads = 0; !readBufferedValue(); reads++) {
      int count = fill(reads);
      if (count < 0) {
        valueParser().endOfInput();
      }
      if (count <= 0) {
        return withoutInput(count);
      }
    }
    return ReadStatus.READY;
  }

  /**
   * Like {@link #readValue()}, but looks only at bytes that were already read, so it never blocks.
   */
  public boolean readBufferedValue() {
    value = valueParser().parse(buffer) instanceof RespValue whole ? whole : null;
    return value != null;
  }

  /**
   * Returns the value that was just read.
   *
   * @throws IllegalStateException if the last read found none
   */
  public RespValue value() {
    if (value == null) {
      throw new IllegalStateException("there is no value until a read finds one");
    }
    return value;
  }

  /**
   * Returns the next value from a blocking source, for a caller that is owed one.
   *
   * @throws EOFException if the input ends instead
   * @throws IllegalStateException if a non-blocking channel has nothing yet
   */
  public RespValue nextValue() throws IOException {
    ReadStatus status = readValue();
    if (status == ReadStatus.END) {
      throw new EOFException("expected a value but the input ended");
    }
    if (status == ReadStatus.NOTHING_YET) {
      throw new IllegalStateException("the channel is non-blocking; use readValue()");
    }
    RespValue next = value();
    value = null;
    return next;
  }

  /** Reads until a command is whole; after {@link ReadStatus#READY} it is {@link #command()}. */
  public ReadStatus readCommand() throws IOException {
    for (int reads = 0; !readBufferedCommand(); reads++) {
      int count = fill(reads);
      if (count < 0) {
        commandParser().endOfInput();
      }
      if (count <= 0) {
        return withoutInput(count);
      }
    }
    return ReadStatus.READY;
  }

  /**
   * Like {@link #readCommand()}, but looks only at bytes that were already read, so it never
   * blocks. A server answers a pipeline with this, and flushes when it returns false.
   */
  public boolean readBufferedCommand() {
    return commandParser().parse(buffer);
  }

  /**
   * Returns the command that was just read: a view, valid until the next read.
   *
   * @throws IllegalStateException if the last read found none
   */
  public Command command() {
    return commandParser().command();
  }

  /**
   * Reads up to the next event in the answer to {@code PSYNC}. It is {@code INCOMPLETE} only if a
   * non-blocking channel has nothing yet. After {@code END}, read commands.
   */
  public SyncPayloadParser.Event readSync(SyncPayloadParser parser) throws IOException {
    for (int reads = 0; ; reads++) {
      SyncPayloadParser.Event event = parser.next(buffer);
      if (event != SyncPayloadParser.Event.INCOMPLETE) {
        return event;
      }
      int count = fill(reads);
      if (count < 0) {
        parser.endOfInput();
      }
      if (count <= 0) {
        return event;
      }
    }
  }

  /** Returns the parser of values, for its limits, version and offset. */
  public RespParser valueParser() {
    if (values == null) {
      values = new RespParser();
    }
    return values;
  }

  /**
   * Returns the parser of commands, for its limits and offset. It counts only the commands' bytes.
   */
  public CommandParser commandParser() {
    if (commands == null) {
      commands = new CommandParser();
    }
    return commands;
  }

  private int fill(int earlierReads) throws IOException {
    if (earlierReads >= READS_IN_A_TURN && selectable != null && !selectable.isBlocking()) {
      return 0;
    }
    buffer.clear();
    try {
      return source.read(buffer);
    } finally {
      buffer.flip();
    }
  }

  private static ReadStatus withoutInput(int count) {
    return count < 0 ? ReadStatus.END : ReadStatus.NOTHING_YET;
  }
}
