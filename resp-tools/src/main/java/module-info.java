import org.jspecify.annotations.NullMarked;

/** Checks, repairs and exports append-only files and snapshots, offline. */
@NullMarked
module io.respcodec.tools {
  requires static org.jspecify;
  requires transitive io.respcodec.nio;

  exports io.respcodec.tools;
  exports io.respcodec.tools.report;
}
