import org.jspecify.annotations.NullMarked;

/** RESP2 and RESP3: values, resumable parsers and encoders, with no I/O and no dependency. */
@NullMarked
@SuppressWarnings("module") // resp-nio is compiled after this module.
module io.respcodec {
  requires static org.jspecify;

  exports io.respcodec;
  exports io.respcodec.command;
  exports io.respcodec.decode;
  exports io.respcodec.encode;
  exports io.respcodec.internal to
      io.respcodec.nio;
}
