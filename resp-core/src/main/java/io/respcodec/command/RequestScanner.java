package io.respcodec.command;

import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.internal.Ascii;
import io.respcodec.internal.DecimalScanner;
import io.respcodec.internal.DecimalScanner.Step;
import io.respcodec.internal.DecimalScanner.Syntax;
import io.respcodec.internal.Failures;
import io.respcodec.internal.Scratch;
import io.respcodec.internal.Words;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The request grammar, as a state machine that can stop after any byte. Every error in a request
 * comes from here.
 *
 * <p>Arguments are located by their distance from the request's first byte. If the input runs out
 * inside a request, its bytes so far move to scratch space, where those distances still hold. So
 * only a request that straddles reads is copied.
 */
final class RequestScanner {
  /** A request is held in one array. */
  private static final int MAX_HELD = Integer.MAX_VALUE - 8;

  /** What comes next. */
  private enum State {
    START,
    INLINE,
    EMPTY_LINE_LF,
    COUNT,
    COUNT_LF,
    DOLLAR,
    LENGTH,
    LENGTH_LF,
    PAYLOAD,
    PAYLOAD_CR,
    PAYLOAD_LF
  }

  private final Command command;
  private final DecimalScanner decimal = new DecimalScanner();
  private final InlineSplitter splitter = new InlineSplitter();
  private final Scratch scratch = new Scratch();

  RespLimits limits;
  boolean acceptsInline = true;

  /** The offset after the last whole request. */
  long frameStart;

  private State state = State.START;
  private int count;
  private int payloadLeft;
  private boolean sawNul;

  /** How many of this request's bytes earlier calls consumed. */
  private long consumed;

  // Indexes into the current buffer: the next byte, and the first one not yet moved or dropped.
  private int at;
  private int unmoved;

  /** The stream offset of the current buffer's index 0. */
  private long origin;

  RequestScanner(Command command, RespLimits limits) {
    this.command = command;
    limits(limits);
  }

  void limits(RespLimits limits) {
    this.limits = limits;
    decimal.max(state == State.COUNT ? limits.maxElements() : limits.maxBulkLength());
    // Redis bounds the inline requests of a client that has yet to authenticate by length alone.
    splitter.limits = isUnauthenticated() ? RespLimits.DEFAULT : limits;
  }

  private boolean isUnauthenticated() {
    return limits.equals(RespLimits.UNAUTHENTICATED);
  }

  boolean isBetweenRequests() {
    return state == State.START;
  }

  long position() {
    return frameStart + consumed;
  }

  int maxHeld() {
    return (int) Math.min(limits.maxFrameLength(), MAX_HELD);
  }

  /** Drops any request in progress. */
  void release() {
    state = State.START;
    consumed = 0;
    scratch.clear();
    splitter.release();
    command.release();
  }

  /**
   * Reads up to the end of a request that has arguments, and returns it or null. It is one long
   * method so that the JIT never inlines it into a caller's loop, where it would use up the budget
   * for inlining the fast path.
   *
   * @param owned whether to return a command that owns its bytes, instead of the view
   */
  @Nullable Command scan(ByteBuffer buffer, boolean owned) {
    at = buffer.position();
    unmoved = at;
    origin = position() - at;
    Command found = null;
    while (found == null && at < buffer.limit()) {
      if (state == State.PAYLOAD && dropPayload(buffer)) {
        continue;
      }
      int room = maxHeld() - held();
      if (room <= 0) {
        throw Failures.limit(offset(), "bytes in a request", maxHeld(), "maxFrameLength");
      }
      int end = at + Math.min(buffer.limit() - at, room);
      byte b = buffer.get(at);
      boolean ended = false;
      switch (state) {
        case START -> ended = start(b);
        case EMPTY_LINE_LF -> {
          expect('\n', "LF after CR", b);
          ended = true;
        }
        case INLINE -> ended = inline(buffer, end);
        case COUNT -> number(b, State.COUNT_LF);
        case COUNT_LF -> {
          expect('\n', "LF after CR", b);
          count = (int) Math.max(decimal.value(), 0);
          ended = nextArgument(buffer, end);
        }
        case DOLLAR -> dollar(b);
        case LENGTH -> number(b, State.LENGTH_LF);
        case LENGTH_LF -> {
          expect('\n', "LF after CR", b);
          payloadLeft = (int) decimal.value();
          command.add(held(), payloadLeft);
          state = State.PAYLOAD;
        }
        case PAYLOAD -> skipPayload(Math.min(end - at, payloadLeft - excess()));
        case PAYLOAD_CR -> {
          expect('\r', "CRLF after the argument", b);
          state = State.PAYLOAD_LF;
        }
        case PAYLOAD_LF -> {
          expect('\n', "LF after CR", b);
          ended = nextArgument(buffer, end);
        }
      }
      found = ended ? finish(buffer, owned) : null;
    }
    if (state != State.START) {
      move(buffer);
      consumed = offset() - frameStart;
    }
    buffer.position(at);
    return found;
  }

  /** Returns whether the byte is the whole of an empty line. */
  private boolean start(byte b) {
    command.size = 0;
    sawNul = false;
    if (b == '*') {
      decimal.begin(Syntax.STRICT_SIGNED, limits.maxElements());
      state = State.COUNT;
    } else if (acceptsInline) {
      state = State.INLINE;
      return false;
    } else if (Ascii.isLineBreak(b)) {
      state = State.EMPTY_LINE_LF;
    } else {
      throw Failures.unexpected(offset(), "'*', as inline requests are refused,", b);
    }
    at++;
    return b == '\n';
  }

