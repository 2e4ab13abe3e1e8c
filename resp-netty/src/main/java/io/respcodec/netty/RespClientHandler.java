package io.respcodec.netty;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.util.ReferenceCountUtil;
import io.respcodec.ErrorReplyException;
import io.respcodec.RespError;
import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.RespPush;
import io.respcodec.RespValue;
import io.respcodec.command.Command;
import io.respcodec.command.Hello;
import io.respcodec.command.ReplyMatcher;
import io.respcodec.command.ServerInfo;
import io.respcodec.decode.ReplyMapper;
import io.respcodec.decode.ReplyParser;
import io.respcodec.decode.RespReader;
import java.io.IOException;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.NotYetConnectedException;
import java.util.ArrayDeque;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The client side of one pipelined connection. The handler gives each reply to the future of its
 * command, and each push to a listener. No other handler is needed. With TLS, add this handler
 * after the {@code SslHandler}.
 *
 * <pre>{@code
 * var client = new RespClientHandler(push -> cache.invalidate(push));
 * pipeline.addLast(client);
 * CompletableFuture<String> name = client.send(Command.of("GET", "name"), RespReader::nextString);
 * }</pre>
 *
 * <p>Any thread may send, even before the channel is active. Commands are written in the order of
 * the calls. Commands that are sent close together share a flush. A command is copied before {@code
 * send} returns, so it may be a parser's view. Writing to the channel directly is refused, because
 * nobody would wait for the reply. You may write an empty buffer, and that write completes once the
 * earlier commands have been sent.
 *
 * <p>Mappers, the listener and the futures' callbacks run on the event loop, and must not block. If
 * a future is cancelled or times out, its command is still sent, and the reply is dropped. An
 * exception from the listener goes to the next handler's {@code exceptionCaught}.
 *
 * <p>{@link ReplyMatcher} has the rules for subscriptions and lists the commands that cannot be
 * matched. The future of such a command fails with {@link IllegalArgumentException}, and nothing is
 * written.
 *
 * <p>When the connection ends, all waiting and later futures fail with the cause. The cause is a
 * {@link ClosedChannelException} for a plain close, a {@link RespProtocolException} for bad input,
 * and an {@link ErrorReplyException} for an error that answers no command. The handler closes the
 * channel if it can no longer match replies to commands, or if it is removed from the pipeline. The
 * handler turns the channel's {@code AUTO_CLOSE} off, so that it can still read the server's last
 * error after a failed write. The handler does not reconnect, so make a new handler for each
 * connection.
 *
 * <p>Check the result of {@code connect}. If Netty cannot create or register the channel, as when
 * the process has run out of file descriptors, Netty never tells the handler. The futures then wait
 * for ever.
 */
public final class RespClientHandler extends ChannelDuplexHandler {
  private final Consumer<RespPush> pushes;
  private final ReplyParser parser;
  private final ReplyMatcher<ClientCall<?>> matcher;
  private final ClientOutput output;

  /** Input that arrived while a callback ran, because that callback made the channel read. */
  private final ArrayDeque<ByteBuf> unread = new ArrayDeque<>(1);

  private boolean reading;
  private @Nullable ChannelHandlerContext context;

  /** Creates a handler with the default limits. */
  public RespClientHandler(Consumer<RespPush> pushes) {
    this(pushes, RespLimits.DEFAULT);
  }

  /** Creates a handler that fails the connection if a reply or a push exceeds {@code limits}. */
  public RespClientHandler(Consumer<RespPush> pushes, RespLimits limits) {
    this.pushes = requireNonNull(pushes, "pushes");
    parser = new ReplyParser(limits);
    matcher = new ReplyMatcher<>(this::deliverPush);
    output = new ClientOutput(matcher);
  }

  /** Sends a command. An error reply completes the future normally, as a value. */
  public CompletableFuture<RespValue> send(Command command) {
    return output.send(command, new ClientCall.AsValue());
  }

  /**
   * Sends a command, and reads its reply with {@code mapper}. An error reply fails the future with
   * an {@link ErrorReplyException}. If the mapper throws, only this future fails.
   */
  public <T extends @Nullable Object> CompletableFuture<T> send(
      Command command, ReplyMapper<T> mapper) {
    return output.send(command, new ClientCall.Mapped<>(requireNonNull(mapper, "mapper")));
  }

  /**
   * Sends a command, and gives the bytes of its reply, even if the reply is an error. A proxy can
   * forward the bytes with {@link io.respcodec.encode.RespWriter#raw}.
   */
  public CompletableFuture<byte[]> sendRaw(Command command) {
    return output.send(command, new ClientCall.AsBytes());
  }

  /**
   * Negotiates the protocol version. The result is empty if the server does not support {@code
   * HELLO} or the version, and the connection then stays in RESP2. In that case any credentials are
   * sent with {@code AUTH} before the future completes. Wait for the future before you send
   * commands that need a login. Any other error fails the future, as {@link Hello#readReply}
   * describes.
   */
  public CompletableFuture<Optional<ServerInfo>> send(Hello hello) {
    return send(hello.toCommand()).thenCompose(reply -> afterHello(hello, reply));
  }

  private CompletableFuture<Optional<ServerInfo>> afterHello(Hello hello, RespValue reply) {
    Optional<ServerInfo> server = hello.readReply(reply);
    return server.isPresent() || hello.password().isEmpty()
        ? CompletableFuture.completedFuture(server)
        : authenticate(hello).thenApply(ok -> server);
  }

