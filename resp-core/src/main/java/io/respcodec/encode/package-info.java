/**
 * Writes RESP: {@link io.respcodec.encode.RespEncoder} for whole values, and {@link
 * io.respcodec.encode.RespWriter} for a connection's output with no tree needed. Both take RESP3's
 * types and downgrade them to RESP2 as Redis does. This package imports the value types and never
 * the decoders.
 */
@NullMarked
package io.respcodec.encode;

import org.jspecify.annotations.NullMarked;
