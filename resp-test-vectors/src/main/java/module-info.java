import org.jspecify.annotations.NullMarked;

/** Test vectors for any RESP codec. */
@NullMarked
module io.respcodec.vectors {
  requires static org.jspecify;

  exports io.respcodec.vectors;
}
