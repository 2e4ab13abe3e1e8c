/**
 * Reads replies. This package imports the value types and never the encoders.
 *
 * <ul>
 *   <li>{@link io.respcodec.decode.ReplyParser} finds each whole reply and gives it to a {@link
 *       io.respcodec.decode.ReplyMapper}, which converts the reply to your own types. The mapper
 *       reads from a {@link io.respcodec.decode.RespReader}.
 *   <li>{@link io.respcodec.decode.RespParser} builds a tree of values.
 *   <li>{@link io.respcodec.decode.RespTokenizer} gives tokens that stay in your buffer.
 *   <li>{@link io.respcodec.decode.SyncPayloadParser} reads the answer to {@code PSYNC}.
 * </ul>
 *
 * <p>These four readers and {@code CommandParser} follow these rules:
 *
 * <ul>
 *   <li>A reader accepts any {@link java.nio.ByteBuffer}, and reads from its position to its limit.
 *       The reader changes only the buffer's position. When a call returns a result, the position
 *       is just after the result's bytes.
 *   <li>When a call returns no result, the reader has consumed all the input and saved its
 *       progress. The caller may then clear and refill the buffer. Parsing takes linear time,
 *       however the input is split.
 *   <li>Bad input throws {@link io.respcodec.RespProtocolException} and nothing else.
 *   <li>After a reader has thrown anything, even an {@link OutOfMemoryError}, it releases its
 *       memory. Every later call fails until the reader is reset.
 *   <li>A large length or count in a header makes a reader allocate at most 64 KiB before the data
 *       arrives. A string in a reply is the one exception: its whole array is allocated when an
 *       eighth of the string has arrived.
 *   <li>A reader serves one stream and is not thread-safe.
 * </ul>
 *
 * <h2>How the readers work</h2>
 *
 * <p>This section is for those who change the code. {@code TokenScanner} is the state machine. It
 * can stop after any byte, and it reports every error in the grammar. {@code WholeValues}, {@code
 * WholeLines} and {@code WholeTokens} are fast paths for tokens that are completely in the buffer.
 * They throw nothing, and leave any other token to the state machine.
 *
 * <p>{@code RespReader} reads from a {@link io.respcodec.decode.ReplySource}. For {@code
 * ReplyParser}, that source is a copy of one reply. For {@code RespInput}, it is a buffer that
 * refills from a stream or a channel.
 */
@NullMarked
package io.respcodec.decode;

import org.jspecify.annotations.NullMarked;
