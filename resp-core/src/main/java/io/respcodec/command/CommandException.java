package io.respcodec.command;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.respcodec.RespError;
import io.respcodec.internal.Ascii;
import java.util.Locale;

/**
 * Thrown to answer a command with an error reply. The connection stays open. A server catches this
 * exception around its command handler, and writes {@link #reply()}. The exception has no stack
 * trace, so it is cheap to throw.
 *
 * <p>The message is for logs. The reply may quote the command's arguments, but the message never
 * does, because arguments may be passwords.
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
    this(oneLine(text), oneLine(text).getBytes(UTF_8));
  }

  private CommandException(String message, byte[] line) {
    super(message, null, false, false);
    this.line = line;
  }

  /** Returns the server's {@code ERR syntax error}. */
  public static CommandException syntaxError() {
    return new CommandException("ERR syntax error");
  }

  /** Returns the server's {@code ERR wrong number of arguments} for {@code command}. */
  public static CommandException wrongArity(Command command) {
    return wrongArity(command.string(0).toLowerCase(Locale.ROOT));
  }

  static CommandException wrongArity(String name) {
    return new CommandException("ERR wrong number of arguments for '" + name + "' command");
  }

  /** Returns the server's {@code WRONGTYPE} error, for a key that holds another type of value. */
  public static CommandException wrongType() {
    return new CommandException(
        "WRONGTYPE Operation against a key holding the wrong kind of value");
  }

  /** Returns the server's error for a result that exceeds 64 bits, as in {@code INCR}. */
  public static CommandException overflow() {
    return new CommandException("ERR increment or decrement would overflow");
  }

  /** Returns the error to send. */
  public RespError reply() {
    return RespError.of(line);
  }

  /** For a reply that goes on to quote arguments. Both parts are bytes, as Latin-1 characters. */
  static CommandException quoting(String message, String arguments) {
    return new CommandException(
        Ascii.escape(message.getBytes(ISO_8859_1), message.length()),
        oneLine(message + arguments).getBytes(ISO_8859_1));
  }

  static String oneLine(String text) {
    return text.replace('\r', ' ').replace('\n', ' ');
  }
}
