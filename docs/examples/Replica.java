import io.respcodec.command.Command;
import io.respcodec.decode.SyncPayloadParser;
import io.respcodec.nio.ReadStatus;
import io.respcodec.nio.RespInput;
import io.respcodec.nio.RespOutput;
import io.respcodec.nio.aof.AofReader;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;

/** Prints a primary's data as plain commands in RESP, and then its writes. See docs/clients.md. */
public final class Replica {
  private static final RespOutput STDOUT = RespOutput.of(new FileOutputStream(FileDescriptor.out));

  public static void main(String[] args) {
    if (args.length != 1) {
      System.err.println("usage: Replica PRIMARY_PORT");
      System.exit(2);
    }
    try (var socket = new Socket(InetAddress.getLoopbackAddress(), Integer.parseInt(args[0]))) {
      follow(socket);
    } catch (IOException | RuntimeException e) {
      System.err.println("cannot follow port " + args[0] + ": " + e.getMessage());
      System.exit(1);
    }
  }

  private static void follow(Socket socket) throws IOException {
    RespInput input = RespInput.of(socket.getInputStream());
    RespOutput output = RespOutput.of(socket.getOutputStream());
    output.writer().command("REPLCONF", "capa", "eof", "capa", "psync2");
    output.writer().command("REPLCONF", "version", "9.1.0"); // Valkey needs it; Redis refuses it.
    output.flush();
    input.nextValue();
    input.nextValue();
    output.writer().command("PSYNC", "?", "-1");
    output.flush();
    var sync = new SyncPayloadParser();
    try (var snapshot = AofReader.open(input.snapshot(sync), "the snapshot")) {
      snapshot.plainCommands().replay(Replica::print);
    }
    STDOUT.flush();

    long start = sync.status().orElseThrow().offset();
    input.commandParser().acceptInline(false);
    socket.setSoTimeout(1000);
    while (true) {
      output.writer().command("REPLCONF", "ACK", start + input.commandParser().offset());
      output.flush();
      printWritesOfOneRead(input);
    }
  }

  private static void printWritesOfOneRead(RespInput input) throws IOException {
    try {
      if (input.readCommand() == ReadStatus.END) {
        throw new IOException("the primary closed the connection");
      }
      do {
        if (!input.command().is(0, "PING") && !input.command().is(0, "REPLCONF")) {
          print(input.command());
        }
      } while (input.readBufferedCommand());
    } catch (SocketTimeoutException idle) {
      // An idle replica must acknowledge too. The next read resumes where this one stopped.
    } finally {
      STDOUT.flush();
    }
  }

  private static void print(Command command) throws IOException {
    command.writeTo(STDOUT.writer());
    if (STDOUT.writer().pendingBytes() > 64 << 10) {
      STDOUT.flush();
    }
  }
}
