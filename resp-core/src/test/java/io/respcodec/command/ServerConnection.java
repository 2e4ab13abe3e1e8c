package io.respcodec.command;

import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.decode.RespParser;
import io.respcodec.encode.RespWriter;
import io.respcodec.testing.RedisServer;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.List;

/** Asks a real server one command at a time. Closing it stops the server. */
final class ServerConnection implements AutoCloseable {
  private final RedisServer server;
  private final Socket socket;
  private final RespParser parser = new RespParser();
  private final ByteBuffer buffer = ByteBuffer.allocate(1 << 16);

  ServerConnection(RedisServer server) throws IOException {
    this.server = server;
    socket = new Socket(InetAddress.getLoopbackAddress(), server.port());
    socket.setSoTimeout(60_000);
  }

  /** Returns the command of these words. Two spaces in a row give an empty argument. */
  static Command command(String line) {
    return Command.of(line.split(" ", -1));
  }

  RespValue call(String line) throws IOException {
    return call(command(line));
  }

  RespValue call(Command command) throws IOException {
    var out = new RespWriter(RespVersion.RESP2);
    command.writeTo(out);
    out.drainTo(buffer.clear());
    socket.getOutputStream().write(buffer.array(), 0, buffer.position());
    for (int count; (count = socket.getInputStream().read(buffer.array())) >= 0; ) {
      if (parser.parse(buffer.clear().limit(count)) instanceof RespValue reply) {
        return reply;
      }
    }
    throw new EOFException("the server closed the connection");
  }

  List<String> strings(String line) throws IOException {
    return call(line).asList().stream().map(RespValue::asString).toList();
  }

  @Override
  public void close() throws IOException {
    try (server) {
      socket.close();
    }
  }
}
