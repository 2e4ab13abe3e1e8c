/**
 * Writes RESP: {@link io.respcodec.encode.RespEncoder} for whole values, and {@link
 * io.respcodec.encode.RespWriter} for a connection's output with no tree needed. Both take RESP3's
 * terms and downgrade to RESP2 as the server does. It imports the vocabulary and never the
 * decoders.
 */
@NullMarked
package io.respcodec.encode;

import org.jspecify.annotations.NullMarked;
