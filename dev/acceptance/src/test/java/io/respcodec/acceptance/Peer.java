package io.respcodec.acceptance;

import static io.respcodec.testing.Bytes.latin1;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A raw connection to a server on loopback. It uses none of the codec; its text is Latin-1. */
final class Peer implements AutoCloseable {
  private final Socket socket = new Socket();

  Peer(int port) throws IOException {
    this(port, 1 << 20);
  }

  Peer(int port, int receiveBuffer) throws IOException {
    socket.setReceiveBufferSize(receiveBuffer);
    socket.setTcpNoDelay(true);
    socket.setSoTimeout(60_000);
    socket.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
  }

  static String bulk(String text) {
    return "$" + text.length() + "\r\n" + text + "\r\n";
  }

  static String multibulk(String... arguments) {
    return "*"
        + arguments.length
        + "\r\n"
        + Stream.of(arguments).map(Peer::bulk).collect(Collectors.joining());
  }

  /** Sends {@code request} and a QUIT, and returns all that the server says before it closes. */
  static String conversation(int port, String request) throws IOException {
    try (var peer = new Peer(port)) {
      return peer.send(request + "QUIT\r\n").readToEnd();
    }
  }

  Socket socket() {
    return socket;
  }

  Peer send(String bytes) throws IOException {
    socket.getOutputStream().write(latin1(bytes));
    return this;
  }

  void expect(String bytes) throws IOException {
    assertThat(latin1(socket.getInputStream().readNBytes(bytes.length()))).isEqualTo(bytes);
  }

  String readToEnd() throws IOException {
    var received = new ByteArrayOutputStream();
    try {
      socket.getInputStream().transferTo(received);
    } catch (SocketException reset) {
      // A server that closes with input unread resets the connection, after its last reply.
    }
    return received.toString(ISO_8859_1);
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
