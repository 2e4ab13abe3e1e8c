package io.respcodec.command;

import static java.util.Objects.requireNonNull;

import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.internal.Failures;
import io.respcodec.internal.Headers;
import io.respcodec.internal.Words;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Reads requests, multibulk and inline, as Redis does. After warm-up, the parser allocates memory
 * in only two cases. One is a request of more than 32 KiB that is split over several reads. The
 * other is a request with more than 2,048 arguments. A command that is completely in the caller's
 * buffer is not copied.
 *
 * <pre>{@code
 * while (parser.parse(buffer)) {
 *   execute(parser.command());
 * }
 * }</pre>
 *
 * <p>The parser is stricter than Redis about malformed input. For example, it checks every CRLF, as
 * Valkey does, and it fails at once on a header that can never become valid. The manual's page on
 * servers lists the differences. On a {@link RespProtocolException}, send the exception's {@link
 * RespProtocolException#reply() reply} and close the connection. The {@linkplain
 * io.respcodec.decode decode package} has the rules for buffers, errors and threads.
 */
public final class CommandParser {
  private final Command command = new Command();
  private final RequestScanner scanner;
  private @Nullable Throwable failure;

  /** Whether the fast path may run: between requests, not failed, and with nothing to give back. */
  private boolean ready = true;

  private boolean hasCommand;

  // The limits, as the fast path needs them.
  private int maxCount;
  private int maxLength;
  private int maxHeld;

  /** Whether no short command can be over a limit. */
  private boolean takesShort;

  /** Creates a parser with the default limits. */
  public CommandParser() {
    this(RespLimits.DEFAULT);
  }

  /** Creates a parser with {@code limits}. */
  public CommandParser(RespLimits limits) {
    scanner = new RequestScanner(command, requireNonNull(limits, "limits"));
    cacheLimits();
  }

  /**
   * Reads the next command. Empty requests are skipped.
   *
   * @return true if {@link #command()} is ready, in which case the buffer's position is just after
   *     the command; false if the whole buffer was consumed and more input is needed
   * @throws RespProtocolException if the input is malformed or over a limit
   */
  public boolean parse(ByteBuffer buffer) {
    try {
      if (ready && (readShort(buffer) || readWhole(buffer))) {
        command.locate(buffer, 0);
        hasCommand = true;
      } else {
        hasCommand = scan(buffer, false) != null;
      }
      return hasCommand;
    } catch (Throwable e) {
      fail(e);
      throw e;
    }
  }

  /**
   * Like {@link #parse}, but returns a command that owns its bytes, or null if more input is
   * needed. The command has an array for each argument, so {@code command.value(i).unwrap()} copies
   * nothing. The parser keeps nothing of the request.
   *
   * @throws RespProtocolException if the input is malformed or over a limit
   */
  public @Nullable Command parseOwned(ByteBuffer buffer) {
    try {
      hasCommand = false;
      return ready && readWhole(buffer) ? command.split(buffer) : scan(buffer, true);
    } catch (Throwable e) {
      fail(e);
      throw e;
    }
  }

  private boolean readShort(ByteBuffer buffer) {
    int start = buffer.position();
    int next =
        takesShort ? WholeArguments.readShort(buffer, start, command) : WholeArguments.NO_MATCH;
    if (next == WholeArguments.NO_MATCH) {
      return false;
    }
    buffer.position(next);
    scanner.frameStart += next - start;
    return true;
  }

  /**
   * The general fast path. It matches {@code * count \r \n} and as many arguments, and consumes
   * nothing unless they are all in the buffer.
   */
  private boolean readWhole(ByteBuffer buffer) {
    int start = buffer.position();
    int end = start + Math.min(buffer.remaining(), maxHeld);
    long word = Words.word(buffer, start, end);
    int count = Headers.count(word);
    if ((byte) word != '*' || count == 0 || count > maxCount) {
      return false;
    }
    command.size = 0;
    int next =
        WholeArguments.read(buffer, start + Headers.size(word), end, 0, maxLength, count, command);
    if (command.size < count) {
      return false;
    }
    buffer.position(next);
    scanner.frameStart += next - start;
    return true;
  }

