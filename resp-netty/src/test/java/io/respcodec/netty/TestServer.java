package io.respcodec.netty;

import static io.respcodec.netty.Storage.DIRECT;

import io.netty.channel.ChannelHandlerContext;
import io.respcodec.RespBulkString;
import io.respcodec.RespInteger;
import io.respcodec.RespLimits;
import io.respcodec.RespPush;
import io.respcodec.command.Command;
import io.respcodec.command.CommandException;
import io.respcodec.command.Hello;
import io.respcodec.command.ServerInfo;
import io.respcodec.encode.RespWriter;
import java.io.IOException;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

/** A handler with one command for each thing that an application may do. */
@SuppressWarnings("FutureReturnValueIgnored")
class TestServer extends RespServerHandler {
  static final RespPush PUSH = RespPush.of(RespInteger.of(9));
  static final String PUSHED = "*1\r\n:9\r\n";

  /** The reply to HUGE: four whole pieces and part of a fifth. */
  static final String HUGE = bulk("0123456789".repeat(110_000));

  private static final RespBulkString HUGE_VALUE = RespBulkString.of("0123456789".repeat(110_000));

  /** What a test wants done for the command DO. */
  interface Action {
    void run(ChannelHandlerContext context, Command command, RespWriter out) throws Exception;
  }

  final AtomicInteger handled = new AtomicInteger();
  final BlockingQueue<CompletableFuture<Consumer<RespWriter>>> waits = new LinkedBlockingQueue<>();

  /** Each exception, and whether the channel was still open when it was reported. */
  final BlockingQueue<String> failures = new LinkedBlockingQueue<>();

  volatile Action action;
  volatile ChannelHandlerContext savedContext;

  TestServer() {
    this(RespLimits.DEFAULT);
  }

  TestServer(RespLimits limits) {
    super(limits);
  }

  static String bulk(String text) {
    return "$" + text.length() + "\r\n" + text + "\r\n";
  }

  static String echo(String text) {
    return "*2\r\n$4\r\nECHO\r\n" + bulk(text);
  }

  @Override
  protected void handle(ChannelHandlerContext context, Command command, RespWriter out)
      throws Exception {
    handled.incrementAndGet();
    savedContext = context;
    switch (command.string(0)) {
      case "ECHO" -> out.bulk(command.bytes(1));
      case "BIG" -> out.bulk("x".repeat(20_000));
      case "HUGE" -> out.value(HUGE_VALUE);
      case "HELLO" -> Hello.parse(command).accept(out, ServerInfo.of("s", "1", 1));
      case "AUTH" -> parser().limits(RespLimits.DEFAULT);
      case "LEAVE" -> context.pipeline().remove(this);
      case "WAIT" -> await();
      case "ASK" -> replyInOrder(newStage());
      case "HOLD" -> {
        out.simple("held");
        holdReplyUntil(newStage());
      }
      case "DO" -> action.run(context, command, out);
      case "PUSH" -> {
        context.writeAndFlush(PUSH);
        out.ok();
      }
      case "RAW" -> context.writeAndFlush(DIRECT.of("+raw\r\n"));
      case "CLOSE" -> context.close();
      case "OPEN" -> out.beginArray().integer(1);
      case "QUIT" -> {
        out.ok();
        closeAfterReply();
      }
      case "PUBLISH" -> {
        out.arrayHeader(1);
        context.channel().writeAndFlush(PUSH);
        out.integer(command.asLong(1));
      }
      case "CRASH" -> {
        out.arrayHeader(2);
        throw new IOException("the disk is gone");
      }
      default -> {
        out.beginArray().integer(1);
        throw new CommandException("ERR no");
      }
    }
  }

  void await() {
    var reply = new CompletableFuture<Consumer<RespWriter>>();
    replyLater(reply);
    waits.add(reply);
  }

  CompletableFuture<Consumer<RespWriter>> newStage() {
    var stage = new CompletableFuture<Consumer<RespWriter>>();
    waits.add(stage);
    return stage;
  }

  /** Closes the channel, as nearly every Netty application does. */
  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    failures.add((context.channel().isOpen() ? "open: " : "closed: ") + cause.getMessage());
    context.close();
  }
}
