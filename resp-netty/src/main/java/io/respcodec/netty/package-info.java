/**
 * Handlers for Netty 4.1 and 4.2. This package imports only Netty and the exported packages of
 * {@code resp-core}.
 *
 * <p>A server extends {@link io.respcodec.netty.RespServerHandler} and needs no other handler. A
 * client adds {@link io.respcodec.netty.RespValueDecoder} and {@link
 * io.respcodec.netty.RespMessageEncoder}. A proxy adds {@link
 * io.respcodec.netty.RespCommandDecoder} and the encoder, and keeps its replies in order itself.
 *
 * <p>No handler is sharable, so each channel needs its own. Decoded messages own their bytes: there
 * is nothing to release, and any thread may keep them. Messages of other types pass through.
 */
@NullMarked
package io.respcodec.netty;

import org.jspecify.annotations.NullMarked;
