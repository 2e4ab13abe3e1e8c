package io.respcodec.netty;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.EncoderException;
import io.netty.util.ReferenceCountUtil;
import io.respcodec.encode.RespWriter;
import io.respcodec.netty.Outgoing.Awaited;
import io.respcodec.netty.Outgoing.Source;
import io.respcodec.netty.Outlet.Owner;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * All that a handler has yet to write to its channel, in order. The entries before the first {@link
 * Awaited} one are ready, and neighbouring entries share one buffer.
 *
 * <p>Netty copies every write into direct memory at once, however slowly the peer reads. So output
 * larger than {@link #PIECE} stays in its writer, which only references large payloads, and each
 * piece is written when the socket has taken the one before.
 *
 * <p>Only the context's executor may use this class.
 */
final class OutboundQueue {
  static final int PIECE = 256 << 10;

  /** About what a waiting message costs beyond its bytes. */
  private static final int MESSAGE_OVERHEAD = 96;

  final Outlet outlet;
  private final ChannelHandlerContext context;
  private final Channel channel;
  private final Source main;
  private final Backlog backlog;

  /** The entry for replies that find the queue empty, so that they allocate nothing. */
  private final Outgoing reusable;

  private @Nullable Outgoing head;
  private @Nullable Outgoing tail;
  private @Nullable Awaited firstAwaited;

  // Totals over all the entries. The last one covers only those that have a promise.
  private long size;
  private int replies;
  private long messageSize;

  private boolean advancing;

  /** Creates a queue that reports a failed write to the handlers after {@code context}. */
  OutboundQueue(ChannelHandlerContext context, RespWriter writer) {
    this(
        context,
        new Source(writer),
        new Owner() {
          @Override
          public void report(Throwable cause) {
            context.fireExceptionCaught(cause);
          }

          @Override
          @SuppressWarnings("FutureReturnValueIgnored") // The failure has been reported.
          public void closeNow() {
            context.flush().close();
          }
        });
  }

  OutboundQueue(ChannelHandlerContext context, Source main, Owner owner) {
    this.context = context;
    this.main = main;
    outlet = new Outlet(context, this, owner);
    channel = context.channel();
    backlog = new Backlog(context);
    reusable = new Outgoing(main);
  }

  /**
   * Encodes a message and sends it in its turn. A message of any other type is passed on as it is.
   *
   * @return false if the message cannot be encoded, which has then failed its promise
   */
  boolean write(Object message, ChannelPromise promise) {
    return write(message, promise, main);
  }

  /** Like {@link #write(Object, ChannelPromise)}, but encodes with the writer of {@code source}. */
  boolean write(Object message, ChannelPromise promise, Source source) {
    var entry = new Outgoing(source);
    if (Messages.canEncode(message)) {
      long mark = source.writer.mark();
      try {
        Messages.encode(message, source);
      } catch (RuntimeException | Error e) {
        source.writer.rollback(mark);
        promise.tryFailure(new EncoderException(e));
        return false;
      }
      claim(entry);
    } else {
      entry.unencoded = message;
      entry.size = message instanceof ByteBuf bytes ? bytes.readableBytes() : 0;
      size += entry.size;
    }
    entry.promise = promise;
    messageSize += entry.size + MESSAGE_OVERHEAD;
    append(entry);
    if (!outlet.isOpen()) {
      drop(entry, new ClosedChannelException());
    }
    advance();
    return true;
  }

  /** Adds the unclaimed bytes of the main writer as a reply that is ready. */
  void addReply() {
    Outgoing last = tail;
    if (last == null) {
      last = append(reusable);
      last.dropped = false;
    } else if (last.replies == 0 || last instanceof Awaited || last.dropped) {
      last = append(new Outgoing(main));
    }
    countReply(last);
  }

  /** Adds the unclaimed bytes as a reply that waits. Replies held for one stage share an entry. */
  @SuppressWarnings("ReferenceEquality")
  void addAwaited(CompletableFuture<?> stage, boolean hasConsumer) {
    if (firstAwaited != null
        && tail instanceof Awaited last
        && last.stage == stage
        && !(hasConsumer || last.hasConsumer)) {
      countReply(last);
      return;
    }
    var entry = new Awaited(main, stage, hasConsumer);
    countReply(append(entry));
    if (firstAwaited == null) {
      firstAwaited = entry;
    }
  }

  private void countReply(Outgoing entry) {
    claim(entry);
    entry.replies++;
    replies++;
  }

  private void claim(Outgoing entry) {
    long bytes = entry.source.unclaimed();
    entry.source.claimed += bytes;
    entry.size += bytes;
    size += bytes;
  }

  private Outgoing append(Outgoing entry) {
    if (tail == null) {
      head = entry;
    } else {
      tail.next = entry;
    }
    tail = entry;
    return entry;
  }

  @Nullable Awaited firstAwaited() {
    return firstAwaited;
  }

  /**
   * Makes the first awaited entry ready, with the unclaimed bytes of {@code rest} after its own.
   */
  @SuppressWarnings("ReferenceEquality")
  void release(@Nullable Source rest) {
    Outgoing entry = requireNonNull(firstAwaited);
    if (rest != null && entry.size == 0) {
      entry.source = rest;
      entry.dropped = false;
      claim(entry);
    } else if (rest != null) {
      var added = new Outgoing(rest);
      claim(added);
      added.next = entry.next;
      entry.next = added;
      tail = tail == entry ? added : tail;
    }
    do {
      entry = entry.next;
    } while (entry != null && !(entry instanceof Awaited));
    firstAwaited = (Awaited) entry;
  }

  /** Gives up the first awaited entry and all that is behind it. */
  void dropAwaited(Throwable cause) {
    Outgoing first = firstAwaited;
    Outgoing last = tail;
    firstAwaited = null;
    dropAll(first, last, cause);
  }

  /** Fails the messages that wait, because the channel has closed. Stages are still awaited. */
  void closed() {
    fail(new ClosedChannelException());
  }

  void fail(Throwable cause) {
    outlet.shut();
    dropAll(head, tail, cause);
    advance();
  }

  /** The listener of a promise may write, and that must not move the entries meanwhile. */
  @SuppressWarnings("ReferenceEquality")
  private void dropAll(@Nullable Outgoing first, @Nullable Outgoing last, Throwable cause) {
    boolean wasAdvancing = advancing;
    advancing = true;
    try {
      for (Outgoing entry = first; entry != null; entry = entry == last ? null : entry.next) {
        drop(entry, cause);
      }
    } finally {
      advancing = wasAdvancing;
    }
  }

  private void drop(Outgoing entry, Throwable cause) {
    entry.dropped = true;
    ChannelPromise promise = takePromise(entry);
    if (entry.unencoded != null) {
      ReferenceCountUtil.safeRelease(takeUnencoded(entry));
    }
    if (promise != null && !promise.isVoid()) {
      promise.tryFailure(cause);
    }
  }

  private @Nullable ChannelPromise takePromise(Outgoing entry) {
    ChannelPromise promise = entry.promise;
    if (promise != null) {
      entry.promise = null;
      messageSize -= entry.size + MESSAGE_OVERHEAD;
    }
    return promise;
  }

  private Object takeUnencoded(Outgoing entry) {
    Object message = requireNonNull(entry.unencoded);
    entry.unencoded = null;
    size -= entry.size;
    entry.size = 0;
    return message;
  }

  long size() {
    return size;
  }

  int replies() {
    return replies;
  }

  /** Hands all that is ready to the channel, because the handler is leaving the pipeline. */
  void sendAllNow() {
    advance(true);
    context.flush();
  }

  /** Off the event loop, a close would overtake the pieces that the socket can still take. */
  void beforeClose() {
    if (head != null && !channel.eventLoop().inEventLoop()) {
      sendAllNow();
    }
  }

  /** Writes what is ready, as far as the socket allows. It does not flush. */
  void advance() {
    advance(false);
  }

  @SuppressWarnings("ReferenceEquality")
  private void advance(boolean all) {
    if (advancing) {
      return;
    }
    advancing = true;
    try {
      for (Outgoing entry; (entry = head) != null && entry != firstAwaited; ) {
        if (entry.dropped || !outlet.isOpen()) {
          skip(entry);
        } else if (outlet.isHeldUp() && !all) {
          break;
        } else {
          send(entry);
        }
      }
    } finally {
      advancing = false;
    }
    // Replies that only wait for a stage have a bound of their own.
    backlog.set(outlet.isHeldUp() ? Math.max(size, messageSize) : messageSize);
  }

  private void skip(Outgoing entry) {
    if (entry.promise != null) {
      drop(entry, new ClosedChannelException());
    }
    entry.source.writer.consume(entry.size);
    shrink(entry, entry.size);
    removeHead(entry);
  }

  private void send(Outgoing entry) {
    try {
      if (entry.unencoded == null) {
        sendBytes();
      } else {
        ChannelPromise promise = takePromise(entry);
        removeHead(entry);
        outlet.write(takeUnencoded(entry), promise, false);
      }
    } catch (RuntimeException | Error e) {
      outlet.lose(e);
    }
  }

  /** Writes one buffer. It ends with the first message, because a write has only one promise. */
  @SuppressWarnings("ReferenceEquality")
  private void sendBytes() {
    long total = 0;
    Outgoing end = head;
    for (boolean full = false; !full && end != null && end != firstAwaited; end = end.next) {
      if (end.unencoded != null || end.dropped) {
        break;
      }
      total += end.size;
      full = total >= PIECE || end.promise != null;
    }
    int length = (int) Math.min(total, PIECE);
    ByteBuf bytes = context.alloc().ioBuffer(length);
    ByteBuffer room = bytes.writerIndex(length).internalNioBuffer(0, length);
    ChannelPromise promise = null;
    for (Outgoing entry; (entry = head) != null && entry != end; removeHead(entry)) {
      int count = (int) Math.min(entry.size, length);
      if (count > 0) {
        entry.source.writer.drainTo(room.limit(room.position() + count));
        shrink(entry, count);
        length -= count;
      }
      if (entry.size > 0) {
        break;
      }
      promise = takePromise(entry);
    }
    if (total == 0) {
      bytes.release();
    } else {
      outlet.write(bytes, promise, head != null && (total >= PIECE || !channel.isWritable()));
    }
  }

  private void shrink(Outgoing entry, long bytes) {
    entry.size -= bytes;
    entry.source.claimed -= bytes;
    size -= bytes;
    messageSize -= entry.promise == null ? 0 : bytes;
  }

  private void removeHead(Outgoing entry) {
    replies -= entry.replies;
    entry.replies = 0;
    head = entry.next;
    entry.next = null;
    if (head == null) {
      tail = null;
    }
  }
}
