/**
 * Handlers for Netty 4.1 and 4.2. It imports only Netty and the exported packages of the core.
 *
 * <p>A client adds {@link io.respcodec.netty.RespValueDecoder} and {@link
 * io.respcodec.netty.RespMessageEncoder}. A server that answers on the event loop extends {@link
 * io.respcodec.netty.RespServerHandler} and needs nothing else; one that answers later, or a proxy,
 * adds {@link io.respcodec.netty.RespCommandDecoder} and the encoder.
 *
 * <p>No handler is sharable: each channel needs its own. Messages own their bytes, so there is
 * nothing to release, and any thread may keep them. Messages of other types pass through.
 */
@NullMarked
package io.respcodec.netty;

import org.jspecify.annotations.NullMarked;
