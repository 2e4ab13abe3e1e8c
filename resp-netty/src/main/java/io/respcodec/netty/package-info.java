/**
 * Handlers for Netty 4.1 and 4.2. This package imports only Netty and the exported packages of
 * {@code resp-core}.
 *
 * <p>A server extends {@link io.respcodec.netty.RespServerHandler}, and a client adds {@link
 * io.respcodec.netty.RespClientHandler}. Both keep replies in the order of their commands, and
 * neither needs another handler. A proxy uses one of each. A program that matches replies to
 * commands itself can use {@link io.respcodec.netty.RespCommandDecoder}, {@link
 * io.respcodec.netty.RespValueDecoder} and {@link io.respcodec.netty.RespMessageEncoder} instead.
 *
 * <p>No handler is sharable, so each channel needs its own. Decoded messages own their bytes: there
 * is nothing to release, and any thread may keep them. Messages of other types pass through.
 *
 * <h2>How the server handler works</h2>
 *
 * <p>This section is for those who change the code. There is one queue for input and one for
 * output. Everything runs on the handler's executor, except for the code that stops and restarts
 * reading, which runs on the event loop.
 *
 * <pre>{@code
 * socket --> Interceptor --> InputQueue --> CommandLoop --> handle
 *                                                             |
 *               pushes and other writes ------------------> Replies <-- completed stages
 *                                                             |
 * socket <-- Interceptor <-- OutboundQueue: [ready] [ready] [awaited] [push] [ready] [awaited]
 *                                            head            first awaited            tail
 * }</pre>
 *
 * <p><b>One queue of replies.</b> All commands write their replies to one {@code RespWriter}. Each
 * entry of the {@code OutboundQueue} records how many of the writer's bytes belong to that entry.
 * Consecutive replies share an entry, and all the replies that are ready go to the channel in one
 * buffer. Pushes and the final close also join the tail of the queue. Entries leave only from the
 * head, which keeps the output in order.
 *
 * <p><b>Stages.</b> {@code holdReplyUntil} and {@code replyInOrder} add an entry that waits for a
 * {@code CompletionStage}. Only the first waiting entry has a listener on its stage. The listener
 * schedules a task, which sends the entries up to the next unfinished stage and then flushes once.
 * By then the main writer may hold later replies. So a second writer takes the consumers' output,
 * and the errors that replace held replies. A reply from {@code replyLater} joins the queue only
 * when it is complete, so that pushes can be sent before it. No later command runs in the meantime.
 *
 * <p><b>States.</b> Netty's callbacks only record what has happened. The {@code CommandLoop} then
 * does all the work that has become possible. Commands run only in the state {@code SERVING}.
 *
 * <pre>{@code
 *             turn is over
 * SERVING <------------------> YIELDED
 *    |                            |    QUIT, bad input, a failure, a close,
 *    +------------+---------------+    or the end of the input after its last command
 *                 v
 *             FINISHING --> CLOSING    once no stage is awaited
 *
 * any state --> DETACHED               the handler is removed from an open channel
 * }</pre>
 *
 * <p><b>Bounds.</b> Each limit applies backpressure to the previous step. When the socket is full,
 * output stays in the queue and counts against the channel's water marks. An unwritable channel, or
 * too many pending replies, stops the commands. A full queue of input stops the reading. After a
 * disconnect the commands still run, but the output queue discards their replies instead of sending
 * them.
 *
 * <p><b>Inserted handlers.</b> A handler does not see what is written to its own context, because
 * Netty passes such a write straight to the handler before it. So the server handler keeps an
 * {@code Interceptor} just before itself. The only other inserted handler is the one that {@code
 * ReadThrottle} puts first in the pipeline while reading is stopped.
 */
@NullMarked
package io.respcodec.netty;

import org.jspecify.annotations.NullMarked;
