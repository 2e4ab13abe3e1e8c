package io.respcodec.netty;

import static io.respcodec.netty.Storage.DIRECT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.codec.CorruptedFrameException;
import io.netty.handler.codec.TooLongFrameException;
import io.respcodec.RespBoolean;
import io.respcodec.RespBulkString;
import io.respcodec.RespInteger;
import io.respcodec.RespLimits;
import io.respcodec.RespMap;
import io.respcodec.RespNull;
import io.respcodec.RespProtocolException;
import io.respcodec.command.Command;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@ExtendWith(Leaks.class)
class DecodersTest {
  private static final String BIG = "x".repeat(20_000);
  private static final String BIG_ECHO = "*2\r\n$4\r\nECHO\r\n$20000\r\n" + BIG + "\r\n";

  @ParameterizedTest
  @EnumSource
  void valuesAreDecodedWhereverTheBytesAreCut(Storage storage) {
    String wire = "%1\r\n$1\r\nk\r\n#t\r\n_\r\n";
    for (int cut = 0; cut <= wire.length(); cut++) {
      var channel = new EmbeddedChannel(new RespValueDecoder());
      channel.writeInbound(storage.of(wire.substring(0, cut)), storage.of(wire.substring(cut)));
      channel.finish();
      assertThat(channel.inboundMessages())
          .containsExactly(RespMap.of(RespBulkString.of("k"), RespBoolean.of(true)), RespNull.NULL);
    }
  }

  @ParameterizedTest
  @EnumSource
  void commandsAreDecodedWhereverTheBytesAreCut(Storage storage) {
    String wire = "SET a \"b\\x21\"\r\n*2\r\n$3\r\nGET\r\n$1\r\nk\r\n";
    for (int cut = 0; cut <= wire.length(); cut++) {
      var channel = new EmbeddedChannel(new RespCommandDecoder());
      channel.writeInbound(storage.of(wire.substring(0, cut)), storage.of(wire.substring(cut)));
      channel.finish();
      assertThat(channel.inboundMessages())
          .containsExactly(Command.of("SET", "a", "b!"), Command.of("GET", "k"));
    }
  }

  @Test
  void aCommandOutlivesItsBuffer() {
    var channel = new EmbeddedChannel(new RespCommandDecoder());
    ByteBuf bytes = DIRECT.of("*1\r\n$4\r\nPING\r\n");
    channel.writeInbound(bytes.retain());
    assertThat(bytes.setZero(0, bytes.capacity()).release()).isTrue();
    assertThat(channel.inboundMessages()).containsExactly(Command.of("PING"));
  }

  @Test
  void nettysOtherCumulatorAndSingleDecodingLoseNothing() {
    var decoder = new RespCommandDecoder();
    decoder.setCumulator(ByteToMessageDecoder.COMPOSITE_CUMULATOR);
    decoder.setSingleDecode(true);
    var channel = new EmbeddedChannel(decoder);
    channel.writeInbound(Storage.COMPOSITE.of("A\r\nB\r\n" + BIG_ECHO));
    assertThat(channel.inboundMessages()).containsExactly(Command.of("A"));
    channel.writeInbound(DIRECT.of("C\r\nD\r\n*1\r\n"));
    assertThatThrownBy(channel::finish).isInstanceOf(CorruptedFrameException.class);
    assertThat(channel.inboundMessages())
        .containsExactly(
            Command.of("A"),
            Command.of("B"),
            Command.of("ECHO", BIG),
            Command.of("C"),
            Command.of("D"));
  }

  @Test
  void limitsThatAuthSetsApplyToTheRestOfItsPipeline() {
    var decoder = new RespCommandDecoder(RespLimits.UNAUTHENTICATED);
    var channel =
        new EmbeddedChannel(
            decoder,
            new ChannelInboundHandlerAdapter() {
              @Override
              public void channelRead(ChannelHandlerContext context, Object command) {
                decoder.parser().limits(RespLimits.DEFAULT);
                context.fireChannelRead(command);
              }
            });
    channel.writeInbound(DIRECT.of("AUTH p\r\n" + BIG_ECHO));
    assertThat(channel.inboundMessages())
        .containsExactly(Command.of("AUTH", "p"), Command.of("ECHO", BIG));
  }

