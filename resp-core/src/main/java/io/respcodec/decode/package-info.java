/**
 * Reads replies. This package imports the value types and never the encoders.
 *
 * <ul>
 *   <li>{@link io.respcodec.decode.ReplyParser} finds each whole reply and gives it to a {@link
 *       io.respcodec.decode.ReplyMapper}, which reads it into your own types through a {@link
 *       io.respcodec.decode.RespReader}.
 *   <li>{@link io.respcodec.decode.RespParser} builds a tree of values.
 *   <li>{@link io.respcodec.decode.RespTokenizer} gives tokens that stay in your buffer.
 *   <li>{@link io.respcodec.decode.SyncPayloadParser} reads the answer to {@code PSYNC}.
 * </ul>
 *
 * <p>These four readers and {@code CommandParser} follow these rules:
 *
 * <ul>
 *   <li>A reader takes any {@link java.nio.ByteBuffer}, reads from position to limit, and changes
 *       only the position. When it has a result, the position is just after that result's bytes.
 *   <li>If it has no result yet, it has consumed all the input and saved its progress, so the
 *       caller may clear and refill the buffer. The work is linear however the input is split.
 *   <li>Bad input throws {@link io.respcodec.RespProtocolException} and nothing else.
 *   <li>After that, or any other {@link Throwable} such as {@link OutOfMemoryError}, the reader
 *       gives its memory back and stays failed until it is reset.
 *   <li>A declared length or count reserves at most 64 KiB ahead of the bytes that arrived. The
 *       exception is a string in a reply, whose array is allocated once an eighth of it has
 *       arrived.
 *   <li>A reader serves one stream and is not thread-safe.
 * </ul>
 *
 * <h2>How the readers work</h2>
 *
 * <p>This section is for those who change the code. {@code TokenScanner} is the state machine. It
 * can stop after any byte, and it reports every error in the grammar. {@code WholeValues}, {@code
 * WholeLines} and {@code WholeTokens} are fast paths for tokens that lie whole in the buffer. They
 * throw nothing, and leave any other token to the state machine.
 *
 * <p>{@code RespReader} reads from a {@link io.respcodec.decode.ReplySource}. For {@code
 * ReplyParser}, that source is a copy of one reply. For {@code RespInput}, it is a buffer that
 * refills from a stream or a channel.
 */
@NullMarked
package io.respcodec.decode;

import org.jspecify.annotations.NullMarked;
