/**
 * Reads replies: {@link io.respcodec.decode.RespParser} for values, {@link
 * io.respcodec.decode.RespTokenizer} for tokens in place, and {@link
 * io.respcodec.decode.SyncPayloadParser} for the answer to {@code PSYNC}. It imports the vocabulary
 * and never the encoders.
 *
 * <p>Every reader, {@code CommandParser} too, keeps one contract:
 *
 * <ul>
 *   <li>It takes any {@link java.nio.ByteBuffer}, reads from position to limit, and changes only
 *       the position. A result leaves the position just after it.
 *   <li>"Incomplete" means that all the input was consumed and the progress saved, so the caller
 *       may clear and refill the buffer. The work is linear however the input is cut.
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
