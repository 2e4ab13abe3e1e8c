package io.respcodec.netty;

import static io.respcodec.netty.ClientConnection.command;
import static io.respcodec.netty.ClientConnection.text;
import static io.respcodec.netty.Storage.sent;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.respcodec.ErrorReplyException;
import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.command.CommandParser;
import io.respcodec.command.Hello;
import io.respcodec.decode.RespReader;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@ExtendWith(Leaks.class)
class RespClientHandlerTest {
  private static final Command PING = Command.of("PING");
  private static final String PING_WIRE = "*1\r\n$4\r\nPING\r\n";

  private final List<String> pushes = new ArrayList<>();
  private final RespClientHandler client = new RespClientHandler(push -> pushes.add(text(push)));
  private final SlowPeer peer = new SlowPeer();
  private final EmbeddedChannel channel = new EmbeddedChannel(peer, client);

  @AfterEach
  void release() {
    channel.finishAndReleaseAll();
  }

  private void receive(String bytes) {
    channel.runPendingTasks();
    channel.writeInbound(Storage.DIRECT.of(bytes));
  }

  private String written() {
    channel.runPendingTasks();
    return sent(channel);
  }

  private static <T> T result(CompletableFuture<T> future) {
    assertThat(future).isDone();
    return future.join();
  }

  private static Throwable failure(CompletableFuture<?> future) {
    assertThat(future).isCompletedExceptionally();
    return future.handle((value, cause) -> cause).join();
  }

  @ParameterizedTest
  @EnumSource(Storage.class)
  void repliesAndPushesWithAttributesAreToldApartAtEverySplit(Storage storage) {
    String attributes = "|1\r\n+a\r\n:1\r\n";
    String input = attributes + ">2\r\n+p\r\n:1\r\n" + attributes + "$2\r\nab\r\n*1\r\n:7\r\n";
    for (int split = 0; split <= input.length(); split++) {
      var first = client.send(PING, RespReader::nextString);
      var second = client.send(PING);
      written();
      channel.writeInbound(
          storage.of(input.substring(0, split)), storage.of(input.substring(split)));
      assertThat(result(first)).isEqualTo("ab");
      assertThat(text(result(second))).isEqualTo("[7]");
    }
    assertThat(pushes).hasSize(input.length() + 1).containsOnly("[p 1]");
    assertThat(client.pendingCommands()).isZero();
  }

