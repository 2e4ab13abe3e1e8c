package io.respcodec.command;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.respcodec.RespError;
import io.respcodec.internal.Ascii;
import java.util.Locale;

/**
 * A command that is answered with an error, on a connection that goes on. A server catches it
 * around a handler and writes {@link #reply()}. It has no stack trace, so it is cheap to throw.
 */
public final class CommandException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /** The reply's text. */
  private final byte[] line;

  /**
   * Creates an exception whose text starts with a code such as {@code ERR}. CR and LF become
   * spaces.
   */
  public CommandException(String text) {
    this(text.getBytes(UTF_8));
  }

  /** Takes ownership of {@code line}. */
  CommandException(byte[] line) {
    super(oneLine(line), null, false, false);
    this.line = line;
  }

  /** Returns the server's {@code ERR syntax error}. */
  public static CommandException syntaxError() {
    return new CommandException("ERR syntax error");
  }

  /** Returns the server's {@code ERR wrong number of arguments} for {@code command}. */
  public static CommandException wrongArity(Command command) {
    String name = command.string(0).toLowerCase(Locale.ROOT);
    return new CommandException("ERR wrong number of arguments for '" + name + "' command");
  }

  /** Returns the error to send. */
  public RespError reply() {
    return RespError.of(line);
  }

  /** For text that quotes arguments, which are bytes: one Latin-1 character each. */
  static CommandException ofLatin1(String text) {
    return new CommandException(text.getBytes(ISO_8859_1));
  }

  private static String oneLine(byte[] line) {
    for (int i = 0; i < line.length; i++) {
      line[i] = Ascii.isLineBreak(line[i]) ? (byte) ' ' : line[i];
    }
    return new String(line, UTF_8);
  }
}