  @Test
  void aFrameOverALimitIsTooLongAndItsCauseHasTheServersReply() {
    var channel = new EmbeddedChannel(new RespCommandDecoder(RespLimits.UNAUTHENTICATED));
    assertThatThrownBy(() -> channel.writeInbound(DIRECT.of(BIG_ECHO)))
        .isInstanceOf(TooLongFrameException.class)
        .cause()
        .isInstanceOfSatisfying(
            RespProtocolException.class,
            e ->
                assertThat(e.reply().message())
                    .isEqualTo("Protocol error: unauthenticated bulk length"));
    assertThat(channel.finish()).isFalse();
  }

  @Test
  void badInputIsReportedOnceAfterTheFramesBeforeItAndTheRestIsDropped() {
    var events = new Events();
    var channel = new EmbeddedChannel(new RespValueDecoder(), events);
    channel.writeInbound(DIRECT.of(":1\r\n:x\r\n:2\r\n"), DIRECT.of(":3\r\n$"));
    channel.finish();
    assertThat(events.seen)
        .containsExactly(RespInteger.of(1), "CorruptedFrameException MALFORMED 5", "inactive");
  }

  @Test
  void aCloseInsideAFrameIsReportedBeforeTheChannelIsInactive() {
    var events = new Events();
    var channel = new EmbeddedChannel(new RespValueDecoder(), events);
    channel.writeInbound(DIRECT.of("$5\r\nab"));
    channel.finish();
    assertThat(events.seen).containsExactly("CorruptedFrameException TRUNCATED 6", "inactive");
  }

  @Test
  void aDecoderThatIsRemovedPassesOnTheBytesAfterItsLastFrame() {
    var channel =
        new EmbeddedChannel(
            new RespValueDecoder(),
            new ChannelInboundHandlerAdapter() {
              @Override
              public void channelRead(ChannelHandlerContext context, Object value) {
                context.pipeline().remove(this).remove(RespValueDecoder.class);
              }
            });
    channel.writeInbound(DIRECT.of("+CONTINUE\r\nnot RESP"));
    ByteBuf rest = channel.readInbound();
    assertThat(rest.toString(StandardCharsets.US_ASCII)).isEqualTo("not RESP");
    assertThat(rest.release()).isTrue();
  }

  @Test
  void aDecoderThatIsRemovedInsideAFrameFailsAndClosesTheChannel() {
    var events = new Events();
    var channel = new EmbeddedChannel(new RespCommandDecoder(), events);
    channel.writeInbound(DIRECT.of("*2\r\n$4\r\nECHO\r\n$10\r\n"));
    channel.pipeline().remove(RespCommandDecoder.class);
    channel.runPendingTasks();
    assertThat(events.seen).containsExactly("CorruptedFrameException TRUNCATED 19", "inactive");
  }

  @Test
  void anIdleDecoderHoldsNoRequest() {
    var decoder = new RespCommandDecoder();
    var channel = new EmbeddedChannel(decoder);
    channel.writeInbound(DIRECT.of(BIG_ECHO.substring(0, 99)), DIRECT.of(BIG_ECHO.substring(99)));
    assertThat(channel.inboundMessages()).containsExactly(Command.of("ECHO", BIG));
    assertThatThrownBy(decoder.parser()::command).isInstanceOf(IllegalStateException.class);
  }

  @Test
  void withoutAutoReadMoreIsAskedForOnlyInsideAFrame() {
    var reads = new AtomicInteger();
    var channel = new EmbeddedChannel();
    channel.config().setAutoRead(false);
    channel
        .pipeline()
        .addLast(
            new ChannelOutboundHandlerAdapter() {
              @Override
              public void read(ChannelHandlerContext context) {
                reads.incrementAndGet();
              }
            },
            new RespValueDecoder());
    channel.writeInbound(DIRECT.of(":1"));
    assertThat(reads).hasValue(1);
    channel.writeInbound(DIRECT.of("\r\n"));
    assertThat(reads).hasValue(1);
  }

  private static final class Events extends ChannelInboundHandlerAdapter {
    final List<Object> seen = new ArrayList<>();

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
      seen.add(message);
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable e) {
      var cause = (RespProtocolException) e.getCause();
      seen.add(e.getClass().getSimpleName() + " " + cause.kind() + " " + cause.offset());
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
      seen.add("inactive");
    }
  }
}
