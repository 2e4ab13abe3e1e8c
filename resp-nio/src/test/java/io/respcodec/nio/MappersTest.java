package io.respcodec.nio;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.ErrorReplyException;
import io.respcodec.decode.ReplyMapper;
import io.respcodec.decode.RespReader;
import io.respcodec.testing.Allocation;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.SocketTimeoutException;
import java.util.Iterator;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MappersTest {
  private static final ReplyMapper<Long> SECOND =
      reply -> {
        reply.nextCount();
        reply.skipValue();
        return reply.nextLong();
      };

  /** Returns an input that gives one string a read, and times out for an empty one. */
  private static RespInput input(String... reads) {
    Iterator<String> script = List.of(reads).iterator();
    return RespInput.of(
        new InputStream() {
          @Override
          public int read(byte[] target, int offset, int length) throws IOException {
            byte[] bytes = latin1(script.next().replace("/", "\r\n"));
            if (bytes.length == 0) {
              throw new SocketTimeoutException();
            }
            System.arraycopy(bytes, 0, target, offset, bytes.length);
            return bytes.length;
          }

          @Override
          public int read() {
            throw new UnsupportedOperationException();
          }
        });
  }

  @Test
  void anErrorInsideATransactionsReplyDoesNotShiftTheNextReply() throws IOException {
    RespInput input = input("*3/+OK/-ERR no/$1/1/", "+next/");

    assertThatThrownBy(() -> input.read(SECOND))
        .isInstanceOf(ErrorReplyException.class)
        .hasMessageStartingWith("at [1] of the reply: expected an integer but was error");
    assertThat(input.nextString()).isEqualTo("next");
  }

  @ParameterizedTest
  @ValueSource(strings = {"*", "*3/:1/", "*3/:1/$2/4", "*3/:1/:2/", "*3/:1/+x/"})
  void aTimeoutInsideTheReplyOrWhileItsRestIsSkippedFailsTheInput(String start) {
    RespInput input = input(start, "", ":3/:4/:5/");

    assertThatThrownBy(() -> input.read(SECOND)).isInstanceOf(SocketTimeoutException.class);
    assertThatThrownBy(() -> input.read(SECOND)).hasCauseInstanceOf(SocketTimeoutException.class);
    assertThatThrownBy(input::nextLong).hasCauseInstanceOf(SocketTimeoutException.class);
    assertThatThrownBy(input::skipValue).hasCauseInstanceOf(SocketTimeoutException.class);
    assertThatThrownBy(input::readCommand).hasCauseInstanceOf(SocketTimeoutException.class);
  }

  @Test
  void aMapperCannotReachLaterRepliesThroughTheInputOrAfterItHasReturned() throws IOException {
    RespInput input = input(":1/:2/:3/:4/:5/:6/");
    List<ReplyMapper<?>> misuses =
        List.of(
            reply -> reply.nextLong() + input.nextLong(),
            reply -> reply.nextLong() + input.read(RespReader::nextLong),
            reply -> reply.nextLong() > 0 && input.readBufferedValue(),
            reply -> reply.nextLong() > 0 && input.readBufferedCommand());

    for (ReplyMapper<?> misuse : misuses) {
      assertThatThrownBy(() -> input.read(misuse)).isInstanceOf(IllegalStateException.class);
    }
    RespReader kept = input.read(reply -> reply);
    assertThatThrownBy(kept::nextLong).isInstanceOf(IllegalStateException.class);
    assertThat(input.nextLong()).isEqualTo(6);
  }

  @Test
  void aMapThatTimedOutIsFinishedByTheSameMethod() throws IOException {
    RespInput input = input("%2/+b/+1/", "", "+a/+2/");

    assertThatThrownBy(input::nextStringMap).isInstanceOf(SocketTimeoutException.class);
    assertThat(input.nextStringMap()).hasToString("{b=1, a=2}");
  }

  @Test
  void aSkipThatTimedOutMustBeFinishedByTheSameMethod() throws IOException {
    RespInput input = input("*2/:1/", "", ":2/:3/");

    assertThatThrownBy(input::skipValue).isInstanceOf(SocketTimeoutException.class);
    assertThatThrownBy(input::nextLong).hasMessageContaining("call skipValue() again");
    assertThatThrownBy(() -> input.read(SECOND)).hasMessageContaining("partly read");
    input.skipValue();
    assertThat(input.nextLong()).isEqualTo(3);
  }

  @Test
  void whatAMapperLeavesOfALargeReplyIsNotHeld() {
    String megabyte = "$1000000\r\n" + "x".repeat(1_000_000) + "\r\n";
    byte[] replies = latin1("*3\r\n" + megabyte + ":7\r\n" + megabyte + ":8\r\n");

    long allocated =
        Allocation.bytesAllocatedOnceWarm(
            () -> {
              try {
                var input = RespInput.of(new ByteArrayInputStream(replies));
                assertThat(input.read(SECOND) + input.nextLong()).isEqualTo(15);
              } catch (IOException e) {
                throw new UncheckedIOException(e);
              }
            });

    assertThat(allocated).isLessThan(40_000);
  }
}
