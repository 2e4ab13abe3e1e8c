import org.jspecify.annotations.NullMarked;

/** RESP2 and RESP3: values, resumable parsers and encoders, with no I/O and no dependency. */
@NullMarked
module io.respcodec {
  requires static org.jspecify;

  exports io.respcodec;
  exports io.respcodec.command;
  exports io.respcodec.decode;
  exports io.respcodec.encode;
}
