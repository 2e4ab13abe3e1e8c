/**
 * Handlers for Netty 4.1 and 4.2. This package imports only Netty and the exported packages of
 * {@code resp-core}.
 *
 * <p>A server extends {@link io.respcodec.netty.RespServerHandler}, and a client adds {@link
 * io.respcodec.netty.RespClientHandler}. Both keep replies in step with their commands, and neither
 * needs another handler. A proxy uses one of each. A program that keeps the order itself can use
 * {@link io.respcodec.netty.RespCommandDecoder}, {@link io.respcodec.netty.RespValueDecoder} and
 * {@link io.respcodec.netty.RespMessageEncoder} instead.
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
 * <p><b>One queue of replies.</b> Commands write to one writer, and each entry of the {@code
 * OutboundQueue} records how many of that writer's bytes are its own. Neighbouring replies share an
 * entry, and all that is ready goes to the channel in one buffer. A push takes its place at the
 * tail, and so does the final close. Entries leave only from the head, and that alone keeps the
 * order.
 *
 * <p><b>Stages.</b> {@code holdReplyUntil} and {@code replyInOrder} add an awaited entry. Only the
 * stage of the first awaited entry has a listener. It schedules a task that releases entries up to
 * the next unfinished stage, and then flushes once. The main writer may hold later replies by then,
 * so a second writer takes the output of consumers and the errors that replace held replies. A
 * reply of {@code replyLater} joins the queue only when it is complete: no later command runs
 * meanwhile, and pushes must be able to pass it.
 *
 * <p><b>States.</b> Each event records what has happened, and the {@code CommandLoop} then makes
 * all the progress that it can. Only {@code SERVING} runs commands.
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
 * <p><b>Bounds.</b> Each limit pushes back on the step before it. When the socket is full, output
 * stays in the queue and counts against the channel's water marks. An unwritable channel, or too
 * many pending replies, stops the commands. A full queue of input stops the reading. After a
 * disconnect the same loop goes on, and the queue skips its bytes instead of sending them.
 *
 * <p><b>Inserted handlers.</b> A handler does not see what is written to its own context, because
 * Netty passes that straight to the handler before it. So the server handler keeps an {@code
 * Interceptor} just before itself. The only other inserted handler is the {@code ReadThrottle}'s
 * gate, which is first in the pipeline while reading is stopped.
 */
@NullMarked
package io.respcodec.netty;

import org.jspecify.annotations.NullMarked;
