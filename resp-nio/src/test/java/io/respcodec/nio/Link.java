package io.respcodec.nio;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.List;

/** Both ends of a new connection, blocking until a test says otherwise. */
record Link(SocketChannel near, SocketChannel far) implements AutoCloseable {
  private static final int SMALL_BUFFER = 16 << 10;

  /** Connects over loopback, with small kernel buffers so that large writes are partial. */
  static Link tcp() throws IOException {
    try (var listener = ServerSocketChannel.open()) {
      listener.setOption(StandardSocketOptions.SO_RCVBUF, SMALL_BUFFER);
      listener.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      SocketChannel near =
          SocketChannel.open().setOption(StandardSocketOptions.SO_RCVBUF, SMALL_BUFFER);
      near.connect(listener.getLocalAddress());
      var link = new Link(near, listener.accept());
      for (SocketChannel end : List.of(link.near, link.far)) {
        end.setOption(StandardSocketOptions.SO_SNDBUF, SMALL_BUFFER)
            .setOption(StandardSocketOptions.TCP_NODELAY, true);
      }
      return link;
    }
  }

  static Link unix(Path directory) throws IOException {
    var address = UnixDomainSocketAddress.of(directory.resolve("s"));
    try (var listener = ServerSocketChannel.open(StandardProtocolFamily.UNIX).bind(address)) {
      return new Link(SocketChannel.open(address), listener.accept());
    }
  }

  @Override
  public void close() throws IOException {
    near.close();
    far.close();
  }
}
