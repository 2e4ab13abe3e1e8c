package io.respcodec.netty;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.embedded.EmbeddedChannel;
import io.respcodec.RespProtocolException;
import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.command.CommandParser;
import io.respcodec.netty.Outgoing.Source;
import io.respcodec.netty.Replies.Author;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Runs the commands of one {@link RespServerHandler}, one at a time, on the handler's executor.
 *
 * <p>Each event records what has happened and then calls {@link #run}, which makes all the progress
 * that is possible. An event that is caused by a command finds {@code run} already active and
 * returns, so commands never nest. The package's documentation has the whole picture.
 */
@SuppressWarnings("FutureReturnValueIgnored") // The queue reports the failure of any write.
final class CommandLoop implements Outlet.Owner {
  /** Replies go to the channel at this size, so that its writability can stop a long pipeline. */
  private static final int BATCH = 32 << 10;

  /** No command runs while this many bytes wait behind a stage. */
  private static final int MAX_PENDING_BYTES = 4 << 20;

  /** How long a close waits on io_uring for the writes before it. */
  private static final int LINGER_MILLIS = 1000;

  private enum State {
    /** Commands run as soon as there is input, and room for their replies. */
    SERVING,
    /** The connection has had its turn, and goes on when the others have had theirs. */
    YIELDED,
    /** No more commands will run, but replies may still wait for their stages. */
    FINISHING,
    /** All the replies are ready, and the close is in the queue behind them. */
    CLOSING,
    /** The handler has left a channel that goes on without it. */
    DETACHED
  }

  private enum Input {
    OPEN,
    /** The client has disconnected or shut down its output. What it sent before still runs. */
    ENDED,
    /** The handler was removed from an open channel, so the input belongs to the next handler. */
    REMOVED
  }

  final OutboundQueue queue;
  final Replies replies;
  final ReadThrottle throttle;
  private final RespServerHandler handler;
  private final ChannelHandlerContext context;
  private final Channel channel;
  private final CommandParser parser;
  private final Interceptor interceptor;
  private final InputQueue requests = new InputQueue();
  private final Turn turn;
  private final Runnable runAndFlush = this::runAndFlush;

  private State state = State.SERVING;
  private Input input = Input.OPEN;

  // What is on the call stack.
  private boolean running;
  private boolean reporting;

  private @Nullable Runnable afterLastCommand;

  /** The parser's view, while it is known to {@link CommandViews}. */
  private @Nullable Command view;

  CommandLoop(RespServerHandler handler, ChannelHandlerContext context) {
    this.handler = handler;
    this.context = context;
    channel = context.channel();
    parser = handler.parser();
    throttle = new ReadThrottle(channel, handler.queuedInputBound());
    var out = new Source(RespVersion.RESP2);
    queue = new OutboundQueue(context, out, this);
    replies = new Replies(handler, context, queue, out, this::resume);
    interceptor = new Interceptor(this, context);
    interceptor.insert();
    // An embedded channel has no neighbours. If a channel has closed already, the interceptor may
    // have missed its channelInactive, which then cannot wait for a later turn.
    turn = new Turn(context.executor(), channel.isOpen() && !(channel instanceof EmbeddedChannel));
    // This cancels sooner than channelInactive would, which may wait for a busy executor.
    channel.closeFuture().addListener(closed -> replies.cancel());
  }

  // ---- Events

  void read(ByteBuf bytes) {
    if (takesCommands()) {
      requests.add(bytes);
      turn.begin();
      run();
    } else {
      bytes.release();
    }
  }

  void writable() {
    if (!requests.isEmpty()) {
      resume();
    }
  }

  /**
   * Any thread may call this. It uses a task, so as not to run inside another connection's command.
   */
  @Override
  public void resume() {
    context.executor().execute(runAndFlush);
  }

  void inputEnded() {
    if (input == Input.OPEN) {
      input = Input.ENDED;
    }
    runAndFlush();
  }

  /** Returns true if commands are left to run. {@code afterLast} then runs when they are done. */
  boolean disconnected(Runnable afterLast) {
    queue.closed();
    inputEnded();
    if (takesCommands()) {
      afterLastCommand = afterLast;
    }
    return takesCommands();
  }

  void removed() {
    if (channel.isOpen()) {
      input = Input.REMOVED;
      run();
    } else {
      queue.closed(); // The channel may have closed before the interceptor was there to see it.
      inputEnded();
    }
  }

  /** Returns the author of the reply that this thread is writing. */
  Author author() {
    return context.executor().inEventLoop() ? replies.author() : Author.NOBODY;
  }

  void stopCommands() {
    if (takesCommands()) {
      state = State.FINISHING;
    }
  }

  /** Returns true if a close must wait for replies. The loop will then do it. */
  boolean postponesClose(boolean connectionFailed) {
    if (replies.author() != Author.NOBODY || reporting) {
      stopCommands();
      return true;
    }
    // An application usually closes in exceptionCaught, but then it is the client that has left.
    if (connectionFailed || !queue.outlet.isOpen()) {
      return false;
    }
    stopCommands();
    return state == State.FINISHING && writesAsynchronously() && linger();
  }

  /** On io_uring a flush waits for the write before it, and a close would drop what it holds. */
  private boolean writesAsynchronously() {
    return channel.getClass().getName().contains(".uring.");
  }

  private boolean linger() {
    replies.abandon();
    queue.dropAwaited(new ClosedChannelException());
    Future<?> limit =
        channel.eventLoop().schedule(this::closeNow, LINGER_MILLIS, TimeUnit.MILLISECONDS);
    channel.closeFuture().addListener(closed -> limit.cancel(false));
    runAndFlush();
    return true;
  }

  @Override
  public void closeNow() {
    interceptor.closeNow();
  }

  /** Stops the commands, and tells the application why before the channel is closed. */
  @Override
  public void report(Throwable cause) {
    stopCommands();
    reporting = true;
    try {
      handler.exceptionCaught(context, cause);
    } catch (Exception | Error e) {
      context.fireExceptionCaught(e);
    } finally {
      reporting = false;
    }
  }

  // ---- Progress

  private boolean takesCommands() {
    return state == State.SERVING || state == State.YIELDED;
  }

  private void runAndFlush() {
    run();
    context.flush();
  }

  private void run() {
    if (running || state == State.DETACHED) {
      return;
    }
    running = true;
    try {
      while (tryStep()) {
        queue.advance();
      }
    } finally {
      running = false;
    }
    settle();
  }

  private boolean tryStep() {
    try {
      return releaseReplies() || (replies.isBlocked() ? unblock() : runCommands()) || leave();
    } catch (Throwable e) {
      report(e);
      return true;
    }
  }

  /** While the client does not read, the consumers wait, so that their replies take no memory. */
  private boolean releaseReplies() throws Throwable {
    if (queue.outlet.isHeldUp() && input != Input.REMOVED) {
      return false;
    }
    boolean released = false;
    for (long limit = queue.size() + BATCH; queue.size() < limit && replies.releaseFirst(); ) {
      released = true;
    }
    return released;
  }

  private boolean unblock() throws Throwable {
    boolean clientLeft = input == Input.ENDED || !channel.isOpen();
    if (clientLeft && replies.cancel()) {
      replies.abandon();
      stopCommands();
      return true;
    }
    return replies.unblock();
  }

  private boolean runCommands() throws Throwable {
    if (state != State.SERVING || input == Input.REMOVED || requests.isEmpty()) {
      return false;
    }
    if (!queueHasRoom() || !(channelHasRoom() || context.flush().channel().isWritable())) {
      return false;
    }
    if (turn.isOver()) {
      state = State.YIELDED;
      turn.scheduleNext(this::takeTurn);
      return false;
    }
    runBatch();
    return true;
  }

  private void takeTurn() {
    if (state == State.YIELDED) {
      state = State.SERVING;
    }
    turn.begin();
    runAndFlush();
  }

  private boolean queueHasRoom() {
    return queue.firstAwaited() == null
        || (queue.replies() < handler.pendingRepliesBound() && queue.size() < MAX_PENDING_BYTES);
  }

  private boolean channelHasRoom() {
    return channel.isWritable() || !queue.outlet.isOpen();
  }

  private void runBatch() throws Throwable {
    ByteBuffer bytes = ByteBufs.view(requests.first());
    int start = bytes.position();
    long limit = queue.size() + BATCH;
    while (parse(bytes)) {
      boolean goesOn = false;
      try {
        execute(parser.command());
        goesOn = queue.size() < limit && batchGoesOn();
      } finally {
        if (!goesOn) {
          parser.parse(bytes.limit(bytes.position())); // This ends the view of the last request.
        }
      }
      if (!goesOn) {
        break;
      }
    }
    requests.skip(bytes.position() - start);
  }

  /** Writability is checked too, because a command that writes a message empties the queue. */
  private boolean batchGoesOn() {
    return state == State.SERVING
        && input != Input.REMOVED
        && !replies.isBlocked()
        && !turn.isOver()
        && queueHasRoom()
        && channelHasRoom();
  }

  private boolean parse(ByteBuffer bytes) {
    try {
      return parser.parse(bytes);
    } catch (RespProtocolException e) {
      replies.addError(e.reply());
      stopCommands();
      return false;
    }
  }

  private void execute(Command command) throws Throwable {
    if (view == null) {
      view = command;
      CommandViews.register(command, context.executor());
    }
    if (command.looksLikeHttp()) {
      stopCommands();
    } else {
      turn.countCommand();
      replies.answer(command);
    }
  }

  /** Returns false, or throws if the handler was removed where no other handler can take over. */
  private boolean leave() {
    if (input != Input.REMOVED) {
      return false;
    }
    if (replies.isAwaiting()) {
      var failure =
          new IllegalStateException(
              "the handler was removed from the pipeline while a reply was awaited");
      replies.abandon();
      queue.dropAwaited(failure);
      throw failure;
    }
    try {
      if (takesCommands()) {
        parser.endOfInput();
      }
      return false;
    } catch (RespProtocolException e) {
      throw FrameDecoder.removedInsideFrame(e);
    }
  }

  /** Closes, leaves the pipeline or goes on reading, now that no command can run. */
  private void settle() {
    if (input == Input.ENDED && requests.isEmpty()) {
      stopCommands();
    }
    if (!takesCommands()) {
      requests.clear();
    } else if (!channel.isOpen()) {
      requests.unpool(); // Nothing would release them if a stage never completed.
    }
    if (view != null && (input != Input.OPEN || !takesCommands())) {
      CommandViews.unregister(view);
      view = null;
    }
    if (state == State.FINISHING && !replies.isAwaiting()) {
      state = State.CLOSING;
      if (queue.outlet.isOpen()) {
        queue.write(
            Unpooled.EMPTY_BUFFER, context.newPromise().addListener(ChannelFutureListener.CLOSE));
        context.flush();
      }
    }
    Runnable postponed = afterLastCommand;
    if (postponed != null && !takesCommands()) {
      afterLastCommand = null;
      postponed.run();
    }
    if (input == Input.REMOVED && state != State.DETACHED) {
      detach();
    } else if (state == State.YIELDED && channel.eventLoop().inEventLoop()) {
      // More input would only pile up, and reading its end would close the channel too soon.
      throttle.setRoom(0);
    } else {
      throttle.setRoom(handler.queuedInputBound() - requests.size());
    }
  }

  private void detach() {
    state = State.DETACHED;
    queue.sendAllNow();
    interceptor.remove();
    if (!requests.isEmpty()) {
      for (ByteBuf rest; (rest = requests.poll()) != null; ) {
        context.fireChannelRead(rest);
      }
      context.fireChannelReadComplete();
    }
    throttle.detach();
  }
}
