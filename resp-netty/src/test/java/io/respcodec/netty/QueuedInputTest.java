package io.respcodec.netty;

import static io.respcodec.netty.Storage.DIRECT;
import static io.respcodec.netty.Storage.sent;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.respcodec.RespLimits;
import io.respcodec.encode.RespWriter;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** The input that waits while output is blocked or a reply is awaited. */
class QueuedInputTest extends EmbeddedServerTest {
  @Test
  void aClientThatDoesNotReadHasItsRequestsQueuedAndLosesNothing() {
    peer.stalled = true;
    channel.writeInbound(DIRECT.of("BIG\r\n".repeat(100)), DIRECT.of("ECHO a\r\n"));
    assertThat(server.handled).hasValue(4); // 80,000 bytes pass Netty's 64 KiB.
    assertThat(channel.config().isAutoRead()).isTrue();

    peer.stalled = false;
    channel.flushOutbound().runPendingTasks();
    assertThat(sent(channel)).isEqualTo(BIG.repeat(100) + "$1\r\na\r\n");
    assertThat(channel.config().isAutoRead()).isTrue();
  }

  @Test
  void commandsThatAlsoPushStopWhenTheChannelIsNotWritable() {
    server.action =
        (context, command, out) -> {
          out.bulk("x".repeat(20_000));
          var unused = context.write(TestServer.PUSH);
        };
    peer.stalled = true;
    ask("DO\r\n".repeat(100));
    assertThat(server.handled).hasValue(4);
    assertThat(peer.resume(channel)).isEqualTo((BIG + TestServer.PUSHED).repeat(100));
  }

  @Test
  void aClientThatStopsSendingGetsAllItsRepliesBeforeTheClose() {
    peer.stalled = true;
    channel.writeInbound(DIRECT.of("BIG\r\n".repeat(10) + "*2\r\n"));
    channel.pipeline().fireUserEventTriggered(ChannelInputShutdownEvent.INSTANCE);
    peer.stalled = false;
    channel.flushOutbound().runPendingTasks();
    assertThat(sent(channel)).isEqualTo(BIG.repeat(10));
    assertThat(channel.isOpen()).isFalse();
  }

  @Test
  void requestsThatWaitAreReleasedWhenTheChannelCloses() {
    channel.unsafe().outboundBuffer().setUserDefinedWritability(1, false);
    ByteBuf waiting = DIRECT.of("ECHO a\r\n");
    channel.writeInbound(waiting);
    assertThat(waiting.refCnt()).isOne();
    channel.close().syncUninterruptibly();
    assertThat(waiting.refCnt()).isZero();
    assertThat(server.handled).hasValue(0);
  }

  @Test
  void requestsThatWaitStillRunWhenTheClientDisconnects() {
    peer.stalled = true;
    ask("HUGE\r\n" + "BIG\r\n".repeat(9));
    assertThat(server.handled).hasValue(1);
    var handledWhenInactive = new AtomicInteger();
    channel
        .pipeline()
        .addLast(
            new ChannelInboundHandlerAdapter() {
              @Override
              public void channelInactive(ChannelHandlerContext context) {
                handledWhenInactive.set(server.handled.get());
              }
            });
    channel.unsafe().outboundBuffer().setUserDefinedWritability(1, false);
    disconnect();
    assertThat(handledWhenInactive).hasValue(10);
  }

  @Test
  void theRepliesToAClientThatHasLeftCostNoWrites() {
    peer.stalled = true;
    ask("HUGE\r\n" + "ECHO a\r\nPUBLISH 1\r\n".repeat(500));
    peer.writes = 0;
    peer.flushes = 0;
    server.action = (context, command, out) -> out.ok();
    ask("DO\r\n".repeat(1000));
    disconnect();
    assertThat(server.handled).hasValue(2001);
    assertThat(peer.writes).isZero();
    assertThat(peer.flushes).isLessThan(500 + 10); // PUBLISH asks for its own flush.
  }

  @Test
  void smallReadsThatWaitShareOneBuffer() {
    var queue = new InputQueue();
    for (String read : List.of("a", "b", "c", "d")) {
      queue.add(DIRECT.of(read));
    }
    assertThat(queue.poll().release()).isTrue();
    assertThat(queue.size()).isEqualTo(3);
    assertThat(queue.first().toString(US_ASCII)).isEqualTo("bcd");
    queue.clear();
  }

  @Test
  void requestsThatWaitStillRunWhenTheApplicationClosesAResetConnection() {
    peer.stalled = true;
    ask("BIG\r\n".repeat(10));
    channel.pipeline().fireExceptionCaught(new IOException("Connection reset"));
    channel.runPendingTasks();
    assertReportedAndClosed("Connection reset");
    assertThat(server.handled).hasValue(10);
  }

