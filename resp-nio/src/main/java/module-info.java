import org.jspecify.annotations.NullMarked;

/** RESP over channels and streams, and append-only files. */
@NullMarked
@SuppressWarnings("module") // resp-tools is compiled after this module.
module io.respcodec.nio {
  requires static org.jspecify;
  requires transitive io.respcodec;

  exports io.respcodec.nio;
  exports io.respcodec.nio.aof;
  exports io.respcodec.nio.damage to
      io.respcodec.tools;
  exports io.respcodec.nio.disk to
      io.respcodec.tools;
  exports io.respcodec.nio.internal to
      io.respcodec.tools;
  exports io.respcodec.nio.rdb to
      io.respcodec.tools;
}