  private @Nullable Command scan(ByteBuffer buffer, boolean owned) {
    throwIfFailed();
    if (scanner.isBetweenRequests()) {
      command.release();
    }
    Command found = scanner.scan(buffer, owned);
    ready = scanner.isBetweenRequests() && !command.isOversized(buffer);
    return found;
  }

  /**
   * Returns the command that {@link #parse} just found. The command is a view that is valid only
   * until the next call to the parser, or until the buffer is changed.
   *
   * @throws IllegalStateException if the last call found none
   */
  public Command command() {
    if (!hasCommand) {
      throw new IllegalStateException("there is no command until parse returns true");
    }
    return command;
  }

  /** Returns the stream offset after the last whole request. */
  public long offset() {
    return scanner.frameStart;
  }

  /**
   * Declares that no more input will come.
   *
   * @throws RespProtocolException if the input stopped inside a request
   */
  public void endOfInput() {
    throwIfFailed();
    if (!scanner.isBetweenRequests()) {
      RespProtocolException truncated = Failures.truncated(scanner.position(), "command", offset());
      fail(truncated);
      throw truncated;
    }
  }

  /**
   * Discards any partly read input and any failure, and sets the offset to 0. The settings are
   * kept.
   */
  public void reset() {
    scanner.release();
    scanner.frameStart = 0;
    failure = null;
    ready = true;
    hasCommand = false;
  }

  /** Returns the limits in force. */
  public RespLimits limits() {
    return scanner.limits;
  }

  /**
   * Sets the limits for all further input, including the rest of a partly read request. For
   * example, a server can raise the limits after {@code AUTH}.
   */
  public CommandParser limits(RespLimits limits) {
    scanner.limits(requireNonNull(limits, "limits"));
    cacheLimits();
    return this;
  }

  /**
   * Sets whether inline requests are accepted. The default is true. A replica must refuse inline
   * requests, because a primary never sends them. In a replication stream, such a line means that
   * the replica is out of sync, so the line must not run as a command. Empty lines are always
   * skipped.
   */
  public CommandParser acceptInline(boolean accepted) {
    scanner.acceptsInline = accepted;
    return this;
  }

  /**
   * Keeps only the first {@code bytes} of each argument from now on. The rest of the argument is
   * validated and skipped. A tool that needs only names and keys can then read values of any size
   * in little memory. {@link Command#wireLength} still gives the full length. This call invalidates
   * the current {@link #command()}.
   *
   * @throws IllegalStateException if a request is partly read
   */
  public CommandParser truncateArguments(int bytes) {
    if (bytes < 0) {
      throw new IllegalArgumentException("cannot keep " + bytes + " bytes");
    }
    if (!scanner.isBetweenRequests()) {
      throw Failures.insideFrame("truncation");
    }
    hasCommand = false;
    command.kept = bytes;
    cacheLimits();
    return this;
  }

  private void cacheLimits() {
    maxCount = Math.min(scanner.limits.maxElements(), Command.KEPT_CAPACITY);
    maxLength = Math.min(scanner.limits.maxBulkLength(), command.kept);
    maxHeld = scanner.maxHeld();
    takesShort =
        maxCount >= WholeArguments.SHORT_COUNT
            && maxLength >= WholeArguments.SHORT_LENGTH
            && maxHeld >= WholeArguments.SHORT_SIZE;
  }

  private void throwIfFailed() {
    if (failure != null) {
      throw Failures.again(failure);
    }
  }

  private void fail(Throwable cause) {
    ready = false;
    hasCommand = false;
    if (failure == null) {
      failure = cause;
    }
    scanner.release();
  }
}
