import io.respcodec.*;
import io.respcodec.command.Command;
import io.respcodec.nio.*;
import java.net.*;
import java.util.concurrent.*;

public final class FirstServer {
  static final ConcurrentMap<RespValue, RespValue> DATA = new ConcurrentHashMap<>();

  public static void main(String[] args) throws Exception {
    var listener = new ServerSocket(Integer.parseInt(args[0]), 0, InetAddress.getLoopbackAddress());
    System.out.println("Listening on port " + listener.getLocalPort());
    while (true) {
      Socket socket = listener.accept();
      new Thread(() -> serve(socket)).start();
    }
  }

  static void serve(Socket socket) {
    try (socket) {
      socket.setTcpNoDelay(true);
      var input = RespInput.of(socket.getInputStream());
      var output = RespOutput.of(socket.getOutputStream());
      while (input.readCommand() == ReadStatus.READY && !input.command().looksLikeHttp()) {
        Command command = input.command();
        if (command.is(0, "GET") && command.size() == 2) {
          output.writer().value(DATA.getOrDefault(command.value(1), RespNull.NULL));
        } else if (command.is(0, "SET") && command.size() == 3) {
          DATA.put(command.value(1), command.value(2));
          output.writer().ok();
        } else {
          output.writer().error("ERR unknown command; try GET key or SET key value");
        }
        output.flush();
      }
    } catch (java.io.IOException | RespProtocolException e) {
      System.err.println("dropped a client: " + e.getMessage());
    }
  }
}