  @Test
  void requestsThatWaitDoNotRunWhenTheApplicationClosesForItsOwnReasons() {
    peer.stalled = true;
    ask("BIG\r\n".repeat(10));
    channel.pipeline().fireExceptionCaught(new IllegalStateException("not welcome"));
    channel.runPendingTasks();
    assertReportedAndClosed("not welcome");
    assertThat(server.handled).hasValue(4);
  }

  @Test
  void readBuffersThatWaitBehindAnotherAreGivenBackAtOnce() {
    ask("WAIT\r\nECHO a\r\n");
    String request = TestServer.echo("y".repeat(9_000));
    for (int i = 0; i < 20; i++) {
      ByteBuf bytes = DIRECT.of(request);
      channel.writeInbound(bytes);
      assertThat(bytes.refCnt()).isZero();
    }
    server.waits.remove().complete(RespWriter::ok);
    assertThat(received()).isEqualTo("+OK\r\n" + A + TestServer.bulk("y".repeat(9_000)).repeat(20));
  }

  @Test
  void readingStopsAtTheBoundAndNoHandlerCanRestartIt() {
    server.maxQueuedInput(17);
    ask("WAIT\r\nECHO a\r\n");
    ask("ECHO a\r\n");
    assertThat(mayRead()).isTrue();
    ask("E");
    assertThat(mayRead()).isFalse();

    channel.config().setAutoRead(false).setAutoRead(true);
    assertThat(mayRead()).isFalse();

    server.waits.remove().complete(RespWriter::ok);
    assertThat(received() + ask("CHO b\r\n")).isEqualTo("+OK\r\n" + A + A + B);
    assertThat(channel.config().isAutoRead()).isTrue();
    assertThat(mayRead()).isTrue();
  }

  @Test
  void anApplicationThatTurnsAutoReadOffAtTheBoundFindsItOffWhenTheQueueHasDrained() {
    server.maxQueuedInput(1);
    ask("WAIT\r\nECHO a\r\n");
    assertThat(mayRead()).isFalse();
    channel.config().setAutoRead(false);
    server.waits.remove().complete(RespWriter::ok);
    peer.reads = 0;
    assertThat(received()).isEqualTo("+OK\r\n" + A);
    assertThat(channel.config().isAutoRead()).isFalse();
    assertThat(peer.reads).isZero();
  }

  @Test
  void autoReadStaysOffIfTheApplicationTurnsItOffDuringTheReadThatReachesTheBound() {
    var pausing =
        new TestServer() {
          @Override
          public void channelRead(ChannelHandlerContext context, Object message) throws Exception {
            super.channelRead(context, message);
            context.channel().config().setAutoRead(false);
          }
        };
    pausing.maxQueuedInput(1);
    channel.pipeline().replace(server, null, pausing);
    ask("WAIT\r\nECHO a\r\n");
    pausing.waits.remove().complete(RespWriter::ok);
    assertThat(received()).isEqualTo("+OK\r\n" + A);
    assertThat(channel.config().isAutoRead()).isFalse();
  }

  /** Returns whether a request to read gets through to the transport. */
  private boolean mayRead() {
    var transport = new SlowPeer();
    channel.pipeline().addFirst(transport).read();
    channel.pipeline().remove(transport);
    return transport.reads > 0;
  }

  @Test
  void anApplicationThatReadsByHandGetsTheReadThatWasHeldBackAndNoOther() {
    channel.config().setAutoRead(false);
    server.maxQueuedInput(1);
    for (int asked = 0; asked < 2; asked++) {
      ask("WAIT\r\nECHO a\r\n");
      if (asked == 1) {
        channel.read();
      }
      peer.reads = 0;
      server.waits.remove().complete(RespWriter::ok);
      assertThat(received()).isEqualTo("+OK\r\n" + A);
      assertThat(peer.reads).isEqualTo(asked);
      assertThat(channel.config().isAutoRead()).isFalse();
    }
  }

  @Test
  void theDefaultBoundIs64MebibytesOrTheFrameLimit() {
    assertThat(server.queuedInputBound()).isEqualTo(64 << 20);
    server.parser().limits(RespLimits.builder().maxFrameLength(1000).build());
    assertThat(server.queuedInputBound()).isEqualTo(1000);
    assertThatThrownBy(() -> server.maxQueuedInput(0)).hasMessageContaining("must be positive");
  }

  @Test
  void aHandlerThatIsRemovedAtTheBoundLetsTheChannelReadAgain() {
    server.maxQueuedInput(1);
    peer.stalled = true;
    ask("HUGE\r\nrest");
    assertThat(mayRead()).isFalse();
    peer.reads = 0;
    channel.pipeline().remove(server);
    assertThat(peer.reads).isPositive();
    assertThat(channel.config().isAutoRead()).isTrue();
    assertThat(channel.pipeline().toMap().values()).containsExactly(peer);
    assertThat(peer.resume(channel)).isEqualTo(TestServer.HUGE);
    assertThat(channel.releaseInbound()).isTrue();
  }
}
