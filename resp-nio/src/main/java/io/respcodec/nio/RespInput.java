package io.respcodec.nio;

import static java.util.Objects.requireNonNull;

import io.respcodec.RespProtocolException;
import io.respcodec.RespType;
import io.respcodec.RespValue;
import io.respcodec.command.Command;
import io.respcodec.command.CommandParser;
import io.respcodec.decode.ReplyMapper;
import io.respcodec.decode.RespParser;
import io.respcodec.decode.RespReader;
import io.respcodec.decode.RespTokenizer;
import io.respcodec.decode.SyncPayloadParser;
import io.respcodec.encode.RespWriter;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.ReadableByteChannel;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Reads replies or commands from a stream or a channel, blocking or not, or forwards replies
 * without parsing them.
 *
 * <p>A client on a blocking source uses {@link #read} for a nested reply, and a {@code next…}
 * method for any other. Those have the contracts of {@link RespReader}, but go on from one reply to
 * the next. Each consumes a whole value even when it has another type, so the connection stays
 * usable after an {@link io.respcodec.ErrorReplyException}, unless {@link #nextCount()} has entered
 * an aggregate. All of them throw {@link EOFException} if the input ends before a value, and {@link
 * IllegalStateException} if a non-blocking channel has nothing yet.
 *
 * <p>Between frames a caller may switch between replies, commands and forwarding, as a replica
 * does, and no buffered byte is lost. A switch inside a frame throws {@link IllegalStateException}.
 *
 * <p>After an {@link IOException} such as a socket's read timeout, calling the same method again
 * resumes where it stopped, except in {@link #read}. Bad input throws {@link
 * RespProtocolException}. After that, or anything else that may have lost bytes, every read throws.
 * An instance is not thread-safe, but one thread may read while another uses a {@link RespOutput}
 * on the same connection. The caller closes the source.
 */
public final class RespInput {
  private final InputBuffer input;
  private @Nullable CommandParser commands;
  private @Nullable Forwarder forwarder;
  private @Nullable RespValue value;

  /** Whichever reader last took bytes from the buffer. */
  private @Nullable Object current;

  private RespInput(InputBuffer input) {
    this.input = input;
  }

  /** Reads from a socket, Unix-domain, file or any other channel. */
  public static RespInput of(ReadableByteChannel channel) {
    return new RespInput(new InputBuffer(null, requireNonNull(channel, "channel")));
  }

  /** Reads from a stream, such as that of a TLS socket. It needs no buffering of its own. */
  public static RespInput of(InputStream stream) {
    return new RespInput(new InputBuffer(requireNonNull(stream, "stream"), null));
  }

  /**
   * Gives the next reply to {@code mapper}, and skips what it leaves unread, also if it throws. The
   * reply streams through the buffer, so it may be larger than the heap.
   *
   * <p>After a timeout before the reply's first byte, call this again. A later timeout loses what
   * the mapper has read, so every read after it throws.
   *
   * @throws IllegalStateException if an aggregate that {@link #nextCount()} entered is unfinished
   */
  public <T extends @Nullable Object> T read(ReplyMapper<T> mapper) throws IOException {
    turnToReplies();
    return input.read(mapper);
  }

  /** See {@link RespReader#nextValue()}. */
  public RespValue nextValue() throws IOException {
    return turnToReplies().nextValue();
  }

  /** See {@link RespReader#nextString()}. */
  public @Nullable String nextString() throws IOException {
    return turnToReplies().nextString();
  }

  /** See {@link RespReader#nextBytes()}. */
  public byte @Nullable [] nextBytes() throws IOException {
    return turnToReplies().nextBytes();
  }

  /** See {@link RespReader#nextLong()}. */
  public long nextLong() throws IOException {
    return turnToReplies().nextLong();
  }

  /** See {@link RespReader#nextDouble()}. */
  public double nextDouble() throws IOException {
    return turnToReplies().nextDouble();
  }

  /** See {@link RespReader#nextBoolean()}. */
  public boolean nextBoolean() throws IOException {
    return turnToReplies().nextBoolean();
  }

  /** See {@link RespReader#nextStringList()}. */
  public @Nullable List<@Nullable String> nextStringList() throws IOException {
    return turnToReplies().nextStringList();
  }

  /** See {@link RespReader#nextBytesList()}. */
  public @Nullable List<byte @Nullable []> nextBytesList() throws IOException {
    return turnToReplies().nextBytesList();
  }

  /** See {@link RespReader#nextStringMap()}. */
  public @Nullable Map<@Nullable String, @Nullable String> nextStringMap() throws IOException {
    return turnToReplies().nextStringMap();
  }

  /**
   * See {@link RespReader#nextCount()}. Any element that is left unread, after an exception too, is
   * taken for the next command's reply. {@link #read} rules that out, so prefer it.
   */
  public int nextCount() throws IOException {
    return turnToReplies().nextCount();
  }

  /**
   * Waits for the next value and returns its type, after any attributes. It consumes no value, and
   * does not check all of it.
   */
  public RespType peek() throws IOException {
    return turnToReplies().peek();
  }

  /** See {@link RespReader#skipValue()}. */
  public void skipValue() throws IOException {
    turnToReplies().skipValue();
  }

  /**
   * Returns whether input is waiting, in this object or in the source. It does not block, so a
   * client can use it to drain pushes. Reading then blocks only until the rest of a value that has
   * begun arrives. A stream is asked through {@link InputStream#available()}, which on a TLS socket
   * counts only the bytes that are already decrypted. A channel that is neither selectable nor a
   * file cannot be asked. This method may read from a channel, so it ends the validity of {@link
   * #command()}.
   */
  public boolean available() throws IOException {
    return input.hasParsedValue()
        || (current instanceof SnapshotStream snapshot && snapshot.available() > 0)
        || input.available();
  }

  /** Reads until a value is whole; after {@link ReadStatus#READY} it is {@link #value()}. */
  public ReadStatus readValue() throws IOException {
    closeSnapshot();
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
    if (turnTo(input.reader())) {
      value = input.poll();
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

  /** Reads until a command is whole; after {@link ReadStatus#READY} it is {@link #command()}. */
  public ReadStatus readCommand() throws IOException {
    closeSnapshot();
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
    if (!turnTo(commandParser())) {
      return false;
    }
    try {
      return commandParser().parse(input.lend());
    } finally {
      input.takeBack();
    }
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
   * too, and passes over what is left of it. Closing a stream that was never read waits for the
   * primary's answer, and throws if that is a refusal.
   */
  public InputStream snapshot(SyncPayloadParser parser) {
    var stream = new SnapshotStream(this, parser);
    turnToSync(stream, parser);
    return stream;
  }

  SyncPayloadParser.Event nextSyncEvent(SyncPayloadParser parser) throws IOException {
    input.throwIfFailed();
    for (int reads = 0; ; reads++) {
      SyncPayloadParser.Event event;
      try {
        event = parser.next(input.lend());
      } finally {
        input.takeBack();
      }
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
    closeSnapshot();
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
   * Like {@link #forwardBufferedValue}, but forwards all the values that were already read, in one
   * copy. It stops early after a push, and before bad input, so call it until it returns 0.
   *
   * @return how many values ended; {@link #forwardedPush()} says whether the last was a push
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
    ByteBuffer bytes = input.lend();
    int start = bytes.position();
    int count;
    try {
      count = forwarder.pass(bytes, max);
    } finally {
      input.takeBack();
    }
    try {
      writer.raw(bytes, start, forwarder.end - start);
    } catch (Throwable e) {
      input.failure = e;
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
    return input.parser();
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

  private RespReader turnToReplies() throws IOException {
    return value == null && current instanceof RespReader reader ? reader : switchToReplies();
  }

  private RespReader switchToReplies() throws IOException {
    value = null;
    closeSnapshot();
    for (int reads = 0; !turnTo(input.reader()); reads++) {
      // The rest of a snapshot is being skipped, so the end of the input throws in fill.
      if (fill(reads) <= 0) {
        throw new IllegalStateException("the channel is non-blocking; use readValue()");
      }
    }
    return input.reader();
  }

  private void closeSnapshot() throws IOException {
    if (current instanceof SnapshotStream snapshot) {
      snapshot.close();
    }
  }

  private Forwarder forwarder() {
    if (forwarder == null) {
      forwarder = new Forwarder();
    }
    return forwarder;
  }

  /**
   * Gives the buffer to {@code reader}. It returns false while the rest of a snapshot is still
   * being skipped.
   */
  @SuppressWarnings("ReferenceEquality")
  private boolean turnTo(Object reader) {
    input.throwIfFailed();
    if (current == reader) {
      return true;
    }
    if (current instanceof SnapshotStream snapshot && !snapshot.skipRest(input)) {
      return false;
    }
    if (input.isInsideReply()
        || (current instanceof Forwarder forwarding && forwarding.isInsideFrame())) {
      throw insideFrame();
    }
    try {
      endCurrent();
    } catch (RespProtocolException e) {
      if (e.kind() != RespProtocolException.Kind.TRUNCATED) {
        throw e;
      }
      // That parser now takes the input for truncated, and must not be left to blame the peer.
      IllegalStateException misuse = insideFrame();
      input.failure = misuse;
      throw misuse;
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
    if (current instanceof RespReader) {
      input.parser().endOfInput();
    } else if (current instanceof CommandParser parser) {
      parser.endOfInput();
    } else if (current instanceof Forwarder forwarding) {
      forwarding.tokens.endOfInput();
    } else if (current instanceof SyncPayloadParser parser) {
      parser.endOfInput();
    } else if (current instanceof SnapshotStream snapshot) {
      snapshot.parser.endOfInput();
    }
  }

  private int fill(int earlierReads) throws IOException {
    int count = input.fill(earlierReads);
    if (count < 0) {
      endCurrent();
    }
    return count;
  }

  private static IllegalStateException insideFrame() {
    return new IllegalStateException(
        "the way of reading can change only between frames; finish the current frame first");
  }

  private static ReadStatus withoutInput(int count) {
    return count < 0 ? ReadStatus.END : ReadStatus.NOTHING_YET;
  }
}
