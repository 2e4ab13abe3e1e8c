package io.respcodec.netty;

import static io.respcodec.netty.Sockets.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.respcodec.RespBulkString;
import io.respcodec.command.Command;
import io.respcodec.netty.Sockets.Client;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;

/** What only happens when a handler has a thread other than its channel's event loop. */
@Tag("sockets")
@Timeout(60)
@ExtendWith(Leaks.class)
class SeparateExecutorTest {
  private final Sockets sockets = new Sockets(Sockets.Threads.EXECUTOR_GROUP);
  private final TestServer server = new TestServer();
  private final CompletableFuture<Command> handling = new CompletableFuture<>();
  private final CompletableFuture<Void> release = new CompletableFuture<>();

  SeparateExecutorTest() {
    server.action =
        (context, command, out) -> {
          handling.complete(command);
          release.get();
        };
  }

  @AfterEach
  void stop() {
    release.complete(null);
    sockets.close();
  }

  @Test
  void inputThatWaitsForABusyExecutorCountsTowardsTheBound() throws Exception {
    server.maxQueuedInput(100);
    var peer = new SlowPeer();
    try (Client client = sockets.connect(peer, server)) {
      client.send("HUGE\r\n").expect(TestServer.HUGE).send("DO\r\n");
      handling.get();
      assertThat(client.channel().pipeline().first()).isSameAs(peer);
      client.send("ECHO a\r\n".repeat(20));
      await(() -> !peer.equals(client.channel().pipeline().first())); // The gate has shut.
      release.complete(null);
      client.send("ECHO a\r\n").expect(TestServer.bulk("a").repeat(21));
    }
  }

  @Test
  void aDisconnectCancelsALaterReplyWhileTheExecutorIsBusy() throws Exception {
    var waiter = new TestServer();
    try (Client busy = sockets.connect(server)) {
      try (Client leaving = sockets.connect(waiter)) {
        leaving.send("WAIT\r\n");
        await(() -> !waiter.waits.isEmpty());
        busy.send("DO\r\n");
        handling.get();
      }
      await(waiter.waits.remove()::isCancelled);
    }
  }

  @Test
  void anotherThreadCannotUseTheCommandOrTheHandlerWhileHandleRuns() throws Exception {
    try (Client client = sockets.connect(server);
        Client other =
            sockets.connect(new RespMessageEncoder(), new ChannelInboundHandlerAdapter())) {
      client.send("DO\r\n");
      assertThatThrownBy(other.channel().writeAndFlush(handling.get())::sync)
          .hasMessageContaining("command.copy()");
      assertThatThrownBy(server::closeAfterReply).hasMessageContaining("on this thread");
    }
  }

  @Test
  void aHandlerThatIsRemovedLeavesNothingInThePipeline() throws Exception {
    try (Client client = sockets.connect(server)) {
      client.send("ECHO a\r\nLEAVE\r\n").expect(TestServer.bulk("a"));
      await(() -> client.channel().pipeline().first() == null);
      assertThat(client.channel().isOpen()).isTrue();
    }
  }

  @Test
  void aCloseDoesNotOvertakeThePiecesOfAMessageThatTheSocketCanTake() throws Exception {
    String text = "x".repeat(600_000);
    for (ChannelHandler handler : List.of(new RespMessageEncoder(), new TestServer())) {
      var sent = new AtomicInteger();
      var roomySocket =
          new ChannelOutboundHandlerAdapter() {
            @Override
            public void write(
                ChannelHandlerContext context, Object message, ChannelPromise promise) {
              sent.addAndGet(((ByteBuf) message).readableBytes());
              ((ByteBuf) message).release();
              promise.trySuccess();
            }
          };
      try (Client client = sockets.connect(roomySocket, handler)) {
        Channel channel = client.channel();
        channel
            .pipeline()
            .context(handler)
            .executor()
            .execute(
                () -> {
                  var unusedWrite = channel.writeAndFlush(RespBulkString.of(text));
                  var unusedClose = channel.close();
                });
        channel.closeFuture().sync();
        assertThat(sent.get()).isEqualTo(TestServer.bulk(text).length());
      }
    }
  }
}
