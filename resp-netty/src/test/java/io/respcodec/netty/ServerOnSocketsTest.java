package io.respcodec.netty;

import static io.respcodec.netty.Sockets.await;
import static io.respcodec.netty.TestServer.HUGE;
import static io.respcodec.netty.TestServer.PUSHED;
import static io.respcodec.netty.TestServer.bulk;
import static io.respcodec.netty.TestServer.echo;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.handler.traffic.ChannelTrafficShapingHandler;
import io.respcodec.RespBulkString;
import io.respcodec.encode.RespWriter;
import io.respcodec.netty.Sockets.Client;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The server over real sockets. */
class ServerOnSocketsTest extends OnEveryTransport {
  private static final String A = bulk("a");

  private final TestServer server = new TestServer();

  @Test
  void aLaterReplyKeepsItsPlace() throws Exception {
    try (Client client = sockets.connect(server)) {
      client.send("ECHO a\r\nWAIT\r\nHELLO 3\r\nQUIT\r\n").expect(A);
      server.waits.take().complete(RespWriter::nullArray);
      assertThat(client.readToEnd()).startsWith("*-1\r\n%7\r\n").endsWith("+OK\r\n");
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aDisconnectCancelsALaterReplyEvenBehindMoreInput(boolean halfClosure) throws Exception {
    try (Client client = sockets.connect(server)) {
      client.channel().config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, halfClosure);
      client.send("WAIT\r\n" + "ECHO a\r\n".repeat(100_000));
      await(() -> !server.waits.isEmpty());
    }
    await(server.waits.remove()::isCancelled);
    server.savedContext.channel().closeFuture().sync();
    assertThat(server.handled).hasValue(1);
  }

  @Test
  void aClientThatWritesItsWholePipelineBeforeItReadsIsAnswered() throws Exception {
    String value = "v".repeat(1000);
    try (Client client = sockets.connect(server)) {
      client.send(echo(value).repeat(20_000)).expect(bulk(value).repeat(20_000));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"alone", "behind a traffic shaper", "behind a handler that reads"})
  void theQueueOfInputKeepsToItsBound(String place) throws Exception {
    var received = new AtomicLong();
    var counter =
        new ChannelInboundHandlerAdapter() {
          @Override
          public void channelRead(ChannelHandlerContext context, Object message) {
            received.addAndGet(((ByteBuf) message).readableBytes());
            context.fireChannelRead(message);
            if (place.endsWith("reads")) {
              context.read();
            }
          }
        };
    var shaper =
        place.endsWith("shaper")
            ? new ChannelTrafficShapingHandler(0, 8 << 20, 10)
            : new ChannelInboundHandlerAdapter();
    server.maxQueuedInput(1 << 20);
    String value = "v".repeat(10_000);
    try (Client client = sockets.connect(counter, shaper, server)) {
      var sending = new FutureTask<>(() -> client.send("WAIT\r\n" + echo(value).repeat(400)));
      new Thread(sending).start();
      await(() -> received.get() >= 1 << 20);
      Thread.sleep(100);
      assertThat(received).hasValueLessThan((1 << 20) + (200 << 10));

      server.waits.take().complete(RespWriter::ok);
      client.expect("+OK\r\n" + bulk(value).repeat(400));
      sending.get();
    }
  }

  @Test
  void readingStopsAgainAfterARequestToReadThatMissedTheGate() throws Exception {
    var received = new AtomicLong();
    var counter = Sockets.counterOf(received);
    server.maxQueuedInput(1);
    String value = "v".repeat(10_000);
    try (Client client = sockets.connect(counter, server)) {
      Channel channel = client.channel();
      client.send("WAIT\r\nECHO a\r\n");
      await(() -> !server.waits.isEmpty() && !counter.equals(channel.pipeline().first()));
      await(channel.config()::isAutoRead);
      var sending = new FutureTask<>(() -> client.send(echo(value).repeat(200)));
      new Thread(sending).start();
      channel.eventLoop().execute(channel.unsafe()::beginRead);
      await(() -> received.get() > 100);
      Thread.sleep(100);
      assertThat(received).hasValueLessThan(500_000);

      server.waits.take().complete(RespWriter::ok);
      client.expect("+OK\r\n" + A + bulk(value).repeat(200));
      sending.get();
    }
  }

  @Test
  void whatHandleWritesToItsContextGoesOutInOrder() throws Exception {
    try (Client client = sockets.connect(server)) {
      client.send("HUGE\r\nECHO a\r\nPUSH\r\nRAW\r\nHUGE\r\nCLOSE\r\nECHO a\r\n");
      assertThat(client.readToEnd()).isEqualTo(HUGE + A + PUSHED + "+OK\r\n+raw\r\n" + HUGE);
    }
  }

  @Test
  void commandsThatArrivedRunAlthoughTheClientHasClosed() throws Exception {
    var closed = new CountDownLatch(1);
    if (sockets.executors != null) {
      var unused = sockets.executors.submit(() -> awaitLatch(closed));
    }
    var servers = new LinkedBlockingQueue<TestServer>();
    for (int i = 0; i < 50; i++) {
      var each = new TestServer();
      try (Client client = sockets.connect(each)) {
        client.send("ECHO a\r\n".repeat(10));
      }
      servers.add(each);
    }
    closed.countDown();
    await(() -> servers.stream().mapToInt(each -> each.handled.get()).sum() == 500);
  }

  private static Void awaitLatch(CountDownLatch latch) throws InterruptedException {
    assertThat(latch.await(30, TimeUnit.SECONDS)).isTrue(); // Other tests share the executor.
    return null;
  }

  @Test
  void withHalfClosureAClientThatStopsSendingGetsAllItsReplies() throws Exception {
    assumeTrue(setup.transport.canWaitAfterHalfClosure());
    try (Client client = sockets.connect(server)) {
      client.channel().config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
      client.send("HUGE\r\n".repeat(10)).socket().shutdownOutput();
      assertThat(client.readToEnd()).isEqualTo(HUGE.repeat(10));
    }
  }

  @Test
  void withHalfClosureAClientThatStopsSendingGetsTheRepliesThatAreStillPending() throws Exception {
    var inputEnded = new CountDownLatch(1);
    var watcher =
        new ChannelInboundHandlerAdapter() {
          @Override
          public void userEventTriggered(ChannelHandlerContext context, Object event) {
            context.fireUserEventTriggered(event);
            inputEnded.countDown();
          }
        };
    try (Client client = sockets.connect(watcher, server)) {
      client.channel().config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
      client.send("ECHO a\r\n").expect(A); // On an executor group, the handler is now in place.
      client.send("ASK\r\nHOLD\r\nECHO a\r\n").socket().shutdownOutput();
      inputEnded.await();
      client.channel().eventLoop().schedule(() -> {}, 5, TimeUnit.MILLISECONDS).sync();
      client.channel().read(); // Any handler may ask, and so does autoRead.
      server.waits.take().complete(RespWriter::nullArray);
      server.waits.take().complete(null);
      assertThat(client.readToEnd()).isEqualTo("*-1\r\n+held\r\n" + A);
    }
  }

  @Test
  void aCloseOutsideHandleFollowsWhatWasWrittenBeforeIt() throws Exception {
    try (Client client = sockets.connect(server)) {
      client.send("ECHO a\r\n").expect(A);
      ChannelHandlerContext context = server.savedContext;
      context
          .executor()
          .execute(
              () -> {
                var unusedFirst = context.writeAndFlush(RespBulkString.of("a"));
                var unusedSecond = context.write(RespBulkString.of("b"));
                var unusedClose = context.close();
              });
      assertThat(client.readToEnd()).isEqualTo(A + bulk("b"));
    }
  }

  @Test
  void aCloseOutsideHandleSendsNoReplyThatIsPendingOrBehindOne() throws Exception {
    try (Client client = sockets.connect(server)) {
      client.send("ECHO a\r\nHOLD\r\nECHO b\r\nWAIT\r\n").expect(A);
      var held = server.waits.take();
      var blocked = server.waits.take();
      ChannelHandlerContext context = server.savedContext;
      context
          .executor()
          .execute(
              () -> {
                var unused = context.close();
                held.complete(RespWriter::ok);
              });
      assertThat(client.readToEnd()).isEmpty();
      await(blocked::isCancelled);
    }
  }

  @Test
  void aCloseOutsideHandleEndsAConnectionWhoseClientDoesNotRead() throws Exception {
    try (Client client = sockets.connect(server)) {
      client.channel().config().setOption(ChannelOption.SO_SNDBUF, 16 << 10);
      client.send("HUGE\r\nASK\r\n").expect("$");
      assertThat(client.channel().close().sync().channel().isOpen()).isFalse();
    }
  }

  @Test
  void aHandlerThatJoinsAChannelWhichAlreadyReadsRunsItsCommandsInOrder() throws Exception {
    assumeTrue(sockets.executors != null);
    var received = new AtomicLong();
    var added = new CountDownLatch(1);
    var free = new CountDownLatch(1);
    try (Client client = joinBusyExecutor(received, added)) {
      // The first read is queued before handlerAdded has run, and the second one after it.
      var unused = sockets.executors.submit(() -> awaitLatch(free));
      client.send("ECHO 1\r\n");
      await(() -> received.get() == 8);
      added.countDown();
      await(() -> client.channel().pipeline().toMap().size() > 2);
      client.send("ECHO 2\r\n");
      // io_uring reads again only when the request to read has passed the busy executor.
      await(() -> received.get() == 16 || setup.transport == Transport.IO_URING);
      free.countDown();
      client.expect(bulk("1") + bulk("2"));
    }
  }

  @Test
  void aCommandThatWaitsForABusyExecutorRunsAlthoughTheClientShutsDownItsOutput() throws Exception {
    assumeTrue(sockets.executors != null);
    var added = new CountDownLatch(1);
    try (Client client = joinBusyExecutor(new AtomicLong(), added)) {
      client.send("ECHO a\r\n").socket().shutdownOutput();
      await(() -> !client.channel().isRegistered());
      // A read that went back to the event loop would now come after the handler's removal.
      var drained = new CountDownLatch(1);
      var stopped = new CountDownLatch(1);
      client.channel().eventLoop().execute(stopped::countDown);
      var unused = client.channel().eventLoop().submit(() -> awaitLatch(drained));
      stopped.await();
      sockets.executors.execute(drained::countDown);
      added.countDown();
      for (int hop = 0; hop < 2; hop++) {
        sockets.executors.submit(() -> {}).sync();
        client.channel().eventLoop().submit(() -> {}).sync();
      }
      assertThat(server.handled).hasValue(1);
    }
  }

  /** Adds the server to a live channel. Its handlerAdded has to wait for {@code added}. */
  @SuppressWarnings("deprecation")
  private Client joinBusyExecutor(AtomicLong received, CountDownLatch added) throws Exception {
    var placeholder = new ChannelInboundHandlerAdapter();
    Client client = sockets.connect(Sockets.counterOf(received), placeholder);
    client.channel().eventLoop().submit(() -> {}).sync();
    client.channel().pipeline().remove(placeholder);
    var unused = sockets.executors.submit(() -> awaitLatch(added));
    client.channel().pipeline().addLast(sockets.executors, server);
    return client;
  }

  @ParameterizedTest
  @ValueSource(strings = {"OPEN", "CRASH"})
  void aFailedCommandIsReportedBeforeTheCloseAndAfterTheEarlierReplies(String name)
      throws Exception {
    try (Client client = sockets.connect(server)) {
      client.send("HUGE\r\nECHO a\r\n" + name + "\r\nECHO a\r\n");
      assertThat(client.readToEnd()).isEqualTo(HUGE + A);
      assertThat(server.failures.take()).startsWith("open: ");
    }
  }

  @RepeatedTest(5) // On an executor group, the failure races with the later writes.
  void aFailedWriteIsReportedAndNoLaterReplyTakesItsPlace() throws Exception {
    var peer = new SlowPeer();
    peer.failingWrite = 2;
    try (Client client = sockets.connect(peer, server)) {
      client.send("BIG\r\n".repeat(4) + "ECHO a\r\n");
      assertThat(client.readToEnd()).isEqualTo(bulk("x".repeat(20_000)).repeat(2));
      assertThat(server.failures.take()).endsWith("the write failed");
    }
  }

  @Test
  void theCommandOfHandleIsRefusedOnAnotherThreadAndItsCopyIsSent() throws Exception {
    var writes = new LinkedBlockingQueue<ChannelFuture>();
    try (Client client = sockets.connect(server);
        Client other =
            sockets.connect(new RespMessageEncoder(), new ChannelInboundHandlerAdapter())) {
      server.action =
          (context, command, out) -> {
            if (command.is(1, "view")) {
              writes.add(other.channel().writeAndFlush(command));
            } else {
              var unused = other.channel().writeAndFlush(command.copy());
            }
          };
      client.send("DO 1\r\nDO 2\r\n");
      other.expect("*2\r\n$2\r\nDO\r\n$1\r\n1\r\n*2\r\n$2\r\nDO\r\n$1\r\n2\r\n");
      client.send("DO view\r\n");
      assertThatThrownBy(writes.take()::sync).hasMessageContaining("command.copy()");
    }
  }

  @Test
  void aDecoderThatIsRemovedInsideAFrameCloses() throws Exception {
    var decoder = new RespCommandDecoder();
    var commands = new LinkedBlockingQueue<>();
    var last =
        new ChannelInboundHandlerAdapter() {
          @Override
          public void channelRead(ChannelHandlerContext context, Object message) {
            commands.add(message);
          }

          @Override
          public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            commands.add(cause);
          }
        };
    try (Client client = sockets.connect(decoder, last)) {
      client.send("PING\r\n*2\r\n$4\r\nECHO\r\n$10\r\n");
      commands.take();
      client.channel().pipeline().remove(decoder);
      assertThat(client.readToEnd()).isEmpty();
      assertThat(commands.take()).asString().contains("in the middle of a frame");
    }
  }

  @Test
  void aSlowReaderOfALargeValueIsOfferedLittleMoreThanItsSocketHolds() throws Exception {
    var value = RespBulkString.wrap(new byte[30 << 20]);
    server.action = (context, command, out) -> out.value(value);
    var peer = new SlowPeer();
    try (Client client = sockets.connect(peer, server)) {
      client.channel().config().setOption(ChannelOption.SO_SNDBUF, 64 << 10);
      client.send("DO\r\nECHO a\r\n").expect("$31457280\r\n");
      Thread.sleep(100);
      assertThat(peer.bytesOffered).isLessThan(1 << 20);
      client.socket().getInputStream().skipNBytes(30 << 20);
      client.expect("\r\n" + A);
    }
  }
}
