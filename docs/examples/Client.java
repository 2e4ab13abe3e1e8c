import io.respcodec.ErrorReplyException;
import io.respcodec.RespPush;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.command.Hello;
import io.respcodec.command.ReplyMatcher;
import io.respcodec.command.ServerInfo;
import io.respcodec.decode.ReplyMapper;
import io.respcodec.decode.RespReader;
import io.respcodec.nio.RespInput;
import io.respcodec.nio.RespOutput;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.util.List;
import java.util.function.Consumer;

/** A blocking client for one thread: pipelines, typed replies and pushes. See docs/clients.md. */
public final class Client {
  private final Socket socket;
  private final RespInput input;
  private final RespOutput output;
  private final ReplyMatcher<Command> matcher;

  /** Uses a connected socket, with or without TLS, which the caller closes. */
  public Client(Socket socket, Consumer<RespPush> pushes) throws IOException {
    this.socket = socket;
    input = RespInput.of(socket.getInputStream());
    output = RespOutput.of(socket.getOutputStream());
    matcher = new ReplyMatcher<>(pushes);
  }

  /** Asks for a version, and returns the one that the connection has from now on. */
  public RespVersion negotiate(RespVersion wanted) throws IOException {
    requireNoReplyOwed();
    Hello hello = Hello.request(wanted).withClientName("example");
    RespValue reply = send(hello.toCommand()).reply(RespReader::nextValue);
    return hello.readReply(reply).map(ServerInfo::protocol).orElse(RespVersion.RESP2);
  }

  /** Queues a command. Those queued before a {@link #reply} travel together, as a pipeline. */
  public Client send(Object... arguments) {
    return send(Command.of(arguments));
  }

  /** Queues a command, or throws IllegalArgumentException if its reply could not be matched. */
  public Client send(Command command) {
    matcher.write(command, command, output.writer());
    return this;
  }

  /**
   * Waits for the reply to the oldest unanswered command, and reads it with {@code mapper}. Every
   * command has one reply; that of SUBSCRIBE is its last confirmation or its refusal. After an
   * IOException, which includes a timeout, close the socket.
   */
  public <T> T reply(ReplyMapper<T> mapper) throws IOException {
    if (matcher.waiting() == 0) {
      throw new IllegalStateException("no command waits for a reply");
    }
    output.flush();
    while (matcher.needsValue(input.peek())) {
      ReplyMatcher.Reply<Command> reply = matcher.match(input.nextValue());
      if (reply != null) {
        return reply.read(mapper);
      }
    }
    matcher.poll();
    return input.read(mapper);
  }

  /**
   * Gives the listener all pushes until none has come for {@code millis}, which must be at least 1.
   * It reads with a timeout, because a TLS socket's available() is 0 until something reads.
   */
  public void receivePushes(int millis) throws IOException {
    requireNoReplyOwed();
    while (hasInput(millis)) {
      matcher.match(input.nextValue());
    }
  }

  private boolean hasInput(int millis) throws IOException {
    int usualTimeout = socket.getSoTimeout();
    socket.setSoTimeout(millis);
    try {
      input.peek();
      return true;
    } catch (SocketTimeoutException e) {
      return false;
    } finally {
      socket.setSoTimeout(usualTimeout);
    }
  }

  private void requireNoReplyOwed() {
    if (matcher.waiting() > 0) {
      throw new IllegalStateException("read the replies to the earlier commands first");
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

  /** The reply of SCAN, which nests a list in an array. */
  private record Page(String cursor, List<String> keys) {
    static Page read(RespReader reply) throws IOException {
      reply.nextCount();
      return new Page(reply.nextString(), reply.nextStringList());
    }
  }

  private static void print(String name, Client client, ReplyMapper<?> mapper) throws IOException {
    try {
      System.out.println(name + ": " + client.reply(mapper));
    } catch (ErrorReplyException e) {
      // Whatever a mapper throws, the next reply still belongs to the next command.
      System.out.println(name + ": " + e.reply().code());
    }
  }

  private static void demonstrate(Client client) throws IOException {
    RespVersion version = client.negotiate(RespVersion.RESP3);
    System.out.println("protocol: " + version);

    client.send("SET", "example:visits", 41).send("INCR", "example:visits");
    client.send("HGETALL", "example:visits").send("SCAN", 0, "MATCH", "example:*");
    print("SET", client, RespReader::nextString);
    print("INCR", client, RespReader::nextLong);
    print("HGETALL", client, RespReader::nextStringMap); // This fails, as the key holds no hash.
    print("SCAN", client, Page::read);

    // Only RESP3 lets one connection both listen and send.
    if (version == RespVersion.RESP3) {
      client.send("SUBSCRIBE", "example:news").send("PUBLISH", "example:news", "hello");
      print("SUBSCRIBE", client, RespReader::nextValue);
      // Some servers send the message after the reply to PUBLISH; all send it before the next one.
      long receivers = client.send("PING").reply(RespReader::nextLong);
      client.reply(RespReader::nextString);
      System.out.println("PUBLISH: " + receivers);
    }
  }
}
