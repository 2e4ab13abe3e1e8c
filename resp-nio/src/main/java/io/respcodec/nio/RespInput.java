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
 * Reads replies or commands from a stream, or from a blocking or non-blocking channel. This class
 * can also forward replies without parsing them.
 *
 * <p>A client on a blocking source uses {@link #read} for a nested reply, and a {@code next…}
 * method for any other reply. The {@code next…} methods work as in {@link RespReader}, but can read
 * one reply after another. They consume a whole value even if it has the wrong type. So the
 * connection stays usable after an {@link io.respcodec.ErrorReplyException}, except inside an
 * aggregate that {@link #nextCount()} entered. These methods throw {@link EOFException} if the
 * input ends before a value. They throw {@link IllegalStateException} if a non-blocking channel has
 * no data yet.
 *
 * <p>Between frames a caller may switch between replies, commands and forwarding, as a replica
 * does, and no buffered byte is lost. A switch inside a frame throws {@link IllegalStateException}.
 *
 * <p>After an {@link IOException} such as a socket's read timeout, calling the same method again
 * resumes where it stopped, except in {@link #read}. Bad input throws {@link
 * RespProtocolException}. After bad input, or any failure that may have lost bytes, every later
 * read throws. An instance is not thread-safe, but one thread may read while another uses a {@link
 * RespOutput} on the same connection. The caller closes the source.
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
   * Gives the next reply to {@code mapper}, and skips what the mapper leaves unread, even if it
   * throws. The reply streams through the buffer, so it may be larger than the heap.
   *
   * <p>After a timeout before the reply's first byte, call this again. After a timeout in the
   * middle of a reply, every later read throws, because the mapper cannot be resumed.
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
   * See {@link RespReader#nextCount()}. If you leave an element unread, even because of an
   * exception, it is mistaken for the next reply. Prefer {@link #read}, which prevents this.
   */
  public int nextCount() throws IOException {
    return turnToReplies().nextCount();
  }

  /**
   * Waits for the next value and returns its type, ignoring any attributes. The value is not
   * consumed, and is not fully validated.
   */
  public RespType peek() throws IOException {
    return turnToReplies().peek();
  }

  /** See {@link RespReader#skipValue()}. */
  public void skipValue() throws IOException {
    turnToReplies().skipValue();
  }

  /**
   * Returns whether input is buffered or can be read from the source. This method does not block,
   * so a client can use it to poll for pushes. If the result is true, a read may still wait for the
   * rest of a value. For a stream, this method calls {@link InputStream#available()}, which on a
   * TLS socket counts only decrypted bytes. A channel is checked only if it is selectable or a
   * file. This method may read from the channel, which invalidates {@link #command()}.
   */
  public boolean available() throws IOException {
    return input.hasParsedValue()
        || (current instanceof SnapshotStream snapshot && snapshot.available() > 0)
        || input.available();
  }

  /** Reads the next value. If the result is {@link ReadStatus#READY}, call {@link #value()}. */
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

  /** Reads the next command. If the result is {@link ReadStatus#READY}, call {@link #command()}. */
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
   * blocks. A server calls this method in a loop, and flushes its replies when the result is false.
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
   * Returns the command that was just read. The command is valid only until the next read.
   *
   * @throws IllegalStateException if the last read found none
   */
  public Command command() {
    return commandParser().command();
  }

  /**
   * Reads up to the next event in the answer to {@code PSYNC}. The result is {@code INCOMPLETE}
   * only if a non-blocking channel has no data yet. After {@code END}, read commands.
   */
  public SyncPayloadParser.Event readSync(SyncPayloadParser parser) throws IOException {
    turnToSync(parser, parser);
    return nextSyncEvent(parser);
  }

  /**
   * Returns the RDB snapshot that answers {@code PSYNC} or {@code SYNC}. The source must be
   * blocking. The stream first reads the status line, unless {@link #readSync} has done so. The
   * stream is empty after {@code CONTINUE}. It throws {@link IOException} if the primary refuses to
   * sync, or if the answer is malformed.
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
   * <p>Closing the stream leaves the source open. Reading a command or a value closes the stream,
   * and skips the rest of the snapshot. If you close the stream without reading, {@code close}
   * waits for the primary's answer, and throws if the primary refuses to sync.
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
   * Copies the next value to {@code output} byte for byte, and validates it. The value is not held
   * in memory, because the output is flushed before each read from the source. A loop that calls
   * this method need not flush. However, the end of the last value may still be unsent on return.
   *
   * @return {@link ReadStatus#NOTHING_YET} also if a non-blocking output is full. In that case
   *     {@link RespOutput#hasPending()} is true.
   * @throws RespProtocolException for bad input. Part of the bad value may have been sent.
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
   * @return whether the value has now been copied completely
   */
  public boolean forwardBufferedValue(RespWriter writer) {
    return forward(writer, 1) == 1;
  }

  /**
   * Like {@link #forwardBufferedValue}, but forwards all the values that were already read, in one
   * copy. Copying stops after a push or before bad input, so call again until the result is 0.
   *
   * @return the number of values completed. {@link #forwardedPush()} says if the last was a push.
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

  /** Returns whether the value that was just forwarded is a push rather than a reply. */
  public boolean forwardedPush() {
    return forwarder().push;
  }

  /**
   * Returns the tokenizer that checks forwarded values, so that you can set its limits and version.
   * The tokenizer's offset counts only the forwarded bytes.
   */
  public RespTokenizer tokenizer() {
    return forwarder().tokens;
  }

  /** Returns the parser of values, so that you can configure it or get its offset. */
  public RespParser valueParser() {
    return input.parser();
  }

  /**
   * Returns the parser of commands, so that you can change its settings. The parser's offset counts
   * only the bytes of commands.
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
