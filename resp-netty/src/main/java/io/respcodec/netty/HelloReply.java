package io.respcodec.netty;

import static java.util.Objects.requireNonNull;

import io.respcodec.command.Hello;
import io.respcodec.command.ServerInfo;
import io.respcodec.encode.RespWriter;

/**
 * The message that accepts a {@code HELLO}. {@link RespMessageEncoder} switches to the requested
 * version when it encodes this message. Messages that any thread wrote earlier are therefore still
 * sent in the old version. Instances are immutable.
 *
 * <pre>{@code
 * context.writeAndFlush(HelloReply.accept(Hello.parse(command), server));
 * }</pre>
 */
public final class HelloReply {
  private final Hello hello;
  private final ServerInfo server;

  private HelloReply(Hello hello, ServerInfo server) {
    this.hello = requireNonNull(hello, "hello");
    this.server = requireNonNull(server, "server");
  }

  /**
   * Returns the reply of a server that has no passwords.
   *
   * @throws io.respcodec.command.CommandException {@link Hello#wrongPassword()} if the request has
   *     credentials, because this method cannot check them
   */
  public static HelloReply accept(Hello hello, ServerInfo server) {
    if (hello.password().isPresent()) {
      throw Hello.wrongPassword();
    }
    return new HelloReply(hello, server);
  }

  /** Like {@link #accept}, for a server that has checked any credentials and found them good. */
  public static HelloReply acceptAuthenticated(Hello hello, ServerInfo server) {
    return new HelloReply(hello, server);
  }

  void writeTo(RespWriter out) {
    hello.acceptAuthenticated(out, server);
  }

  @Override
  public String toString() {
    return "reply to " + hello;
  }
}
