package io.respcodec.decode;

import io.respcodec.RespError;
import io.respcodec.RespProtocolException;
import io.respcodec.RespSimpleString;
import io.respcodec.RespValue;
import io.respcodec.internal.Ascii;
import io.respcodec.internal.DecimalScanner;
import io.respcodec.internal.DecimalScanner.Syntax;
import io.respcodec.internal.Failures;
import io.respcodec.internal.Scratch;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads a primary's answer to {@code PSYNC} or {@code SYNC}: an optional status line, followed by
 * the RDB snapshot. The snapshot is delivered in pieces. The parser accepts both snapshot headers,
 * {@code $<length>} and {@code $EOF:<mark>}, and skips keep-alive newlines.
 *
 * <p>After {@link Event#END} the buffer's position is at the first replicated command. Give the
 * remaining input to a new {@code CommandParser}. The replication offset is then {@link
 * Status#offset()} plus the command parser's {@code offset()}. After {@code CONTINUE}, add the
 * command parser's offset to the replica's previous offset instead. A primary that used the {@code
 * $EOF} header sends no commands until it receives {@code REPLCONF ACK}.
 *
 * <p>The snapshot is never held in memory, so it has no size limit. The {@linkplain
 * io.respcodec.decode package documentation} has the rules for buffers, errors and threads.
 */
public final class SyncPayloadParser {
  /** What {@link #next} found. */
  public enum Event {
    /** The whole buffer was consumed, and more input is needed. */
    INCOMPLETE,
    /** The status line; see {@link SyncPayloadParser#status()}. */
    STATUS,
    /** Some of the snapshot; see {@link SyncPayloadParser#piece()}. */
    PAYLOAD,
    /**
     * The primary's answer is complete. Later calls consume nothing and return {@code END} again.
     */
    END
  }

  /**
   * The line that answers {@code PSYNC}.
   *
   * @param reply the line itself: a simple string, or the error with which the primary refused
   * @param fullResync true for {@code FULLRESYNC}, which is the only status that is followed by a
   *     snapshot
   * @param replicationId the primary's id; empty if the line gives none
   * @param offset the replication offset of the snapshot; -1 if there is no snapshot
   */
  public record Status(RespValue reply, boolean fullResync, String replicationId, long offset) {}

  private enum State {
    START,
    STATUS,
    BEFORE_HEADER,
    LENGTH,
    MARK,
    CR,
    LF,
    PAYLOAD,
    END
  }

  private static final int MAX_STATUS = 64 << 10;
  private static final Pattern FULL_RESYNC = Pattern.compile("FULLRESYNC (\\S+) (\\d{1,18})");
  private static final Pattern CONTINUE = Pattern.compile("CONTINUE(?: (\\S+))?");
  private static final String MARK_PREFIX = "EOF:";
  private static final ByteBuffer NO_PIECE = ByteBuffer.allocate(0).asReadOnlyBuffer();

  private final DecimalScanner decimal = new DecimalScanner();
  private final Scratch line = new Scratch();
  private State state = State.START;
  private @Nullable Status status;
  private @Nullable EofDelimiter mark;
  private @Nullable Throwable failure;
  private ByteBuffer piece = NO_PIECE;
  private long length = -1;
  private long payloadLeft;
  private long frameStart;

  // The stream offset of the next byte is origin plus the buffer's position.
  private long origin;
  private long consumed;

  /** Creates a parser. The input may start with the status line or with the snapshot's header. */
  public SyncPayloadParser() {}

  /**
   * Reads up to the next event, and leaves the position just after it.
   *
   * @throws RespProtocolException if the input is malformed
   */
  public Event next(ByteBuffer buffer) {
    throwIfFailed();
    origin = consumed - buffer.position();
    piece = NO_PIECE;
    try {
      Event event = Event.INCOMPLETE;
      while (event == Event.INCOMPLETE && state != State.END && buffer.hasRemaining()) {
        event = state == State.PAYLOAD ? payload(buffer) : header(buffer);
      }
      return event == Event.INCOMPLETE && state == State.END ? Event.END : event;
    } catch (Throwable e) {
      failure = e;
      line.clear();
      throw e;
    } finally {
      consumed = origin + buffer.position();
    }
  }

  private Event header(ByteBuffer buffer) {
    int at = buffer.position();
    long offset = origin + at;
    byte b = buffer.get();
    switch (state) {
      case START, BEFORE_HEADER -> {
        if (b == '$') {
          decimal.begin(Syntax.UNSIGNED, Long.MAX_VALUE);
          state = State.LENGTH;
        } else if (b == '-' || (b == '+' && state == State.START)) {
          line.append(buffer, at, 1);
          state = State.STATUS;
        } else {
          expect('\n', state == State.START ? "a status line or '$'" : "'$'", b, offset);
          frameStart = offset + 1;
        }
      }
      case STATUS -> {
        if (b == '\r') {
          state = State.LF;
        } else if (b == '\n') {
          throw Failures.unexpected(offset, "CRLF", b);
        } else if (line.size() > MAX_STATUS) {
          throw Failures.fixedLimit(offset, "bytes in a status line", MAX_STATUS);
        } else {
          line.append(buffer, at, 1);
        }
      }
      case LENGTH, MARK -> {
        if (state == State.MARK || (b == 'E' && decimal.isEmpty())) {
          mark(buffer, at, offset);
        } else {
          length(b, offset);
        }
      }
      case CR -> {
        expect('\r', "CRLF after a mark of 40 bytes", b, offset);
        state = State.LF;
      }
      default -> {
        expect('\n', "LF after CR", b, offset);
        return afterLine(offset + 1);
      }
    }
    return Event.INCOMPLETE;
  }

  private void length(byte b, long offset) {
    switch (decimal.accept(b)) {
      case MORE -> {}
      case DONE -> {
        length = decimal.value();
        payloadLeft = length;
        state = State.LF;
      }
      case UNEXPECTED -> throw Failures.unexpected(offset, decimal.expected(), b);
      case TOO_LARGE, TOO_LONG ->
          throw Failures.malformed(offset, "expected a length of 64 bits but found a longer one");
    }
  }

  private void mark(ByteBuffer buffer, int at, long offset) {
    byte b = buffer.get(at);
    if (line.size() < MARK_PREFIX.length()) {
      expect(MARK_PREFIX.charAt(line.size()), "$EOF:", b, offset);
    } else if (Ascii.isLineBreak(b)) {
      throw Failures.unexpected(offset, "a mark of 40 bytes", b);
    }
    line.append(buffer, at, 1);
    state = State.MARK;
    if (line.size() == MARK_PREFIX.length() + EofDelimiter.LENGTH) {
      mark =
          new EofDelimiter(Arrays.copyOfRange(line.toArray(), MARK_PREFIX.length(), line.size()));
      line.clear();
      state = State.CR;
    }
  }

  private Event afterLine(long offset) {
    if (line.size() > 0) {
      status = parseStatus(line.toArray());
      line.clear();
      state = status.fullResync() ? State.BEFORE_HEADER : State.END;
      frameStart = offset;
      return Event.STATUS;
    }
    state = State.PAYLOAD;
    if (length == 0) {
      end(offset);
    }
    return Event.INCOMPLETE;
  }

  private Status parseStatus(byte[] line) {
    byte[] text = Arrays.copyOfRange(line, 1, line.length);
    if (line[0] == '-') {
      return new Status(RespError.wrap(text), false, "", -1);
    }
    var reply = RespSimpleString.wrap(text);
    Matcher full = FULL_RESYNC.matcher(reply.text());
    if (full.matches()) {
      return new Status(reply, true, full.group(1), Long.parseLong(full.group(2)));
    }
    Matcher partial = CONTINUE.matcher(reply.text());
    if (partial.matches()) {
      return new Status(reply, false, Objects.requireNonNullElse(partial.group(1), ""), -1);
    }
    throw Failures.malformed(
        frameStart, "expected +FULLRESYNC <id> <offset> or +CONTINUE but found " + reply);
  }

  private Event payload(ByteBuffer buffer) {
    boolean ended;
    if (mark != null) {
      piece = mark.scan(buffer).asReadOnlyBuffer();
      ended = mark.isFound();
    } else {
      int count = (int) Math.min(payloadLeft, buffer.remaining());
      piece = buffer.slice(buffer.position(), count).asReadOnlyBuffer();
      buffer.position(buffer.position() + count);
      payloadLeft -= count;
      ended = payloadLeft == 0;
    }
    if (ended) {
      end(origin + buffer.position());
    }
    return piece.hasRemaining() ? Event.PAYLOAD : Event.INCOMPLETE;
  }

  private void end(long offset) {
    state = State.END;
    frameStart = offset;
  }

  private static void expect(char wanted, String expected, byte b, long offset) {
    if (b != wanted) {
      throw Failures.unexpected(offset, expected, b);
    }
  }

  /** Returns the status line, once it has been read. The answer to {@code SYNC} has none. */
  public Optional<Status> status() {
    return Optional.ofNullable(status);
  }

  /**
   * Returns a read-only view of the bytes of the latest {@link Event#PAYLOAD} event. The view is
   * valid until the buffer is refilled.
   */
  public ByteBuffer piece() {
    return piece;
  }

  /**
   * Returns the snapshot's declared length. The result is -1 if the snapshot's header has not been
   * read yet, or if the header is {@code $EOF}.
   */
  public long payloadLength() {
    return length;
  }

  /** Returns the stream offset after the last whole status line, keep-alive or snapshot. */
  public long offset() {
    return frameStart;
  }

  /**
   * Declares that no more input will come.
   *
   * @throws RespProtocolException if the primary's answer is incomplete
   */
  public void endOfInput() {
    throwIfFailed();
    if (state != State.END) {
      RespProtocolException truncated = Failures.truncated(consumed, "synchronisation", frameStart);
      failure = truncated;
      throw truncated;
    }
  }

  private void throwIfFailed() {
    if (failure != null) {
      throw Failures.again(failure);
    }
  }

  /** Resets the parser to offset 0. */
  public void reset() {
    state = State.START;
    line.clear();
    status = null;
    mark = null;
    failure = null;
    piece = NO_PIECE;
    length = -1;
    frameStart = 0;
    consumed = 0;
  }
}
