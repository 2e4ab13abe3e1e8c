package io.respcodec.decode;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.ErrorReplyException;
import io.respcodec.RespProtocolException;
import io.respcodec.RespVersion;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReplySourceTest {
  private static final ReplyMapper<Long> SECOND =
      reply -> {
        reply.nextCount();
        reply.skipValue();
        return reply.nextLong();
      };

  /** Returns an input that gives one string a read, and times out for an empty one. */
  private static ReplySource input(String... reads) {
    Iterator<String> script = List.of(reads).iterator();
    return new ReplySource() {
      @Override
      protected ByteBuffer lend() {
        return ByteBuffer.wrap(array, position, limit - position);
      }

      @Override
      protected int fill(int earlierFills) throws IOException {
        byte[] bytes = latin1(script.next().replace("/", "\r\n"));
        if (bytes.length == 0) {
          throw new SocketTimeoutException();
        }
        array = Arrays.copyOf(bytes, bytes.length + Long.BYTES);
        position = 0;
        limit = bytes.length;
        return limit;
      }
    };
  }

  @Test
  void anErrorInsideATransactionsReplyDoesNotShiftTheNextReply() throws IOException {
    ReplySource input = input("*3/+OK/-ERR no/$1/1/", "+next/");

    assertThatThrownBy(() -> input.read(SECOND))
        .isInstanceOf(ErrorReplyException.class)
        .hasMessageStartingWith("at [1] of the reply: expected an integer but was error");
    assertThat(input.reader().nextString()).isEqualTo("next");
  }

  @Test
  void aTimeoutBeforeTheReplyLeavesTheInputInStep() throws IOException {
    ReplySource input = input("", "*2/:1/:2/");

    assertThatThrownBy(() -> input.read(SECOND)).isInstanceOf(SocketTimeoutException.class);
    assertThat(input.read(SECOND)).isEqualTo(2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"*", "*3/:1/", "*3/:1/$2/4", "*3/:1/:2/", "*3/:1/+x/"})
  void aTimeoutInsideTheReplyOrWhileItsRestIsSkippedFailsTheInput(String start) {
    ReplySource input = input(start, "", ":3/:4/:5/");

    assertThatThrownBy(() -> input.read(SECOND)).isInstanceOf(SocketTimeoutException.class);
    assertThatThrownBy(() -> input.read(SECOND)).hasCauseInstanceOf(SocketTimeoutException.class);
    assertThatThrownBy(input.reader()::nextLong).hasCauseInstanceOf(SocketTimeoutException.class);
    assertThatThrownBy(input.reader()::skipValue).hasCauseInstanceOf(SocketTimeoutException.class);
  }

  @Test
  void aTimeoutThatTheMapperWrapsFailsTheInputToo() {
    ReplySource input = input("*2/:1/", "", ":2/:3/");
    ReplyMapper<Long> wrapping =
        reply -> {
          try {
            return SECOND.map(reply);
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        };

    assertThatThrownBy(() -> input.read(wrapping)).isInstanceOf(UncheckedIOException.class);
    assertThatThrownBy(input.reader()::nextLong).hasCauseInstanceOf(SocketTimeoutException.class);
  }

  @Test
  void badInputAfterAMismatchIsWhatTheCallerSees() {
    assertThatThrownBy(() -> input("*3/:1/+x/?").read(SECOND))
        .isInstanceOf(RespProtocolException.class)
        .satisfies(e -> assertThat(e.getSuppressed()[0]).hasMessageStartingWith("at [1]"));
  }

  @Test
  void aMapperCannotReachLaterRepliesThroughTheInputOrAfterItHasReturned() throws IOException {
    ReplySource input = input(":1/:2/:3/:4/:5/");
    List<ReplyMapper<?>> misuses =
        List.of(
            reply -> reply.nextLong() + input.reader().nextLong(),
            reply -> reply.nextLong() + input.read(RespReader::nextLong),
            reply -> reply.nextLong() > 0 && input.poll() != null);

    for (ReplyMapper<?> misuse : misuses) {
      assertThatThrownBy(() -> input.read(misuse)).isInstanceOf(IllegalStateException.class);
    }
    RespReader kept = input.read(reply -> reply);
    assertThatThrownBy(kept::nextLong).isInstanceOf(IllegalStateException.class);
    assertThat(input.reader().nextLong()).isEqualTo(5);
  }

  @ParameterizedTest
  @ValueSource(strings = {"*2/:1/:2/", "*?/:1/:2/./"})
  void aMapperIsRefusedInsideAnAggregateThatWasEntered(String reply) throws IOException {
    ReplySource input = input(reply + ":3/");
    input.reader().nextCount();

    assertThatThrownBy(() -> input.read(RespReader::nextLong)).hasMessageContaining("partly read");
    assertThat(
            input.reader().nextLong()
                + input.reader().nextLong()
                + input.read(RespReader::nextLong))
        .isEqualTo(6);
  }

  @Test
  void aMapThatTimedOutIsFinishedByTheSameMethod() throws IOException {
    ReplySource input = input("%2/+b/+1/", "", "+a/+2/");

    assertThatThrownBy(input.reader()::nextStringMap).isInstanceOf(SocketTimeoutException.class);
    assertThat(input.reader().nextStringMap()).hasToString("{b=1, a=2}");
  }

  @ParameterizedTest
  @ValueSource(strings = {"#t/", "#f/"})
  void aBooleanOfResp3IsRefusedInResp2(String reply) {
    ReplySource input = input(reply);
    input.parser().version(RespVersion.RESP2);

    assertThatThrownBy(input.reader()::nextBoolean).isInstanceOf(RespProtocolException.class);
  }

  @Test
  void aListThatLosesItsElementsFailsTheInput() {
    ReplySource input = input("*2/+a/"); // The next read throws an unchecked exception.

    assertThatThrownBy(input.reader()::nextStringList).isInstanceOf(NoSuchElementException.class);
    assertThatThrownBy(input.reader()::nextString).hasCauseInstanceOf(NoSuchElementException.class);
  }

  @Test
  void aReaderThatWasKeptCannotFinishAnotherReadersList() throws IOException {
    ReplySource input = input(":1/*2/+a/", "", "+b/");
    RespReader kept = input.read(reply -> reply);
    assertThatThrownBy(input.reader()::nextStringList).isInstanceOf(SocketTimeoutException.class);

    assertThatThrownBy(kept::nextStringList).hasMessageContaining("only while it runs");
    assertThat(input.reader().nextStringList()).containsExactly("a", "b");
  }

  @Test
  void aSkipThatTimedOutMustBeFinishedByTheSameMethod() throws IOException {
    ReplySource input = input("*2/:1/", "", ":2/:3/");

    assertThatThrownBy(input.reader()::skipValue).isInstanceOf(SocketTimeoutException.class);
    assertThatThrownBy(input.reader()::nextLong).hasMessageContaining("call skipValue() again");
    assertThatThrownBy(() -> input.read(SECOND)).hasMessageContaining("partly read");
    input.reader().skipValue();
    assertThat(input.reader().nextLong()).isEqualTo(3);
  }
}
