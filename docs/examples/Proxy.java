import static java.nio.channels.SelectionKey.*;

import io.respcodec.*;
import io.respcodec.nio.*;
import java.io.IOException;
import java.net.*;
import java.nio.ByteBuffer;
import java.nio.channels.*;
import java.util.Objects;
import java.util.stream.Stream;

/** Passes each connection on to one server: Proxy PORT SERVER_PORT. See docs/clients.md. */
public final class Proxy {
  private record Side(SocketChannel socket, SelectionKey key, RespInput in, RespOutput out) {}

  private Side client, server;
  private boolean reading = true;
  private long owed; // Requests less replies. Pushes count too, as only they answer SUBSCRIBE.
  private RespValue refusal; // The error for a malformed request, to follow the earlier replies.

  public static void main(String[] args) throws IOException {
    var target = new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(args[1]));
    var listener = ServerSocketChannel.open();
    listener.bind(new InetSocketAddress(target.getAddress(), Integer.parseInt(args[0])), 1024);
    var accepting = listener.configureBlocking(false).register(Selector.open(), OP_ACCEPT);
    System.out.println("Listening on port " + listener.socket().getLocalPort());
    while (true) {
      accepting.selector().select(key -> serve(key, target));
    }
  }

  private static void serve(SelectionKey key, SocketAddress target) {
    Proxy link = key.attachment() instanceof Proxy known ? known : new Proxy();
    try {
      if (key.channel() instanceof ServerSocketChannel listener) {
        link.client = link.join(listener.accept(), key.selector());
        link.server = link.join(SocketChannel.open(target), key.selector());
        link.server.in.tokenizer().limits(RespLimits.builder().maxDepth(10_000).build());
      }
      link.passRequests();
      if (link.passReplies()) {
        return;
      }
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      System.err.println("dropped a client of " + target + ": " + e.getMessage());
    }
    Stream.of(link.client, link.server).filter(Objects::nonNull).forEach(Proxy::close);
  }

  private Side join(SocketChannel socket, Selector selector) throws IOException {
    socket.setOption(StandardSocketOptions.TCP_NODELAY, true).configureBlocking(false);
    SelectionKey key = socket.register(selector, OP_READ, this);
    return new Side(socket, key, RespInput.of(socket), RespOutput.of(socket));
  }

  private void passRequests() throws IOException {
    try {
      if (refusal != null) {
        reading = client.socket.read(ByteBuffer.allocate(4096)) >= 0; // Only the end matters now.
      } else if (reading && !server.out.hasPending()) {
        ReadStatus status = client.in.readCommand();
        reading = status != ReadStatus.END;
        for (var more = status == ReadStatus.READY; more; more = client.in.readBufferedCommand()) {
          client.in.command().writeTo(server.out.writer()); // Check or change it here.
          owed++;
        }
      }
    } catch (RespProtocolException e) {
      reading = e.kind() != RespProtocolException.Kind.TRUNCATED;
      refusal = reading ? e.reply() : null;
    }
  }

  private boolean passReplies() throws IOException {
    ReadStatus status = server.in.forwardValue(client.out);
    for (int ended = status == ReadStatus.READY ? 1 : 0; ended > 0; ) {
      owed -= ended;
      ended = server.in.forwardBufferedValues(client.out.writer());
    }
    if (status == ReadStatus.END && refusal != null) {
      client.out.writer().value(refusal);
    }
    boolean clientFull = !client.out.flush();
    boolean serverFull = status != ReadStatus.END && !server.out.flush();
    client.key.interestOps((reading && !serverFull ? OP_READ : 0) | (clientFull ? OP_WRITE : 0));
    server.key.interestOps((clientFull ? 0 : OP_READ) | (serverFull ? OP_WRITE : 0));
    if (!serverFull && (!reading || (refusal != null && owed <= 0))) {
      server.socket.shutdownOutput(); // The server then closes, and drops what it still owes.
    }
    return status != ReadStatus.END;
  }

  private static void close(Side side) {
    try {
      side.socket.close();
    } catch (IOException e) {
      System.err.println("cannot close: " + e.getMessage());
    }
  }
}
