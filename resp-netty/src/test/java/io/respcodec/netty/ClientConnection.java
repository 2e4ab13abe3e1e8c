package io.respcodec.netty;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.respcodec.RespPush;
import io.respcodec.RespValue;
import io.respcodec.command.Command;
import java.net.InetAddress;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A {@link RespClientHandler} on a loopback socket, with commands and replies as short text. */
final class ClientConnection implements AutoCloseable {
  final BlockingQueue<String> pushes = new LinkedBlockingQueue<>();
  final RespClientHandler handler;
  final Channel channel;

  ClientConnection(EventLoopGroup loops, int port) {
    this(loops, port, null);
  }

  ClientConnection(EventLoopGroup loops, int port, Consumer<RespPush> listener) {
    handler = new RespClientHandler(listener != null ? listener : push -> pushes.add(text(push)));
    channel =
        new Bootstrap()
            .group(loops)
            .channel(NioSocketChannel.class)
            .handler(handler)
            .connect(InetAddress.getLoopbackAddress(), port)
            .channel();
  }

  static Command command(String line) {
    return Command.parseLine(line.getBytes(UTF_8)).orElseThrow();
  }

  /** Sends commands that are separated by semicolons in one flush, and returns their outcomes. */
  List<String> run(String script) {
    return start(script).stream().map(ClientConnection::outcome).toList();
  }

  List<CompletableFuture<RespValue>> start(String script) {
    return CompletableFuture.supplyAsync(
            () -> Stream.of(script.split(";")).map(line -> handler.send(command(line))).toList(),
            channel.eventLoop())
        .join();
  }

  /** Returns a reply's text, or "!" and the class of the failure. */
  static String outcome(CompletableFuture<RespValue> reply) {
    try {
      return text(reply.orTimeout(60, SECONDS).join());
    } catch (CompletionException e) {
      return "!" + e.getCause().getClass().getSimpleName();
    }
  }

  /** Returns text that is the same in both protocol versions. An error is "-" and its code. */
  static String text(RespValue attributed) {
    RespValue value = attributed.withoutAttributes();
    return switch (value.type()) {
      case NULL -> "nil";
      case ERROR -> "-" + value.asError().code();
      case INTEGER -> Long.toString(value.asLong());
      case ARRAY, MAP, SET, PUSH ->
          value.asList().stream()
              .map(ClientConnection::text)
              .collect(Collectors.joining(" ", "[", "]"));
      default -> value.asString();
    };
  }

  @Override
  public void close() {
    channel.close().syncUninterruptibly();
  }
}
