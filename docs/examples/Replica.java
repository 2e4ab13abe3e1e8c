import static java.nio.charset.StandardCharsets.US_ASCII;

import io.respcodec.RespSimpleString;
import io.respcodec.RespValue;
import io.respcodec.command.Command;
import io.respcodec.decode.SyncPayloadParser;
import io.respcodec.nio.ReadStatus;
import io.respcodec.nio.RespInput;
import io.respcodec.nio.RespOutput;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.aof.AofReplay;
import io.respcodec.nio.aof.SnapshotRecord;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;

/**
 * Follows a server as its replica. It prints the server's data as ordinary commands in RESP, and
 * then each write as it comes, so that {@code redis-cli --pipe} keeps a copy. See docs/proxies.md.
 *
 * <p>Usage: {@code Replica PRIMARY_PORT}
 *
 * <p>The example takes these shortcuts. It connects to loopback without a password or TLS, and it
 * exits instead of resuming when the connection is lost. To resume, send {@code PSYNC
 * <replicationId> <offset + 1>}. After {@code +CONTINUE} the snapshot is empty, and the new
 * parser's offset counts on from the one that you had.
 */
public final class Replica {
  private static final RespOutput STDOUT = RespOutput.of(new FileOutputStream(FileDescriptor.out));

  public static void main(String[] args) {
    if (args.length != 1 || !args[0].matches("\\d{1,5}")) {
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
    shakeHands(input, output);

    output.writer().command("PSYNC", "?", "-1");
    output.flush();
    var sync = new SyncPayloadParser();
    try (var snapshot = AofReader.open(input.snapshot(sync), "the snapshot")) {
      printSnapshot(snapshot.plainCommands());
    }

    long start = sync.status().orElseThrow().offset();
    // A primary sends no inline request, and a stray line would run as a command.
    input.commandParser().acceptInline(false);
    // Acknowledge after each read, for WAIT, and once a second. A primary that sent an end mark
    // holds its commands back until it gets an acknowledgement, and can miss a very early one.
    socket.setSoTimeout(1000);
    while (true) {
      output.writer().command("REPLCONF", "ACK", start + input.commandParser().offset());
      output.flush();
      printWritesOfOneRead(input);
    }
  }

  private static void shakeHands(RespInput input, RespOutput output) throws IOException {
    output.writer().command("REPLCONF", "capa", "eof", "capa", "psync2");
    output.writer().command("REPLCONF", "version", "9.1.0");
    output.flush();
    RespValue answer = input.nextValue();
    if (answer.isError()) {
      throw new IOException("the server refused REPLCONF: " + answer.asError().text());
    }
    if (!answer.equals(RespSimpleString.OK)) {
      throw new IOException("expected OK for REPLCONF but the server sent " + answer);
    }
    // Without the version, Valkey 9 breaks off a diskless transfer once a hash field has an expiry.
    // Redis answers it with an error, which does no harm.
    input.nextValue();
  }

  private static void printSnapshot(AofReader snapshot) throws IOException {
    // The header and the fields come first. One field names the database of the writes that follow.
    String streamDatabase = null;
    AofEntry entry = snapshot.next();
    while (entry instanceof SnapshotRecord field && isHeaderOrField(field)) {
      if (field.name().equals("repl-stream-db")) {
        streamDatabase = new String(field.value(), US_ASCII);
      }
      entry = snapshot.next();
    }
    // The entry that ended the loop may be a function library, which the copy needs.
    new AofReplay(Replica::print).accept(entry);
    snapshot.replay(Replica::print);

    // A server that is itself a replica passes on its primary's stream, and adds no SELECT to it.
    if (streamDatabase != null) {
      print(Command.of("SELECT", streamDatabase));
    }
    STDOUT.flush();
  }

  private static boolean isHeaderOrField(SnapshotRecord record) {
    return record.kind() == SnapshotRecord.Kind.HEADER
        || record.kind() == SnapshotRecord.Kind.FIELD;
  }

  private static void printWritesOfOneRead(RespInput input) throws IOException {
    try {
      if (input.readCommand() == ReadStatus.END) {
        throw new IOException("the primary closed the connection");
      }
      do {
        // PING and REPLCONF count towards the offset, but they are not writes.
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
