import static java.nio.channels.SelectionKey.OP_ACCEPT;
import static java.nio.channels.SelectionKey.OP_CONNECT;
import static java.nio.channels.SelectionKey.OP_READ;
import static java.nio.channels.SelectionKey.OP_WRITE;

import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.RespValue;
import io.respcodec.nio.ReadStatus;
import io.respcodec.nio.RespInput;
import io.respcodec.nio.RespOutput;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;

/**
 * A proxy on one selector thread. It gives each client a connection of its own to one server,
 * parses the requests, and copies the replies back byte for byte. See docs/proxies.md.
 *
 * <p>Usage: {@code Proxy PORT SERVER_PORT}
 *
 * <p>The example takes these shortcuts. Both sides are on loopback without TLS, nothing times out,
 * and a client that sends SYNC or PSYNC is dropped.
 */
public final class Proxy {
  /** A script's reply can nest 8,000 deep, which is more than the default limit allows. */
  private static final RespLimits REPLY_LIMITS = RespLimits.builder().maxDepth(10_000).build();

  public static void main(String[] args) {
    if (args.length != 2 || !isPort(args[0]) || !isPort(args[1])) {
      System.err.println("usage: Proxy PORT SERVER_PORT (a PORT of 0 picks a free one)");
      System.exit(2);
    }
    try {
      run(loopback(args[0]), loopback(args[1]));
    } catch (IOException e) {
      System.err.println("cannot serve on port " + args[0] + ": " + e.getMessage());
      System.exit(1);
    }
  }

  private static boolean isPort(String text) {
    return text.matches("\\d{1,5}") && Integer.parseInt(text) <= 65535;
  }

  private static InetSocketAddress loopback(String port) {
    return new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(port));
  }

  private static void run(InetSocketAddress address, InetSocketAddress target) throws IOException {
    try (var selector = Selector.open();
        var listener = ServerSocketChannel.open()) {
      listener.bind(address, 1024).configureBlocking(false).register(selector, OP_ACCEPT);
      System.out.println("Listening on port " + listener.socket().getLocalPort());
      while (true) {
        selector.select(
            key -> {
              if (key.attachment() instanceof Link link) {
                link.serve();
              } else {
                new Link(target).open(listener, selector);
              }
            });
      }
    }
  }

  /** One socket of a link, with its codec. */
  private static final class Side {
    final SocketChannel socket;
    final RespInput input;
    final RespOutput output;
    SelectionKey key;

    Side(SocketChannel socket) {
      this.socket = socket;
      input = RespInput.of(socket);
      output = RespOutput.of(socket);
    }

    void register(Selector selector, int operations, Link link) throws IOException {
      socket.setOption(StandardSocketOptions.TCP_NODELAY, true).configureBlocking(false);
      key = socket.register(selector, operations, link);
    }

    void waitFor(boolean read, boolean write) {
      key.interestOps((read ? OP_READ : 0) | (write ? OP_WRITE : 0));
    }
  }

  /** A client and its connection to the server. */
  private static final class Link {
    private final InetSocketAddress target;
    private Side client;
    private Side server;
    private boolean clientEnded;
    private boolean serverEnded;

    /** Requests minus replies. A push counts as a reply, because only pushes answer SUBSCRIBE. */
    private long unanswered;

    /** The error for a malformed request. The client gets it after the earlier replies. */
    private RespValue refusal;

    Link(InetSocketAddress target) {
      this.target = target;
    }

    /** Accepts a client and starts to connect. The client is not read from until that succeeds. */
    void open(ServerSocketChannel listener, Selector selector) {
      try {
        SocketChannel accepted = listener.accept();
        if (accepted == null) {
          return;
        }
        client = new Side(accepted);
        client.register(selector, 0, this);
        server = new Side(SocketChannel.open());
        server.register(selector, OP_CONNECT, this);
        server.input.tokenizer().limits(REPLY_LIMITS);
        if (server.socket.connect(target)) {
          serve();
        }
      } catch (IOException e) {
        drop(e);
      }
    }

    /** Makes all the progress that is possible, whichever of the two sockets is ready. */
    void serve() {
      try {
        if (server.socket.finishConnect()) {
          forwardRequests();
          forwardReplies();
          flushAndWait();
        }
      } catch (IOException | RuntimeException | OutOfMemoryError e) {
        drop(e); // One client's huge request must not end the other clients' connections.
      }
    }

    private void forwardRequests() throws IOException {
      if (refusal != null) {
        // The rest of the input cannot be parsed. It is read only to notice a disconnect.
        clientEnded = client.socket.read(ByteBuffer.allocate(4096)) < 0;
        return;
      }
      if (clientEnded || serverEnded || server.output.hasPending()) {
        return;
      }
      try {
        ReadStatus status = client.input.readCommand();
        clientEnded = status == ReadStatus.END;
        if (status == ReadStatus.READY) {
          do {
            // This is the place to check, log or change a command.
            client.input.command().writeTo(server.output.writer());
            unanswered++;
          } while (client.input.readBufferedCommand());
        }
      } catch (RespProtocolException e) {
        if (e.kind() == RespProtocolException.Kind.TRUNCATED) {
          clientEnded = true;
        } else {
          refusal = e.reply();
        }
      }
    }

    /** Copies replies as they arrive, so that even a huge one is never held whole. */
    private void forwardReplies() throws IOException {
      if (serverEnded) {
        return;
      }
      try {
        ReadStatus status = server.input.forwardValue(client.output);
        int forwarded = status == ReadStatus.READY ? 1 : 0;
        while (forwarded > 0) {
          unanswered -= forwarded;
          forwarded = server.input.forwardBufferedValues(client.output.writer());
        }
        serverEnded = status == ReadStatus.END;
        if (serverEnded && refusal != null) {
          client.output.writer().value(refusal);
        }
      } catch (RespProtocolException e) {
        System.err.println("bad reply from " + target + ": " + e.getMessage());
        serverEnded = true; // The client still gets the replies that came before it.
      }
    }

    /** Sends what the sockets take. Neither side is read from while the other one is full. */
    private void flushAndWait() throws IOException {
      boolean clientFull = !client.output.flush();
      if (serverEnded) {
        client.waitFor(false, true);
        server.waitFor(false, false);
        if (!clientFull) {
          close();
        }
        return;
      }
      boolean serverFull = !server.output.flush();
      client.waitFor(!clientEnded && !serverFull, clientFull);
      server.waitFor(!clientFull, serverFull);
      // The server closes when its input ends, and drops the replies that it still owes. So after a
      // malformed request, the link first waits for those replies.
      if (!serverFull && (clientEnded || (refusal != null && unanswered <= 0))) {
        server.socket.shutdownOutput();
      }
    }

    private void drop(Throwable cause) {
      System.err.println("dropped a client of " + target + ": " + cause.getMessage());
      close();
    }

    private void close() {
      for (Side side : new Side[] {client, server}) {
        try {
          if (side != null) {
            side.socket.close();
          }
        } catch (IOException e) {
          System.err.println("cannot close a socket: " + e.getMessage());
        }
      }
    }
  }
}
