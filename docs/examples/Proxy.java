import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.RespValue;
import io.respcodec.nio.ReadStatus;
import io.respcodec.nio.RespInput;
import io.respcodec.nio.RespOutput;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.concurrent.atomic.AtomicLong;

/** Passes each connection on to one server on loopback. See docs/clients.md. */
public final class Proxy {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  /** A script's reply can nest 8,000 deep. */
  private static final RespLimits REPLIES = RespLimits.builder().maxDepth(10_000).build();

  /** The error for a malformed request, which must follow the replies to those before it. */
  private volatile RespValue refusal;

  private final AtomicLong answered = new AtomicLong();

  public static void main(String[] args) {
    if (args.length != 2 || !(args[0] + " " + args[1]).matches("\\d{1,5} \\d{1,5}")) {
      System.err.println("usage: Proxy PORT SERVER_PORT (port 0 picks a free one)");
      System.exit(2);
    }
    try (var listener = new ServerSocket(Integer.parseInt(args[0]), 1024, LOOPBACK)) {
      System.out.println("Listening on port " + listener.getLocalPort());
      while (true) {
        Socket client = listener.accept();
        new Thread(() -> new Proxy().serve(client, Integer.parseInt(args[1]))).start();
      }
    } catch (IOException | IllegalArgumentException e) {
      System.err.println("cannot serve on port " + args[0] + ": " + e.getMessage());
      System.exit(1);
    }
  }

  /** Each direction has a thread, because a subscriber's messages answer no request. */
  private void serve(Socket client, int serverPort) {
    try (client;
        var server = new Socket(LOOPBACK, serverPort)) {
      client.setTcpNoDelay(true);
      server.setTcpNoDelay(true);
      new Thread(() -> passRequests(client, server)).start();
      RespInput replies = RespInput.of(server.getInputStream());
      RespOutput toClient = RespOutput.of(client.getOutputStream());
      replies.tokenizer().limits(REPLIES);
      while (replies.forwardValue(toClient) == ReadStatus.READY) {
        answered.addAndGet(replies.forwardedPush() ? 0 : 1);
      }
      if (refusal != null) {
        toClient.writer().value(refusal);
        toClient.flush();
      }
    } catch (IOException | RuntimeException e) {
      System.err.println("dropped a client of port " + serverPort + ": " + e.getMessage());
    }
  }

  /** However this ends, the server sees its input end, and closes, which ends the other thread. */
  @SuppressWarnings("try")
  private void passRequests(Socket client, Socket server) {
    try (AutoCloseable unused = server::shutdownOutput) {
      RespInput requests = RespInput.of(client.getInputStream());
      RespOutput toServer = RespOutput.of(server.getOutputStream());
      long sent = 0;
      try {
        while (requests.readCommand() == ReadStatus.READY) {
          do {
            requests.command().writeTo(toServer.writer()); // Check or change it here.
            sent++;
          } while (requests.readBufferedCommand());
          toServer.flush();
        }
      } catch (RespProtocolException e) {
        refusal = e.kind() == RespProtocolException.Kind.TRUNCATED ? null : e.reply();
        toServer.flush();
        // A server drops the replies that it still owes when its input ends. The wait has a limit,
        // because some requests, such as SUBSCRIBE in RESP3, get no reply.
        for (int i = 0; i < 500 && answered.get() < sent; i++) {
          Thread.sleep(10);
        }
      }
    } catch (Exception e) {
      // One side has closed, and the other thread reports whatever that lost.
    }
  }
}
