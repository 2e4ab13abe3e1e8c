package io.respcodec.netty;

import static io.respcodec.netty.Sockets.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.respcodec.encode.RespWriter;
import io.respcodec.netty.Sockets.Client;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A long pipeline shares its thread. Its commands are slow until a neighbour has been answered, so
 * the neighbour's place among them shows how soon the handler gave way.
 */
class LongPipelineTest extends OnEveryTransport {
  private static final int COMMANDS = 5000;

  private final CompletableFuture<Integer> handledWhenInactive = new CompletableFuture<>();
  private final TestServer server =
      new TestServer() {
        @Override
        public void channelInactive(ChannelHandlerContext context) throws Exception {
          super.channelInactive(context);
          handledWhenInactive.complete(handled.get());
        }
      };

  private final AtomicLong received = new AtomicLong();
  private final AtomicInteger neighboursPlace = new AtomicInteger();

  /** Whether each reply waits for a stage that the handler's own thread completes at once. */
  private volatile boolean repliesWait;

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aNeighbourIsAnsweredInTheMiddleOfALongPipeline(boolean withStages) throws Exception {
    repliesWait = withStages;
    server.maxPendingReplies(2);
    try (Client neighbour = connectNeighbour();
        Client client = queuePipelineBeside(neighbour)) {
      server.waits.take().complete(RespWriter::ok);
      neighbour.expect("+OK\r\n");
      client.expect("+OK\r\n".repeat(1 + COMMANDS));
      assertThat(neighboursPlace.get()).isBetween(2, COMMANDS / 5);
    }
  }

  @Test
  void thePipelineOfAClientThatHasLeftGivesWayTooAndEndsBeforeChannelInactive() throws Exception {
    List<String> seenByLaterHandler = new CopyOnWriteArrayList<>();
    try (Client neighbour = connectNeighbour();
        Client client = queuePipelineBeside(neighbour)) {
      var later =
          new ChannelInboundHandlerAdapter() {
            @Override
            public void channelInactive(ChannelHandlerContext context) {
              seenByLaterHandler.add("inactive");
            }
          };
      var channel = client.channel();
      Runnable answerAndDisconnect =
          () -> {
            channel.pipeline().addLast(later);
            server.waits.remove().complete(RespWriter::ok);
            channel.unsafe().close(channel.voidPromise());
          };
      await(() -> !server.waits.isEmpty());
      channel.eventLoop().execute(answerAndDisconnect);
      neighbour.expect("+OK\r\n");
      assertThat(handledWhenInactive.get()).isEqualTo(1 + COMMANDS);
      assertThat(neighboursPlace.get()).isBetween(2, COMMANDS / 5);
      await(() -> !seenByLaterHandler.isEmpty());
      channel.eventLoop().submit(() -> {}).sync();
      assertThat(seenByLaterHandler).hasSize(1);
    }
  }

  private Client connectNeighbour() throws Exception {
    var neighbour = new TestServer();
    neighbour.action =
        (context, command, out) -> {
          neighboursPlace.set(server.handled.get());
          out.ok();
        };
    Client client = sockets.connect(neighbour);
    sockets.connect(new TestServer()).close(); // The next connection gets the first one's loop.
    return client.send("ECHO a\r\n").expect(TestServer.bulk("a"));
  }

  /** Queues the pipeline behind a blocking command. Its first command sends the neighbour's. */
  private Client queuePipelineBeside(Client neighbour) throws Exception {
    server.action =
        (context, command, out) -> {
          if (server.handled.get() == 2) {
            neighbour.send("DO\r\n");
          }
          if (neighboursPlace.get() == 0) {
            LockSupport.parkNanos(200_000);
          }
          out.ok();
          if (repliesWait) {
            server.holdReplyUntil(CompletableFuture.runAsync(() -> {}, context.executor()));
          }
        };
    String pipeline = "WAIT\r\n" + "DO\r\n".repeat(COMMANDS);
    Client client = sockets.connect(Sockets.counterOf(received), server).send(pipeline);
    assertThat(client.channel().eventLoop()).isSameAs(neighbour.channel().eventLoop());
    await(() -> received.get() == pipeline.length());
    return client;
  }
}
