import io.respcodec.ErrorReplyException;
import io.respcodec.RespType;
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
  private final Consumer<RespValue> pushes;

  /** Uses a connected socket, with or without TLS, which the caller closes. */
  public Client(Socket socket, Consumer<RespValue> pushes) throws IOException {
    input = RespInput.of(socket.getInputStream());
    output = RespOutput.of(socket.getOutputStream());
    this.pushes = pushes;
  }

  /** Asks for a version, and returns the one that the connection has from now on. */
  public RespVersion negotiate(RespVersion wanted) throws IOException {
    Hello hello = Hello.request(wanted).withClientName("example");
    hello.writeTo(output.writer());
    return hello.readReply(reply().nextValue()).map(ServerInfo::protocol).orElse(RespVersion.RESP2);
  }

  /** Queues a command. Those queued before a {@link #reply()} travel together, as a pipeline. */
  public Client send(Object... arguments) {
    output.writer().command(arguments);
    return this;
  }

  /**
   * Waits for the next reply, and returns the input to read it from. A push can arrive before any
   * reply and answers no command, so pushes go to the listener.
   */
  public RespInput reply() throws IOException {
    output.flush();
    while (input.peek() == RespType.PUSH) {
      pushes.accept(input.nextValue());
    }
    return input;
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
    System.out.println("SET: " + client.reply().nextString());
    System.out.println("INCR: " + client.reply().nextLong());
    try {
      System.out.println("HGETALL: " + client.reply().nextStringList());
    } catch (ErrorReplyException e) {
      // The key holds no hash. The error was read whole, so the connection is still usable.
      System.out.println("HGETALL: " + e.reply().code());
    }

    // Only RESP3 lets one connection both listen and send. SUBSCRIBE has no reply, only a push.
    if (version == RespVersion.RESP3) {
      client.send("SUBSCRIBE", "example:news").send("PUBLISH", "example:news", "hello");
      // Some servers send the message after the reply to PUBLISH; all send it before the next one.
      client.send("PING");
      long receivers = client.reply().nextLong();
      client.reply().nextValue();
      System.out.println("PUBLISH: " + receivers);
    }
  }
}
