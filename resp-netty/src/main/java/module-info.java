import org.jspecify.annotations.NullMarked;

/** RESP handlers for Netty 4.1 and 4.2. */
@NullMarked
module io.respcodec.netty {
  requires static org.jspecify;
  requires transitive io.respcodec;
  requires transitive io.netty.buffer;
  requires transitive io.netty.codec;
  requires transitive io.netty.common;
  requires transitive io.netty.transport;

  exports io.respcodec.netty;
}