  @Test
  void commandsThatAreSentBeforeTheChannelExistsGoOutInOneWrite() {
    var early = new RespClientHandler(push -> {});
    var futures = List.of(early.send(PING), early.send(PING));
    assertThat(early.pendingBytes()).isEqualTo(2L * PING_WIRE.length());
    var link = new EmbeddedChannel(early);
    link.runPendingTasks();
    assertThat(link.outboundMessages()).hasSize(1);
    assertThat(sent(link)).isEqualTo(PING_WIRE + PING_WIRE);
    link.writeInbound(Storage.HEAP.of(":1\r\n:2\r\n"));
    assertThat(futures.stream().map(future -> result(future).asLong())).containsExactly(1L, 2L);
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 200_000})
  void aParsersViewIsCopiedBeforeSendReturns(int length) {
    var parser = new CommandParser();
    String wire = "*1\r\n$" + length + "\r\n" + "v".repeat(length) + "\r\n";
    byte[] request = latin1(wire);
    assertThat(parser.parse(ByteBuffer.wrap(request))).isTrue();
    var reply = client.sendRaw(parser.command());
    request[request.length - 3] = 'O';
    assertThat(written()).isEqualTo(wire);
    assertThat(reply).isNotDone();
  }

  @ParameterizedTest
  @ValueSource(strings = {"*-1\r\n", "$-1\r\n", ",1.50e0\r\n", "-ERR x\r\n", "*?\r\n:1\r\n.\r\n"})
  void aRawReplyKeepsItsBytes(String bytes) {
    var reply = client.sendRaw(PING);
    receive(bytes);
    assertThat(latin1(result(reply))).isEqualTo(bytes);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "*3\r\n$12\r\nsunsubscribe\r\n$-1\r\n:0\r\n",
        ">3\r\n$12\r\nsunsubscribe\r\n_\r\n:0\r\n"
      })
  void aReplyThatWaitedForAPingCanBeReadInEveryForm(String confirmation) {
    var raw = client.sendRaw(command("SUNSUBSCRIBE"));
    var mapped = client.send(command("SUNSUBSCRIBE"), RespReader::nextCount);
    var dropped = client.send(command("AUTH wrong"), RespReader::nextString);
    receive((confirmation + "+PONG\r\n").repeat(2) + "+PONG\r\n");
    assertThat(latin1(result(raw))).isEqualTo(confirmation);
    assertThat(result(mapped)).isEqualTo(3);
    assertThat(failure(dropped)).hasMessageStartingWith("WRONGPASS");
  }

  @Test
  void anErrorOrAMapperThatThrowsFailsOnlyItsOwnFuture() {
    var value = client.send(PING);
    var ignoring = client.send(PING, reply -> "unread");
    var bulkError = client.send(PING, reply -> "unread");
    var throwing =
        client.send(
            PING,
            reply -> {
              reply.nextCount();
              throw new AssertionError("the mapper's own");
            });
    var last = client.send(PING, RespReader::nextLong);
    receive("-ERR a\r\n-ERR b\r\n!5\r\nERR c\r\n*2\r\n:1\r\n:2\r\n:3\r\n");
    assertThat(result(value).isError()).isTrue();
    assertThat(failure(ignoring)).isInstanceOf(ErrorReplyException.class).hasMessage("ERR b");
    assertThat(failure(bulkError)).hasMessage("ERR c");
    assertThat(failure(throwing)).hasMessage("the mapper's own");
    assertThat(result(last)).isEqualTo(3);
  }

  @Test
  void aCancelledFutureKeepsItsPlaceAndItsMapperNeverRuns() {
    client.send(PING, reply -> pushes.add("mapped")).cancel(false);
    var next = client.send(PING, RespReader::nextLong);
    assertThat(written()).isEqualTo(PING_WIRE + PING_WIRE);
    receive(":1\r\n:2\r\n");
    assertThat(result(next)).isEqualTo(2);
    assertThat(pushes).isEmpty();
  }

  @Test
  void aCallbackMaySendAndMayCauseMoreInput() {
    var first = client.send(PING, RespReader::nextLong);
    var second = client.send(PING, RespReader::nextLong);
    var third =
        first.thenCompose(
            one -> {
              var reply = client.send(PING, RespReader::nextLong);
              channel.pipeline().fireChannelRead(Storage.HEAP.of(":3\r\n"));
              return reply;
            });
    receive(":1\r\n:2\r\n");
    assertThat(List.of(result(second), result(third))).containsExactly(2L, 3L);
  }

  @Test
  void aListenerThatThrowsIsReportedAndTheConnectionGoesOn() {
    var other =
        new RespClientHandler(
            push -> {
              throw new IllegalStateException("the listener's own");
            });
    var link = new EmbeddedChannel(other);
    var reply = other.send(PING, RespReader::nextLong);
    assertThatThrownBy(() -> link.writeInbound(Storage.HEAP.of(">1\r\n+p\r\n:1\r\n")))
        .hasMessage("the listener's own");
    assertThat(result(reply)).isEqualTo(1);
    link.releaseOutbound();
  }

  /** Asserts that the channel is closed, and returns the cause that this and later futures have. */
  private Throwable causeOfEnd(CompletableFuture<?> waiting) {
    channel.runPendingTasks();
    assertThat(channel.isOpen()).isFalse();
    assertThat(failure(client.send(PING))).isSameAs(failure(waiting));
    assertThat(client.pendingCommands()).isZero();
    assertThat(client.pendingBytes()).isZero();
    return failure(waiting);
  }

  @Test
  void aCloseFailsWhatWaits() {
    var waiting = client.send(PING);
    assertThat(channel.writeAndFlush(Unpooled.EMPTY_BUFFER).isSuccess()).isTrue();
    channel.close().syncUninterruptibly();
    assertThat(causeOfEnd(waiting)).isInstanceOf(ClosedChannelException.class);
  }

  @Test
  void theEndOfInputInsideAReplyIsNamed() {
    var waiting = client.send(PING);
    receive("$5\r\nab");
    channel.pipeline().fireUserEventTriggered(ChannelInputShutdownEvent.INSTANCE);
    assertThat(((RespProtocolException) causeOfEnd(waiting)).kind())
        .isEqualTo(RespProtocolException.Kind.TRUNCATED);
  }

  @Test
  void badInputFailsWhatWaitsAfterTheRepliesBeforeIt() {
    List<Throwable> reported = new ArrayList<>();
    channel
        .pipeline()
        .addLast(
            new ChannelInboundHandlerAdapter() {
              @Override
              public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
                reported.add(cause);
              }
            });
    var answered = client.send(PING);
    var waiting = client.send(PING);
    receive(":1\r\n?:2\r\n");
    assertThat(result(answered).asLong()).isEqualTo(1);
    assertThat(reported).containsExactly(causeOfEnd(waiting));
    assertThat(reported.get(0)).isInstanceOf(RespProtocolException.class);
  }

  @Test
  void aReplyOverALimitNamesTheLimit() {
    var strict = new RespClientHandler(push -> {}, RespLimits.builder().maxBulkLength(1).build());
    var link = new EmbeddedChannel(strict);
    var waiting = strict.send(PING);
    link.writeInbound(Storage.HEAP.of("$2\r\nab\r\n"));
    assertThat(failure(waiting)).hasMessageContaining("maxBulkLength");
    link.releaseOutbound();
  }

  @Test
  void aFailedWriteIsTheCause() {
    peer.failingWrite = 1;
    assertThat(causeOfEnd(client.send(PING))).hasMessage("the write failed");
  }

  @Test
  void aRemovedHandlerClosesItsChannel() {
    var waiting = client.send(PING);
    channel.pipeline().remove(client);
    assertThat(causeOfEnd(waiting)).hasMessageContaining("removed");
  }

  @Test
  void protectedModesRefusalIsTheCauseEvenIfACommandWasSentFirst() {
    var waiting = client.send(PING);
    receive("-DENIED Running in protected mode\r\n");
    assertThat(causeOfEnd(waiting))
        .isInstanceOf(ErrorReplyException.class)
        .hasMessageStartingWith("DENIED");
  }

  @Test
  void aReplyThatNobodyAskedForEndsTheConnection() {
    receive("+OK\r\n");
    assertThat(causeOfEnd(client.send(PING)))
        .isInstanceOf(IOException.class)
        .hasMessageContaining("answers no command");
  }

  @Test
  void aPushInsideAReplyEndsTheConnection() {
    var futures = List.of(client.send(PING), client.send(PING));
    receive("*1\r\n>1\r\n+p\r\n:1\r\n");
    assertThat(causeOfEnd(futures.get(1))).hasMessageContaining("a push inside a reply");
    assertThat(futures.get(0)).isCompletedExceptionally();
  }

  @Test
  void aWriteThatBypassesSendIsRefused() {
    assertThat(channel.writeAndFlush(Storage.DIRECT.of("PING\r\n")).cause())
        .hasMessageContaining("RespClientHandler.send");
    assertThat(written()).isEmpty();
  }

  @Test
  void aRefusalSaysWhy() {
    assertThat(failure(client.send(command("CLIENT REPLY OFF"))))
        .hasMessageContaining("CLIENT REPLY, because it silences replies");
    assertThat(written()).isEmpty();
  }

  @Test
  void outputForAStalledServerStaysOnTheHeapUpToItsLimit() {
    client.maxPending(1000, 1_000_000);
    peer.stalled = true;
    Command large = Command.of("SET", "k", "v".repeat(100_000));
    List<CompletableFuture<RespValue>> accepted = new ArrayList<>();
    CompletableFuture<RespValue> last = client.send(large);
    for (; !last.isDone(); last = client.send(large)) {
      accepted.add(last);
      channel.runPendingTasks();
    }
    assertThat(failure(last)).isInstanceOf(RejectedExecutionException.class);
    assertThat(peer.bytesOffered).isLessThan(200_000);
    assertThat(client.pendingBytes()).isBetween(1_000_000L, 1_100_100L);

    String one = "*3\r\n$3\r\nSET\r\n$1\r\nk\r\n$100000\r\n" + "v".repeat(100_000) + "\r\n";
    assertThat(peer.resume(channel)).isEqualTo(one.repeat(accepted.size()));
    receive("+OK\r\n".repeat(accepted.size()));
    assertThat(accepted).allMatch(reply -> result(reply).asString().equals("OK"));
  }

  @Test
  void theLimitOnCommandsRefusesOneAloneUnlessThatWouldBreakATransaction() {
    assertThatThrownBy(() -> client.maxPending(0, 1)).hasMessageContaining("positive");
    client.maxPending(1, 1000);
    var first = client.send(PING);
    assertThat(failure(client.send(PING))).hasMessageContaining("maxPending");
    receive("+PONG\r\n");
    assertThat(result(first).asString()).isEqualTo("PONG");

    var multi = client.send(command("MULTI"));
    assertThat(written()).contains("MULTI");
    assertThat(failure(client.send(command("SET k v"))))
        .isInstanceOf(RejectedExecutionException.class);
    // That exception promises that nothing was sent, so a command that was sent gets another.
    assertThat(causeOfEnd(multi))
        .isInstanceOf(IOException.class)
        .hasCauseInstanceOf(RejectedExecutionException.class);
  }

  @ParameterizedTest
  @ValueSource(strings = {"MULTI", "SELECT 1", "WATCH k", "AUTH ada secret"})
  void noCommandRunsWithoutTheChangeOfStateThatTheLimitRefused(String line) {
    client.maxPending(1, 1000);
    var waiting = client.send(PING);
    assertThat(failure(client.send(command(line)))).hasMessageContaining("maxPending");
    assertThat(causeOfEnd(waiting)).hasMessageContaining("later commands depend on");
  }

  @Test
  void anEmptyWriteFailsIfTheCommandsBeforeItAreNeverSent() {
    peer.stalled = true;
    var reply = client.send(Command.of("ECHO", "v".repeat(1_000_000)));
    var done = channel.writeAndFlush(Unpooled.EMPTY_BUFFER);
    channel.close().syncUninterruptibly();
    assertThat(done.cause()).isSameAs(causeOfEnd(reply));
  }

  @Test
  void helloFallsBackToAuthWithTheUsersNameAndHidesThePassword() {
    Hello hello = Hello.request(RespVersion.RESP3).withAuth("ada", "s3cret");
    var login = client.send(hello);
    written();
    receive("-NOPROTO unsupported protocol version\r\n");
    assertThat(written()).isEqualTo("*3\r\n$4\r\nAUTH\r\n$3\r\nada\r\n$6\r\ns3cret\r\n");
    receive("-ERR unknown command 'AUTH', with args beginning with: 'ada' 's3cret'\r\n");
    assertThat(failure(login)).hasMessageContaining("AUTH").hasMessageNotContaining("s3cret");
  }
}
