package io.respcodec.netty;

import static io.respcodec.testing.Allocation.bytesAllocatedOnceWarm;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.PooledByteBufAllocator;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.util.ResourceLeakDetector;
import io.respcodec.command.Command;
import io.respcodec.encode.RespWriter;
import io.respcodec.netty.Sockets.Client;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a connection allocates while it is busy, and holds while it is idle. */
class MemoryTest {
  private static final String VALUE = "v".repeat(30_000);

  private static final class Echo extends RespServerHandler {
    @Override
    protected void handle(ChannelHandlerContext context, Command command, RespWriter out) {
      out.bulk(command.buffer(), command.start(1), command.length(1));
    }
  }

  private static final class DecodedEcho extends SimpleChannelInboundHandler<Command> {
    @Override
    protected void channelRead0(ChannelHandlerContext context, Command command) {
      var unused = context.writeAndFlush(command.value(1));
    }
  }

  private final ResourceLeakDetector.Level level = ResourceLeakDetector.getLevel();

  /** The leak detector allocates, and keeps what it allocates. */
  @BeforeEach
  void stopLookingForLeaks() {
    ResourceLeakDetector.setLevel(ResourceLeakDetector.Level.DISABLED);
  }

  @AfterEach
  void lookForLeaks() {
    ResourceLeakDetector.setLevel(level);
  }

  @Test
  void aBusyConnectionAllocatesNothingForItsRequestsAndReplies() {
    var channel = new EmbeddedChannel(new Echo());
    channel.config().setAllocator(PooledByteBufAllocator.DEFAULT);
    String requests = TestServer.echo("a").repeat(100) + TestServer.echo(VALUE);
    ByteBuf wire = Unpooled.wrappedBuffer(latin1(requests));
    int cut = requests.length() - 10_000;
    int rounds = 100;
    long allocated =
        bytesAllocatedOnceWarm(
            () -> {
              for (int i = 0; i < rounds; i++) {
                channel.pipeline().fireChannelRead(wire.retain().setIndex(0, cut));
                channel.pipeline().fireChannelRead(wire.retain().setIndex(cut, requests.length()));
                channel.pipeline().fireChannelReadComplete();
                channel.<ByteBuf>readOutbound().release();
                channel.<ByteBuf>readOutbound().release();
              }
            });
    // Netty recycles its own small objects only on its own threads, so a write costs a few here.
    assertThat(allocated / rounds).isLessThan(1000);
  }

  @ParameterizedTest
  @ValueSource(strings = {"QUIT", "LEAVE"})
  void nothingOfAConnectionIsKeptAfterItsHandlerIsDone(String last) throws InterruptedException {
    WeakReference<Command> view = viewAfter(last);
    for (int i = 0; i < 20 && view.get() != null; i++) {
      System.gc();
      Thread.sleep(5);
    }
    assertThat(view.get()).isNull();
  }

  private static WeakReference<Command> viewAfter(String last) {
    List<Command> seen = new ArrayList<>();
    var server = new TestServer();
    server.action = (context, command, out) -> seen.add(command);
    var channel = new EmbeddedChannel(server);
    channel.writeInbound(Storage.HEAP.of("DO\r\n" + last + "\r\n"));
    channel.releaseOutbound();
    return new WeakReference<>(seen.get(0));
  }

  @Test
  @Tag("sockets")
  void anIdleServerHandlerHoldsLittleAfterALargeValue() throws Exception {
    assertThat(heapPerConnection(() -> new ChannelHandler[] {new Echo()})).isLessThan(6000);
  }

  @Test
  @Tag("sockets")
  void anIdleDecoderAndEncoderHoldLittleAfterALargeValue() throws Exception {
    assertThat(
            heapPerConnection(
                () ->
                    new ChannelHandler[] {
                      new RespCommandDecoder(), new RespMessageEncoder(), new DecodedEcho()
                    }))
        .isLessThan(6000);
  }

  /** This counts Netty's channel and the client's socket too. */
  private static long heapPerConnection(Supplier<ChannelHandler[]> pipeline) throws Exception {
    int count = 300;
    List<Client> clients = new ArrayList<>();
    try (var sockets = new Sockets(Sockets.Threads.EVENT_LOOP)) {
      long before = 0;
      for (int i = -20; i < count; i++) {
        before = i == 0 ? liveHeap() : before;
        Client client = sockets.connect(pipeline.get());
        clients.add(client.send(TestServer.echo(VALUE)).expect(TestServer.bulk(VALUE)));
      }
      long each = (liveHeap() - before) / count;
      System.out.println("An idle connection holds " + each + " bytes of heap.");
      return each;
    } finally {
      for (Client client : clients) {
        client.close();
      }
    }
  }

  /**
   * The heap's current use would count the buffers that threads take for allocating, so this reads
   * its use at the end of a collection. The serial collector removes all garbage only in every
   * fourth.
   */
  private static long liveHeap() {
    long least = Long.MAX_VALUE;
    for (int i = 0; i < 4; i++) {
      System.gc();
      long used =
          ManagementFactory.getMemoryPoolMXBeans().stream()
              .filter(pool -> pool.getType() == MemoryType.HEAP)
              .mapToLong(pool -> pool.getCollectionUsage().getUsed())
              .sum();
      least = Math.min(least, used);
    }
    return least;
  }
}
