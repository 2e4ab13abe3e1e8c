/**
 * Framing over channels and streams: {@link io.respcodec.nio.RespInput} and {@link
 * io.respcodec.nio.RespOutput}. Nothing here starts a thread or takes a lock. It imports only
 * {@code resp-core}.
 */
@NullMarked
package io.respcodec.nio;

import org.jspecify.annotations.NullMarked;
