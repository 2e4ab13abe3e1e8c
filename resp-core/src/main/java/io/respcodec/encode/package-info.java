/**
 * Writes RESP. {@link io.respcodec.encode.RespEncoder} encodes a {@code RespValue}. {@link
 * io.respcodec.encode.RespWriter} buffers a connection's output, and needs no {@code RespValue}
 * objects. Both accept RESP3 types, and convert them to RESP2 as Redis does. This package imports
 * the value types and never the decoders.
 */
@NullMarked
package io.respcodec.encode;

import org.jspecify.annotations.NullMarked;
