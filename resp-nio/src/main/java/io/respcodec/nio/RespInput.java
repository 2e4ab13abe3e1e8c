package io.respcodec.nio;

import static java.util.Objects.requireNonNull;

import io.respcodec.RespProtocolException;
import io.respcodec.RespValue;
import io.respcodec.command.Command;
import io.respcodec.command.CommandParser;
import io.respcodec.decode.RespParser;
import io.respcodec.decode.RespTokenizer;
import io.respcodec.decode.SyncPayloadParser;
import io.respcodec.encode.RespWriter;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.NotYetConnectedException;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.SelectableChannel;
import org.jspecify.annotations.Nullable;

/**
 * Reads values or commands from a channel, blocking or not, or from a stream, or forwards values
 * unparsed. Between frames a caller may switch from one way to another, as a replica does; no
 * buffered byte is lost. A switch inside a frame throws {@link IllegalStateException}.
 *
 * <p>After an {@link IOException} such as a socket's read timeout, the next read resumes where that
 * one stopped. Bad input throws {@link RespProtocolException}. After that, or anything else that
 * may have lost bytes, every read throws. An instance is not thread-safe, but one thread may read
 * while another uses a {@link RespOutput} on the same connection. The caller closes the source.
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
  private @Nullable Forwarder forwarder;
  private @Nullable RespValue value;

  /** Whichever reader last took bytes from the buffer. */
  private @Nullable Object current;

  /** A failure that no reader knows of. */
  private @Nullable Throwable failure;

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
    value = null;
    if (turnTo(valueParser()) && valueParser().parse(buffer) instanceof RespValue whole) {
      value = whole;
    }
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
    return turnTo(commandParser()) && commandParser().parse(buffer);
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
    turnToSync(parser, parser);
    return nextSyncEvent(parser);
  }

  /**
   * Returns the snapshot in the answer to {@code PSYNC} or {@code SYNC} as a stream, for a blocking
   * source. It first reads the status line, unless {@link #readSync} has. After {@code CONTINUE} it
   * is empty, and after a refusal or a fault in the framing it throws {@link IOException}.
   *
   * <pre>{@code
   * var sync = new SyncPayloadParser();
   * try (AofReader snapshot = AofReader.open(input.snapshot(sync), "the snapshot")) {
   *   snapshot.replay(target);
   * }
   * while (input.readCommand() == ReadStatus.READY) {
   *   long offset = sync.status().orElseThrow().offset() + input.commandParser().offset();
   * }
   * }</pre>
   *
   * <p>Closing the stream leaves the source open. The next command or value that is read closes it
   * too, and passes over what is left of it.
   */
  public InputStream snapshot(SyncPayloadParser parser) {
    var stream = new SnapshotStream(this, parser);
    turnToSync(stream, parser);
    return stream;
  }

  SyncPayloadParser.Event nextSyncEvent(SyncPayloadParser parser) throws IOException {
    throwIfFailed();
    for (int reads = 0; ; reads++) {
      SyncPayloadParser.Event event = parser.next(buffer);
      if (event != SyncPayloadParser.Event.INCOMPLETE || fill(reads) <= 0) {
        return event;
      }
    }
  }

  /**
   * Copies the next value to {@code output} byte for byte, and checks it on the way. No tree is
   * built and no payload is held: the output is flushed before each read from the source. So a loop
   * around this needs no flush of its own, but the value's end may still be pending on return.
   *
   * @return {@link ReadStatus#NOTHING_YET} also while a non-blocking output takes no more, which
   *     {@link RespOutput#hasPending()} tells
   * @throws RespProtocolException for bad input, of which the start may have been sent
   */
  public ReadStatus forwardValue(RespOutput output) throws IOException {
    for (int reads = 0; !forwardBufferedValue(output.writer()); reads++) {
      int count = output.flush() ? fill(reads) : 0;
      if (count <= 0) {
        return withoutInput(count);
      }
    }
    return ReadStatus.READY;
  }

  /**
   * Like {@link #forwardValue}, but copies only bytes that were already read, so it never blocks.
   *
   * @return whether they ended the value
   */
  public boolean forwardBufferedValue(RespWriter writer) {
    return forward(writer, 1) == 1;
  }

  /**
   * Like {@link #forwardBufferedValue}, for all that were already read, in one copy. It stops early
   * after a push, and before bad input, so call it until it returns 0.
   *
   * @return how many values ended; {@link #forwardedPush()} tells of the last
   */
  public int forwardBufferedValues(RespWriter writer) {
    return forward(writer, Integer.MAX_VALUE);
  }

  private int forward(RespWriter writer, int max) {
    requireNonNull(writer, "writer");
    Forwarder forwarder = forwarder();
    if (!turnTo(forwarder)) {
      return 0;
    }
    int start = buffer.position();
    int count = forwarder.pass(buffer, max);
    try {
      writer.raw(buffer, start, forwarder.end - start);
    } catch (Throwable e) {
      failure = e;
      throw e;
    }
    return count;
  }

  /** Returns whether the value that was just forwarded is a push, and so answers no request. */
  public boolean forwardedPush() {
    return forwarder().push;
  }

  /**
   * Returns the tokenizer that checks forwarded values, for its limits, version and offset. It
   * counts only their bytes.
   */
  public RespTokenizer tokenizer() {
    return forwarder().tokens;
  }

  /** Returns the parser of values, for its limits, version and offset. */
  public RespParser valueParser() {
    if (values == null) {
      values = new RespParser();
    }
    return values;
  }

  /**
   * Returns the parser of commands, for its settings and offset. It counts only the commands'
   * bytes.
   */
  public CommandParser commandParser() {
    if (commands == null) {
      commands = new CommandParser();
    }
    return commands;
  }

  private Forwarder forwarder() {
    if (forwarder == null) {
      forwarder = new Forwarder();
    }
    return forwarder;
  }

  /**
   * Gives the buffer to {@code reader}, and returns false while a snapshot's rest is in the way.
   */
  @SuppressWarnings("ReferenceEquality")
  private boolean turnTo(Object reader) {
    throwIfFailed();
    if (current == reader) {
      return true;
    }
    if (current instanceof SnapshotStream snapshot && !snapshot.skipRest(buffer)) {
      return false;
    }
    try {
      endCurrent();
    } catch (RespProtocolException e) {
      throw e.kind() == RespProtocolException.Kind.TRUNCATED
          ? new IllegalStateException("the way of reading can change only between frames", e)
          : e;
    }
    current = reader;
    return true;
  }

  @SuppressWarnings("ReferenceEquality")
  private void turnToSync(Object reader, SyncPayloadParser parser) {
    if (current == requireNonNull(parser, "parser")) {
      current = reader;
    } else if (!turnTo(reader)) {
      throw new IllegalStateException("the snapshot is being read as a stream");
    }
  }

  /** Throws if the current reader has failed, or is inside a frame. */
  private void endCurrent() {
    if (current instanceof RespParser parser) {
      parser.endOfInput();
    } else if (current instanceof CommandParser parser) {
      parser.endOfInput();
    } else if (current instanceof Forwarder replies) {
      replies.tokens.endOfInput();
    } else if (current instanceof SyncPayloadParser parser) {
      parser.endOfInput();
    } else if (current instanceof SnapshotStream snapshot) {
      snapshot.parser.endOfInput();
    }
  }

  private int fill(int earlierReads) throws IOException {
    if (earlierReads >= READS_IN_A_TURN && selectable != null && !selectable.isBlocking()) {
      return 0;
    }
    int count;
    try {
      count = source.read(buffer.clear());
    } catch (IOException | NotYetConnectedException e) {
      throw e; // These say that nothing was taken from the source.
    } catch (Throwable e) {
      failure = e;
      throw e;
    } finally {
      buffer.flip();
    }
    if (count < 0) {
      endCurrent();
    }
    return count;
  }

  private void throwIfFailed() {
    if (failure != null) {
      throw new IllegalStateException(
          "the input lost its place in the stream when it failed with " + failure, failure);
    }
  }

  private static ReadStatus withoutInput(int count) {
    return count < 0 ? ReadStatus.END : ReadStatus.NOTHING_YET;
  }
}