  private CompletableFuture<Void> authenticate(Hello hello) {
    String user = hello.username().orElseThrow();
    byte[] password = hello.password().orElseThrow();
    // A server without HELLO may have no users either, and then takes only the password.
    Command auth =
        user.equals("default")
            ? Command.of("AUTH", password)
            : Command.of("AUTH", user.getBytes(UTF_8), password);
    return send(auth)
        .thenAccept(
            reply -> {
              if (reply.isError()) {
                // This throws the error without the password, unless it says that AUTH is unknown.
                hello.readReply(reply);
                String text = "ERR the server has neither HELLO nor AUTH";
                throw new ErrorReplyException(text, RespError.of(text));
              }
            });
  }

  /** Returns how many commands wait for their replies, including those that are not yet written. */
  public int pendingCommands() {
    return matcher.waiting();
  }

  /** Returns how many bytes of commands have not been written to the channel yet. */
  public long pendingBytes() {
    return output.pendingBytes();
  }

  /**
   * Limits the commands and the bytes that may queue up when the server is slow. While either limit
   * is reached, a new command is not sent, and its future fails at once with a {@link
   * RejectedExecutionException}. The defaults are 1,000,000 commands and an eighth of the maximum
   * heap.
   *
   * <p>If the rejected command is part of a transaction, or changes the connection's state as
   * {@code SELECT} does, later commands must not run without it. So the handler then closes the
   * connection, and all other futures fail with an {@link IOException}.
   *
   * @param commands the limit on {@link #pendingCommands()}
   * @param bytes the limit on {@link #pendingBytes()}, which one command may exceed
   */
  public void maxPending(int commands, long bytes) {
    if (commands < 1 || bytes < 1) {
      throw new IllegalArgumentException(
          "the limits must be positive but were " + commands + " commands and " + bytes + " bytes");
    }
    output.limit(commands, bytes);
  }

  @Override
  public void handlerAdded(ChannelHandlerContext context) {
    this.context = context;
    output.attach(context);
  }

  @Override
  public void handlerRemoved(ChannelHandlerContext context) {
    output.fail(
        context.channel().isOpen()
            ? new IllegalStateException("the RespClientHandler was removed from the pipeline")
            : new ClosedChannelException());
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // The attempt reports to its promise.
  public void connect(
      ChannelHandlerContext context,
      SocketAddress remote,
      SocketAddress local,
      ChannelPromise promise) {
    ChannelPromise attempt = promise.unvoid();
    attempt.addListener(
        result -> {
          if (!result.isSuccess()) {
            output.fail(result.cause());
          }
        });
    context.connect(remote, local, attempt);
  }

  @Override
  public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
    boolean empty = message instanceof ByteBuf bytes && !bytes.isReadable();
    ReferenceCountUtil.release(message);
    if (empty) {
      output.writeEmpty(promise); // This is Netty's idiom for closing after a flush.
      return;
    }
    promise.tryFailure(
        new IllegalStateException(
            "a write to the channel would shift the replies; use RespClientHandler.send"));
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    output.resume();
    context.fireChannelActive();
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    output.resume();
    context.fireChannelWritabilityChanged();
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    endOfInput();
    context.fireChannelInactive();
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    if (event instanceof ChannelInputShutdownEvent) {
      endOfInput();
    }
    context.fireUserEventTriggered(event);
  }

  private void endOfInput() {
    try {
      if (!reading && !output.hasFailed()) {
        parser.endOfInput();
      }
      output.fail(new ClosedChannelException());
    } catch (RespProtocolException e) {
      output.fail(e);
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    if (cause instanceof NotYetConnectedException) {
      return; // A native transport says this when it shuts the output after a failed write.
    }
    output.fail(cause);
    // At the end of the pipeline, Netty would warn that nobody handled it.
    if (!context.equals(context.pipeline().lastContext())) {
      context.fireExceptionCaught(cause);
    }
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    if (!(message instanceof ByteBuf bytes)) {
      context.fireChannelRead(message);
      return;
    }
    unread.add(bytes);
    if (reading) {
      return;
    }
    reading = true;
    for (ByteBuf next; (next = unread.poll()) != null; ) {
      try {
        read(next);
      } catch (IOException e) {
        exceptionCaught(context, e.getCause() instanceof ErrorReplyException sent ? sent : e);
      } catch (RuntimeException | Error e) {
        exceptionCaught(context, e);
      } finally {
        next.release();
      }
    }
    reading = false;
  }

  private void read(ByteBuf bytes) throws IOException {
    while (bytes.isReadable() && !output.hasFailed()) {
      ByteBuffer view = ByteBufs.view(bytes);
      int length = view.remaining();
      while (!output.hasFailed() && parser.parse(view)) {
        deliver();
      }
      bytes.skipBytes(length);
    }
  }

  @SuppressWarnings("ReferenceEquality")
  private void deliver() throws IOException {
    if (!matcher.needsValue(parser)) {
      requireNonNull(matcher.poll()).answer(parser);
      return;
    }
    RespValue value = parser.read(RespReader::nextValue);
    ReplyMatcher.Reply<ClientCall<?>> reply = matcher.match(value);
    if (reply == null) {
      return;
    }
    if (reply.value() == value) {
      reply.caller().answer(parser);
    } else {
      reply.caller().answer(reply);
    }
  }

  private void deliverPush(RespPush push) {
    try {
      pushes.accept(push);
    } catch (RuntimeException e) {
      requireNonNull(context).fireExceptionCaught(e);
    }
  }
}
