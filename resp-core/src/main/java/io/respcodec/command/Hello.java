package io.respcodec.command;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.respcodec.ErrorReply;
import io.respcodec.ErrorReplyException;
import io.respcodec.RespError;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.encode.RespWriter;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A {@code HELLO [version [AUTH user password] [SETNAME name]]} request, for both sides. Immutable.
 *
 * <p>A server calls {@link #parse}, and then {@link #accept} or, once it has checked any
 * credentials itself, {@link #acceptAuthenticated}. Only that last step changes anything, so a
 * {@code HELLO} that fails leaves the connection as it was.
 *
 * <p>A client builds one with {@link #request}, sends it with {@link #writeTo}, and gives the
 * answer to {@link #readReply}.
 */
public final class Hello {
  private static final String BAD_NAME =
      "ERR Client names cannot contain spaces, newlines or special characters.";

  private final @Nullable RespVersion version;
  private final @Nullable Credentials credentials;
  private final @Nullable String clientName;

  private Hello(
      @Nullable RespVersion version,
      @Nullable Credentials credentials,
      @Nullable String clientName) {
    this.version = version;
    this.credentials = credentials;
    this.clientName = clientName;
  }

  /**
   * Reads and validates a {@code HELLO} command.
   *
   * @throws CommandException with the server's reply if it is not valid
   */
  public static Hello parse(Command command) {
    RespVersion version = command.size() > 1 ? parseVersion(command) : null;
    Credentials credentials = null;
    String name = null;
    for (int at = 2; at < command.size(); ) {
      if (command.is(at, "AUTH") && at + 2 < command.size()) {
        credentials = new Credentials(command.string(at + 1), command.bytes(at + 2));
        at += 3;
      } else if (command.is(at, "SETNAME") && at + 1 < command.size()) {
        name = command.string(at + 1);
        if (!isClientName(name)) {
          throw new CommandException(BAD_NAME);
        }
        at += 2;
      } else {
        String option = command.quoted(at, Integer.MAX_VALUE);
        throw CommandException.quoting("ERR Syntax error in HELLO option", " '" + option + "'");
      }
    }
    return new Hello(version, credentials, name);
  }

  private static RespVersion parseVersion(Command command) {
    long number;
    try {
      number = command.asLong(1);
    } catch (CommandException e) {
      throw new CommandException("ERR Protocol version is not an integer or out of range");
    }
    if (number != 2 && number != 3) {
      throw new CommandException("NOPROTO unsupported protocol version");
    }
    return number == 2 ? RespVersion.RESP2 : RespVersion.RESP3;
  }

  private static boolean isClientName(String name) {
    return name.chars().allMatch(c -> c >= '!' && c <= '~');
  }

  /** Returns the server's error for credentials that the application rejects. */
  public static CommandException wrongPassword() {
    return new CommandException("WRONGPASS invalid username-password pair or user is disabled.");
  }

  /** Returns the server's error for a {@code HELLO} that needed credentials and had none. */
  public static CommandException notAuthenticated() {
    return new CommandException(
        "NOAUTH HELLO must be called with the client already authenticated, otherwise the HELLO"
            + " <proto> AUTH <user> <pass> option can be used to authenticate the client and select"
            + " the RESP protocol version at the same time");
  }

  /**
   * Switches {@code out} to the requested version, if any, and writes the reply in it.
   *
   * @throws CommandException {@link #wrongPassword()} if there are credentials, so that none pass
   *     unchecked
   */
  public void accept(RespWriter out, ServerInfo server) {
    if (credentials != null) {
      throw wrongPassword();
    }
    acceptAuthenticated(out, server);
  }

  /** Like {@link #accept}, for a server that has checked any credentials and found them good. */
  public void acceptAuthenticated(RespWriter out, ServerInfo server) {
    if (version != null) {
      out.version(version);
    }
    out.value(server.withVersion(out.version()).fields());
  }

  /** Returns a client's request for {@code version}. */
  public static Hello request(RespVersion version) {
    return new Hello(requireNonNull(version, "version"), null, null);
  }

  /**
   * Returns this request with credentials. A server with only a password calls its user {@code
   * default}.
   */
  public Hello withAuth(String username, String password) {
    return withAuth(username, password.getBytes(UTF_8));
  }

  /** Returns this request with credentials whose password is any bytes. */
  public Hello withAuth(String username, byte[] password) {
    return new Hello(requireVersion(), new Credentials(username, password.clone()), clientName);
  }

  /**
   * Returns this request with a name for the connection.
   *
   * @throws IllegalArgumentException if the name has a character outside {@code !} to {@code ~}
   */
  public Hello withClientName(String name) {
    if (!isClientName(name)) {
      throw new IllegalArgumentException("a client name can hold only the characters from ! to ~");
    }
    return new Hello(requireVersion(), credentials, name);
  }

  private RespVersion requireVersion() {
    if (version == null) {
      throw new IllegalStateException("a HELLO without a version takes no options");
    }
    return version;
  }

  /** Writes this request. */
  public void writeTo(RespWriter out) {
    out.arrayHeader(
        1
            + (version == null ? 0 : 1)
            + (credentials == null ? 0 : 3)
            + (clientName == null ? 0 : 2));
    out.bulk("HELLO");
    if (version != null) {
      out.bulkDecimal(version.number());
    }
    if (credentials != null) {
      out.bulk("AUTH").bulk(credentials.username).bulk(credentials.password);
    }
    if (clientName != null) {
      out.bulk("SETNAME").bulk(clientName);
    }
  }

  /**
   * Reads the answer to this request, as a map or as RESP2's array.
   *
   * @return empty if the server lacks the version or {@code HELLO} itself. The connection is then
   *     still in RESP2, and any credentials must be sent with {@code AUTH}.
   * @throws ErrorReplyException for any other error, with the password taken out of its text
   * @throws IllegalStateException if the answer is no {@code HELLO} reply
   */
  public Optional<ServerInfo> readReply(RespValue reply) {
    if (!reply.isError()) {
      return Optional.of(ServerInfo.read(reply));
    }
    ErrorReply error = reply.asError();
    if (error.code().equals("NOPROTO")
        || error.message().toLowerCase(Locale.ROOT).startsWith("unknown command")) {
      return Optional.empty();
    }
    String secret = credentials == null ? "" : new String(credentials.password, UTF_8);
    // A server that quotes the password turns its line breaks into spaces.
    String message = CommandException.oneLine(error.message());
    if (!secret.isEmpty()) {
      message = message.replace(CommandException.oneLine(secret), "(hidden)");
    }
    String text = (error.code() + " " + message).strip();
    throw new ErrorReplyException(text, RespError.of(text));
  }

  /** Returns the requested version; empty if the connection is to keep its own. */
  public Optional<RespVersion> version() {
    return Optional.ofNullable(version);
  }

  /** Returns the user that {@code AUTH} names. */
  public Optional<String> username() {
    return Optional.ofNullable(credentials).map(given -> given.username);
  }

  /** Returns a copy of the password that {@code AUTH} gives. */
  public Optional<byte[]> password() {
    return Optional.ofNullable(credentials).map(given -> given.password.clone());
  }

  /** Returns the name that {@code SETNAME} gives. An empty name clears the connection's. */
  public Optional<String> clientName() {
    return Optional.ofNullable(clientName);
  }

  /** Returns the request without its credentials. */
  @Override
  public String toString() {
    return "HELLO"
        + (version == null ? "" : " " + version.number())
        + (credentials == null ? "" : " AUTH (hidden)")
        + (clientName == null ? "" : " SETNAME " + clientName);
  }

  private static final class Credentials {
    final String username;
    final byte[] password;

    Credentials(String username, byte[] password) {
      this.username = requireNonNull(username, "username");
      this.password = password;
    }
  }
}
