import io.respcodec.RespNull;
import io.respcodec.RespProtocolException;
import io.respcodec.RespValue;
import io.respcodec.command.Command;
import io.respcodec.encode.RespWriter;
import io.respcodec.nio.ReadStatus;
import io.respcodec.nio.RespInput;
import io.respcodec.nio.RespOutput;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * A server for GET and SET, with a thread for each connection. It speaks only RESP2, and writes
 * each reply on its own. Usage: {@code FirstServer PORT}. See docs/servers.md.
 */
public final class FirstServer {
  private static final Map<RespValue, RespValue> DATA = new ConcurrentHashMap<>();

  public static void main(String[] args) throws IOException {
    if (args.length != 1 || !args[0].matches("\\d{1,5}")) {
      System.err.println("usage: FirstServer PORT (port 0 picks a free one)");
      System.exit(2);
    }
    var listener = new ServerSocket(Integer.parseInt(args[0]), 0, InetAddress.getLoopbackAddress());
    System.out.println("Listening on port " + listener.getLocalPort());
    while (true) {
      Socket socket = listener.accept();
      new Thread(() -> serve(socket)).start();
    }
  }

  private static void serve(Socket socket) {
    try (socket) {
      socket.setTcpNoDelay(true);
      RespInput input = RespInput.of(socket.getInputStream());
      RespOutput output = RespOutput.of(socket.getOutputStream());
      // A web page can make a browser send HTTP here, with commands in its body.
      while (input.readCommand() == ReadStatus.READY && !input.command().looksLikeHttp()) {
        execute(input.command(), output.writer());
        output.flush();
      }
    } catch (IOException | RespProtocolException e) {
      System.err.println("dropped a client: " + e.getMessage());
    }
  }

  private static void execute(Command command, RespWriter out) {
    if (command.is(0, "GET") && command.size() == 2) {
      out.value(DATA.getOrDefault(command.value(1), RespNull.NULL));
    } else if (command.is(0, "SET") && command.size() == 3) {
      DATA.put(command.value(1), command.value(2));
      out.ok();
    } else {
      out.error("ERR unknown command; try GET key or SET key value");
    }
  }
}
