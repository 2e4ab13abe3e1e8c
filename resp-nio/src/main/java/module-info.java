import org.jspecify.annotations.NullMarked;

/** RESP over channels and streams, and append-only files. */
@NullMarked
module io.respcodec.nio {
  requires static org.jspecify;
  requires transitive io.respcodec;

  exports io.respcodec.nio;
  exports io.respcodec.nio.aof;
}
