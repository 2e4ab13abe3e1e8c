import static java.nio.channels.SelectionKey.OP_ACCEPT;
import static java.nio.channels.SelectionKey.OP_CONNECT;
import static java.nio.channels.SelectionKey.OP_READ;
import static java.nio.channels.SelectionKey.OP_WRITE;
import static java.nio.charset.StandardCharsets.US_ASCII;

import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.RespType;
import io.respcodec.RespValue;
import io.respcodec.command.Command;
import io.respcodec.command.ReplyMatcher;
import io.respcodec.decode.RespParser;
import io.respcodec.decode.RespTokenizer;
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

  private static final ByteBuffer QUIT_REPLY = US_ASCII.encode("+OK\r\n");

  /** All links share this, because each copies what it has read before the next one runs. */
  private static final ByteBuffer REPLIES = ByteBuffer.allocateDirect(64 << 10);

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

  /** One socket of a link, with what waits to be written to it. */
  private static final class Side {
    final SocketChannel socket;
    final RespOutput output;
    SelectionKey key;

    Side(SocketChannel socket) {
      this.socket = socket;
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

  /**
   * Counts the replies that the server still owes. Only the few values that the matcher asks for
   * are parsed. After a command such as CLIENT REPLY or MONITOR nobody can know the count, and this
   * class gives up.
   */
  private static final class OwedReplies {
    private final RespParser parser =
        new RespParser(RespLimits.builder().maxFrameLength(64 << 10).build());
    private final ReplyMatcher<Boolean> matcher = new ReplyMatcher<>(push -> {});
    private boolean known = true;
    private boolean insideValue;
    private boolean parsing;

    boolean isKnown() {
      return known;
    }

    boolean isNone() {
      return known && matcher.waiting() == 0;
    }

    void sent(Command command) {
      known = known && matcher.expect(command, true);
    }

    /** Takes the bytes from {@code start} to the buffer's position, which are part of one value. */
    void received(ByteBuffer buffer, int start, boolean endsValue) {
      if (!known) {
        return;
      }
      if (!insideValue) {
        parsing = matcher.needsValue(roughType(buffer.get(start)));
      }
      insideValue = !endsValue;
      try {
        if (parsing) {
          ByteBuffer piece = buffer.slice(start, buffer.position() - start);
          if (parser.parse(piece) instanceof RespValue value) {
            matcher.match(value);
          }
        } else if (endsValue) {
          matcher.poll();
        }
      } catch (IOException | RespProtocolException e) {
        known = false; // The value cannot be matched, or is too large to hold. It still goes out.
      }
    }

    /** The matcher treats all strings and numbers alike. */
    private static RespType roughType(byte first) {
      return switch (first) {
        case '*', '%', '~' -> RespType.ARRAY;
        case '>' -> RespType.PUSH;
        case '|' -> RespType.ATTRIBUTED;
        case '-' -> RespType.ERROR;
        default -> RespType.BULK_STRING;
      };
    }
  }

  /** A client and its connection to the server. */
  private static final class Link {
    private final InetSocketAddress target;
    private final RespTokenizer replies = new RespTokenizer(REPLY_LIMITS);
    private final OwedReplies owed = new OwedReplies();
    private Side client;
    private Side server;
    private RespInput requests;
    private boolean clientEnded;
    private boolean serverEnded;

    /** The error for a malformed request. The client gets it after the earlier replies. */
    private RespValue refusal;

    /** The server's latest bytes, once the proxy has sent it a QUIT of its own. */
    private ByteBuffer heldBack;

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
        requests = RespInput.of(accepted);
        server = new Side(SocketChannel.open());
        server.register(selector, OP_CONNECT, this);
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
        ReadStatus status = requests.readCommand();
        clientEnded = status == ReadStatus.END;
        if (status == ReadStatus.READY) {
          do {
            // This is the place to check, log or change a command.
            requests.command().writeTo(server.output.writer());
            owed.sent(requests.command());
          } while (requests.readBufferedCommand());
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
      if (serverEnded || client.output.hasPending()) {
        return;
      }
      serverEnded = server.socket.read(REPLIES.clear()) < 0;
      REPLIES.flip();
      int checked = 0;
      try {
        while (REPLIES.hasRemaining()) {
          boolean endsValue = replies.skip(REPLIES);
          owed.received(REPLIES, checked, endsValue);
          checked = REPLIES.position();
        }
        if (serverEnded) {
          replies.endOfInput();
        }
      } catch (RespProtocolException e) {
        System.err.println("bad reply from " + target + ": " + e.getMessage());
        serverEnded = true; // The client still gets the replies that came before it.
        refusal = null;
      }
      ByteBuffer bytes = heldBack == null ? REPLIES.slice(0, checked) : withoutQuitReply(checked);
      client.output.writer().raw(bytes, 0, bytes.limit());
      if (serverEnded && refusal != null) {
        client.output.writer().value(refusal);
      }
    }

    /** Returns the bytes that have arrived, but for the last few if they can be QUIT's reply. */
    private ByteBuffer withoutQuitReply(int arrived) {
      var bytes = ByteBuffer.allocate(heldBack.remaining() + arrived);
      bytes.put(heldBack).put(REPLIES.slice(0, arrived));
      int last = Math.min(bytes.limit(), QUIT_REPLY.limit());
      heldBack = bytes.slice(bytes.limit() - last, last);
      return serverEnded && !heldBack.equals(QUIT_REPLY)
          ? bytes
          : bytes.limit(bytes.limit() - last);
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
      if (refusal != null && !owed.isKnown() && heldBack == null) {
        server.output.writer().command("QUIT"); // The server closes once it has answered the rest.
        heldBack = ByteBuffer.allocate(0);
      }
      boolean serverFull = !server.output.flush();
      client.waitFor(!clientEnded && !serverFull, clientFull);
      server.waitFor(!clientFull, serverFull);
      // The server closes when its input ends, and drops the replies that it still owes. So after a
      // malformed request, the link first waits for those replies.
      if (!serverFull && (clientEnded || (refusal != null && owed.isNone()))) {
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
