/**
 * Reads replies: {@link io.respcodec.decode.RespParser} for values, {@link
 * io.respcodec.decode.RespTokenizer} for tokens in place, and {@link
 * io.respcodec.decode.SyncPayloadParser} for the answer to {@code PSYNC}. This package imports the
 * value types and never the encoders.
 *
 * <p>All the readers, including {@code CommandParser}, follow these rules:
 *
 * <ul>
 *   <li>A reader takes any {@link java.nio.ByteBuffer}, reads from position to limit, and changes
 *       only the position. A result leaves the position just after it.
 *   <li>"Incomplete" means that all the input was consumed and the progress saved, so the caller
 *       may clear and refill the buffer. The work is linear however the input is split.
 *   <li>Bad input throws {@link io.respcodec.RespProtocolException} and nothing else.
 *   <li>After that, or any other {@link Throwable} such as {@link OutOfMemoryError}, the reader
 *       gives its memory back and stays failed until it is reset.
 *   <li>A declared length or count reserves at most 64 KiB ahead of the bytes that arrived. The
 *       exception is a string in a reply, whose array is allocated once an eighth of it has
 *       arrived.
 *   <li>A reader serves one stream and is not thread-safe.
 * </ul>
 */
@NullMarked
package io.respcodec.decode;

import org.jspecify.annotations.NullMarked;
