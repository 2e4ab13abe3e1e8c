import io.respcodec.RespPush;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.command.Hello;
import io.respcodec.command.ServerInfo;
import io.respcodec.nio.RespInput;
import io.respcodec.nio.RespOutput;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.function.Consumer;

/** A blocking client: negotiation, pipelines, and pushes. See docs/clients.md. */
public final class Client {
  private final RespInput input;
  private final RespOutput output;
  private final Consumer<RespPush> pushes;

  /** Uses a connected socket, plain or TLS, which the caller closes. */
  public Client(Socket socket, Consumer<RespPush> pushes) throws IOException {
    input = RespInput.of(socket.getInputStream());
    output = RespOutput.of(socket.getOutputStream());
    this.pushes = pushes;
  }

  /** Asks for a version, and returns the one that the connection has from now on. */
  public RespVersion negotiate(RespVersion wanted) throws IOException {
    Hello hello = Hello.request(wanted).withClientName("example");
    hello.writeTo(output.writer());
    return hello.readReply(reply()).map(ServerInfo::protocol).orElse(RespVersion.RESP2);
  }

  /** Queues a command. Those queued before a {@link #reply()} travel together, as a pipeline. */
  public Client send(String... arguments) {
    output.writer().command(arguments);
    return this;
  }

  /** Returns the next reply. A push can come before any reply, and answers no command. */
  public RespValue reply() throws IOException {
    output.flush();
    while (true) {
      RespValue value = input.nextValue();
      if (value.withoutAttributes() instanceof RespPush push) {
        pushes.accept(push);
      } else {
        return value;
      }
    }
  }

  public static void main(String[] args) {
    if (args.length != 1 || !args[0].matches("\\d{1,5}")) {
      System.err.println("usage: Client PORT");
      System.exit(2);
    }
    try (var socket = new Socket(InetAddress.getLoopbackAddress(), Integer.parseInt(args[0]))) {
      socket.setSoTimeout(30_000);
      demonstrate(new Client(socket, System.out::println));
    } catch (IOException | RuntimeException e) {
      System.err.println("cannot talk to port " + args[0] + ": " + e.getMessage());
      System.exit(1);
    }
  }

  private static void demonstrate(Client client) throws IOException {
    RespVersion version = client.negotiate(RespVersion.RESP3);
    System.out.println("protocol: " + version);

    client.send("SET", "example:visits", "41").send("INCR", "example:visits");
    client.send("HGETALL", "example:visits");
    System.out.println("SET: " + client.reply().asString());
    System.out.println("INCR: " + client.reply().asLong());
    System.out.println("HGETALL: " + client.reply().asError().code());

    // Only RESP3 lets one connection both listen and send. SUBSCRIBE has no reply, only a push.
    if (version == RespVersion.RESP3) {
      client.send("SUBSCRIBE", "example:news").send("PUBLISH", "example:news", "hello");
      // Some servers send the message after the reply to PUBLISH; all send it before the next one.
      client.send("PING");
      long receivers = client.reply().asLong();
      client.reply();
      System.out.println("PUBLISH: " + receivers);
    }
  }
}