  private boolean inline(ByteBuffer buffer, int end) {
    int room = Math.max(limits.maxInlineLength() - held(), 0);
    int stop = end - at > room ? at + room + 1 : end;
    // The server searches with strchr, so after a NUL it never finds the LF.
    at = sawNul ? stop : Words.indexOfEither(buffer, at, stop, '\n', '\0');
    if (at < stop && buffer.get(at) == '\n') {
      at++;
      int length = held() - 1;
      locate(buffer);
      splitter.split(command.buffer, command.base, command.base + length, frameStart, command);
      return true;
    }
    sawNul |= at < stop;
    if (held() > limits.maxInlineLength()) {
      String what =
          sawNul
              ? "bytes in an inline request, whose LF a NUL hides,"
              : "bytes in an inline request";
      throw InlineSplitter.tooBig(offset() - 1, what, limits.maxInlineLength(), "maxInlineLength");
    }
    return false;
  }

  private void dollar(byte b) {
    if (b != '$') {
      throw Failures.inServerWords(
          "expected '$', got '" + (char) (b & 0xFF) + "'", Failures.unexpected(offset(), "'$'", b));
    }
    decimal.begin(Syntax.STRICT_UNSIGNED, limits.maxBulkLength());
    state = State.LENGTH;
    at++;
  }

  private void number(byte b, State next) {
    Step step = decimal.accept(b);
    if (step != Step.MORE && step != Step.DONE) {
      throw badNumber(step, b);
    }
    state = step == Step.DONE ? next : state;
    at++;
  }

  private RespProtocolException badNumber(Step step, byte b) {
    boolean isCount = state == State.COUNT;
    String subject = isCount ? "multibulk length" : "bulk length";
    if (step == Step.UNEXPECTED || decimal.value() < 0) {
      String expected = step == Step.UNEXPECTED ? decimal.expected() : "the end of a 64-bit count";
      return Failures.inServerWords(
          "invalid " + subject, Failures.unexpected(offset(), expected, b));
    }
    return Failures.inServerWords(
        (isUnauthenticated() ? "unauthenticated " : "invalid ") + subject,
        isCount
            ? Failures.limit(offset(), "arguments", limits.maxElements(), "maxElements")
            : Failures.limit(
                offset(), "bytes in an argument", limits.maxBulkLength(), "maxBulkLength"));
  }

  /** Lets the fast path take what it can, and returns whether the request is then whole. */
  private boolean nextArgument(ByteBuffer buffer, int end) {
    int maxLength = Math.min(limits.maxBulkLength(), command.kept);
    at = WholeArguments.read(buffer, at, end, at - held(), maxLength, count, command);
    state = State.DOLLAR;
    return command.size == count;
  }

  /** Returns how many bytes at the end of the current argument are not kept. */
  private int excess() {
    return command.wireLength(command.size - 1) - command.length(command.size - 1);
  }

  private boolean dropPayload(ByteBuffer buffer) {
    if (payloadLeft == 0 || payloadLeft > excess()) {
      return false;
    }
    move(buffer);
    skipPayload(Math.min(buffer.limit() - at, payloadLeft));
    unmoved = at;
    return true;
  }

  private void skipPayload(int bytes) {
    at += bytes;
    payloadLeft -= bytes;
    if (payloadLeft == 0) {
      state = State.PAYLOAD_CR;
    }
  }

  /** Points the command at the whole request. */
  private void locate(ByteBuffer buffer) {
    if (scratch.size() == 0) {
      command.locate(buffer, unmoved);
    } else {
      move(buffer);
      command.locate(scratch.view(), 0);
    }
  }

  /** Ends the request, and returns its command if it has arguments. */
  private @Nullable Command finish(ByteBuffer buffer, boolean owned) {
    Command found = null;
    if (command.size > 0) {
      boolean multibulk = state != State.INLINE;
      if (owned && multibulk && command.kept == Integer.MAX_VALUE) {
        found = collect(buffer);
      } else {
        if (multibulk) {
          locate(buffer);
        }
        found = owned ? command.copy() : command;
      }
    }
    if (owned) {
      command.release();
    }
    state = State.START;
    frameStart = offset();
    consumed = 0;
    unmoved = at;
    scratch.clear();
    return found;
  }

  /** Copies each argument to its own array, from the scratch space and the buffer after it. */
  private Command collect(ByteBuffer buffer) {
    command.base = 0;
    int moved = scratch.size();
    byte[][] arrays = new byte[command.size][];
    for (int i = 0; i < arrays.length; i++) {
      int start = command.offset(i);
      byte[] array = new byte[command.length(i)];
      int early = Math.min(Math.max(moved - start, 0), array.length);
      scratch.copyTo(array, start, early);
      if (early < array.length) {
        buffer.get(unmoved + (start + early - moved), array, early, array.length - early);
      }
      arrays[i] = array;
    }
    return new Command(arrays);
  }

  private void move(ByteBuffer buffer) {
    scratch.append(buffer, unmoved, at - unmoved);
    unmoved = at;
  }

  private int held() {
    return scratch.size() + (at - unmoved);
  }

  private void expect(char wanted, String expected, byte b) {
    if (b != wanted) {
      throw Failures.inServerWords(
          "invalid CRLF in request", Failures.unexpected(offset(), expected, b));
    }
    at++;
  }

  private long offset() {
    return origin + at;
  }
}
