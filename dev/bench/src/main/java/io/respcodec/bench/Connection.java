package io.respcodec.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.decode.RespParser;
import io.respcodec.decode.RespTokenizer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.Stream;
import redis.clients.jedis.Protocol;
import redis.clients.jedis.util.RedisOutputStream;

/** The recorder's connection. Jedis encodes the requests, and replies are kept as they arrived. */
final class Connection implements AutoCloseable {
  private final Socket socket;
  private final RespTokenizer tokens = new RespTokenizer();
  private final ByteBuffer input = ByteBuffer.allocate(Feed.READ_SIZE).flip();

  Connection(int port, RespVersion version) throws IOException {
    socket = new Socket(InetAddress.getLoopbackAddress(), port);
    socket.setTcpNoDelay(true);
    call("HELLO", version == RespVersion.RESP3 ? 3 : 2);
  }

  /** Sends a command, in which a list stands for its elements, and returns the reply. */
  byte[] call(Object... words) throws IOException {
    send(words);
    return receive();
  }

  /** Sends a command, and returns the request's bytes. */
  byte[] send(Object... words) throws IOException {
    byte[][] command =
        Stream.of(words)
            .flatMap(word -> word instanceof List<?> list ? list.stream() : Stream.of(word))
            .map(word -> word.toString().getBytes(UTF_8))
            .toArray(byte[][]::new);
    var request = new ByteArrayOutputStream();
    var out = new RedisOutputStream(request);
    Protocol.sendCommand(out, RequestWriters.forJedis(command));
    out.flush();
    request.writeTo(socket.getOutputStream());
    return request.toByteArray();
  }

  /** Returns the next frame, which must not be an error. */
  byte[] receive() throws IOException {
    var frame = new ByteArrayOutputStream();
    for (boolean ended = false; !ended; ) {
      if (!input.hasRemaining()) {
        input.clear().limit(socket.getInputStream().read(input.array()));
      }
      int start = input.position();
      ended = tokens.skip(input);
      frame.write(input.array(), start, input.position() - start);
    }
    if (parse(frame.toByteArray()).isError()) {
      throw new IOException("the server refused a command: " + frame.toString(UTF_8));
    }
    return frame.toByteArray();
  }

  static RespValue parse(byte[] frame) {
    return (RespValue) new RespParser().parse(ByteBuffer.wrap(frame));
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
