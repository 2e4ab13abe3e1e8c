package io.respcodec.command;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.respcodec.ErrorReply;
import io.respcodec.ErrorReplyException;
import io.respcodec.RespError;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.encode.RespWriter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A {@code HELLO [version [AUTH user password] [SETNAME name]]} request, for servers and clients.
 * It is immutable.
 *
 * <p>A server calls {@link #parse} and then {@link #accept}. A server that has passwords checks the
 * credentials itself, and then calls {@link #acceptAuthenticated} instead. Only these two accepting
 * methods change the connection, so a {@code HELLO} that fails has no effect.
 *
 * <p>A client builds a request with {@link #request}, sends it with {@link #writeTo}, and gives the
 * answer to {@link #readReply}.
 */
public final class Hello {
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
          throw new CommandException(HelloErrors.BAD_NAME);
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
    return new CommandException(HelloErrors.WRONG_PASSWORD);
  }

  /** Returns the server's error for a {@code HELLO} that needed credentials and had none. */
  public static CommandException notAuthenticated() {
    return new CommandException(HelloErrors.NOT_AUTHENTICATED);
  }

  /**
   * Switches {@code out} to the requested version, if any, and writes the reply in that version.
   *
   * @throws CommandException {@link #wrongPassword()} if the request has credentials, because this
   *     method cannot check them
   */
  public void accept(RespWriter out, ServerInfo server) {
    if (credentials != null) {
      throw wrongPassword();
    }
    acceptAuthenticated(out, server);
  }

  /** Like {@link #accept}, for a server that has checked any credentials and found them good. */
  public void acceptAuthenticated(RespWriter out, ServerInfo server) {
    RespVersion before = out.version();
    RespVersion after = version == null ? before : version;
    RespValue reply = server.withVersion(after).fields();
    if (after == before) {
      out.value(reply);
      return;
    }
    out.version(after);
    try {
      out.value(reply);
    } catch (Throwable e) {
      out.version(before);
      throw e;
    }
  }

  /** Returns a client's request for {@code version}. */
  public static Hello request(RespVersion version) {
    return new Hello(requireNonNull(version, "version"), null, null);
  }

  /**
   * Returns a copy of this request that also logs in. If the server has only a password, use the
   * username {@code default}.
   */
  public Hello withAuth(String username, String password) {
    return withAuth(username, password.getBytes(UTF_8));
  }

  /** Returns this request with a username and a binary password. */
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
    toCommand().writeTo(out);
  }

  /** Returns this request as a command, for example to pass to a {@link ReplyMatcher}. */
  public Command toCommand() {
    List<Object> arguments = new ArrayList<>(List.of("HELLO"));
    if (version != null) {
      arguments.add(version.number());
    }
    if (credentials != null) {
      Collections.addAll(arguments, "AUTH", credentials.username, credentials.password);
    }
    if (clientName != null) {
      Collections.addAll(arguments, "SETNAME", clientName);
    }
    return Command.of(arguments.toArray());
  }

  /**
   * Reads the server's reply to this request. The reply may be a RESP3 map or a RESP2 array. Any
   * field may be missing.
   *
   * @return empty if the server does not support {@code HELLO} or the requested version. The
   *     connection is then still in RESP2, and any credentials must be sent with {@code AUTH}. A
   *     {@code NOAUTH} error for a request with credentials shows that the server lacks {@code
   *     HELLO}.
   * @throws ErrorReplyException for any other error. The password is removed from the error's text.
   * @throws IllegalStateException if the answer is not a {@code HELLO} reply
   */
  public Optional<ServerInfo> readReply(RespValue reply) {
    if (!reply.isError()) {
      return Optional.of(ServerInfo.read(reply));
    }
    ErrorReply error = reply.asError();
    // Before a login, Valkey answers NOAUTH to a command that it does not know. A server that has
    // HELLO would have checked the credentials.
    if (HelloErrors.meansResp2(error) || (credentials != null && error.code().equals("NOAUTH"))) {
      return Optional.empty();
    }
    String password = credentials == null ? "" : new String(credentials.password, UTF_8);
    String text = HelloErrors.without(password, error);
    throw new ErrorReplyException(text, RespError.of(text));
  }

  /** Returns the requested version, or empty if the connection should keep its current one. */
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

  /** Returns the name that {@code SETNAME} gives. An empty name clears the connection's name. */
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
