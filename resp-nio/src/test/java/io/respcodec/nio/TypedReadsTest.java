package io.respcodec.nio;

import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.ErrorReplyException;
import io.respcodec.RespType;
import io.respcodec.RespVersion;
import io.respcodec.encode.RespWriter;
import io.respcodec.testing.Allocation;
import io.respcodec.testing.Child;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.io.UncheckedIOException;
import java.nio.channels.Pipe;
import java.nio.channels.WritableByteChannel;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class TypedReadsTest {
  private static RespInput input(String wire) {
    return RespInput.of(new ByteArrayInputStream(latin1(wire)));
  }

  @Test
  void anErrorReplyIsThrownAndTheNextReplyCanBeRead() throws IOException {
    RespInput input = input("-ERR one\r\n*3\r\n+a\r\n-ERR two\r\n+b\r\n:7\r\n");

    assertThatThrownBy(input::nextLong).isInstanceOf(ErrorReplyException.class);
    assertThatThrownBy(input::nextStringList).hasMessageContaining("ERR two");
    assertThat(input.nextLong()).isEqualTo(7);
  }

  @Test
  void aListThatStoppedHalfwayMustBeFinishedByTheSameMethod() throws IOException {
    var input = RespInput.of(new Script("*2\r\n$1\r\na\r\n", "", "$1\r\nb\r\n"));

    assertThatThrownBy(input::nextStringList).hasMessageContaining("non-blocking");
    assertThatThrownBy(input::nextString).hasMessageContaining("call nextStringList() again");
    assertThatThrownBy(input::nextBytesList).hasMessageContaining("call nextStringList() again");
    assertThatThrownBy(input::readValue).hasMessageContaining("call nextStringList() again");
    assertThat(input.nextStringList()).containsExactly("a", "b");
  }

  @Test
  void anyReadTakesOverAValueThatNextValueLeftUnfinished() throws IOException {
    var input = RespInput.of(new Script("*2\r\n$1\r\na\r\n$1", "", "\r\nb\r\n:1\r\n"));

    assertThatThrownBy(input::nextValue).hasMessageContaining("non-blocking");
    assertThat(input.nextCount()).isEqualTo(2);
    assertThat(List.of(input.nextString(), input.nextString())).containsExactly("a", "b");
    assertThat(input.nextLong()).isEqualTo(1);
  }

  @Test
  void aRefusedSwitchInsideAFrameLosesNothingAndDoesNotBlameThePeer() throws IOException {
    var input = RespInput.of(new Script("*2\r\n:1\r\n:2\r\n+a\r\n$3\r\nb", "cd\r\n:3\r\n"));
    var out = new RespWriter(RespVersion.RESP2);
    assertThat(input.nextCount()).isEqualTo(2);
    assertThatThrownBy(input::readCommand).hasMessageContaining("only between frames");
    assertThat(input.nextLong() + input.nextLong()).isEqualTo(3);

    assertThat(input.forwardBufferedValues(out)).isEqualTo(1);
    assertThatThrownBy(input::nextValue).hasMessageContaining("only between frames").hasNoCause();
    assertThat(input.forwardValue(RespOutput.of(OutputStream.nullOutputStream(), out)))
        .isEqualTo(ReadStatus.READY);
    assertThat(input.nextLong()).isEqualTo(3);
  }

  @Test
  void availableSeesBytesInAStreamASocketChannelAndAPipe() throws Exception {
    try (Link first = Link.tcp();
        Link second = Link.tcp()) {
      drainsPushes(RespInput.of(first.near().socket().getInputStream()), first.far());
      drainsPushes(RespInput.of(second.near()), second.far());
    }
    Pipe pipe = Pipe.open();
    try (var source = pipe.source();
        var sink = pipe.sink()) {
      drainsPushes(RespInput.of(source), sink);
      assertThat(source.isBlocking()).isTrue();
    }
  }

  private static void drainsPushes(RespInput input, WritableByteChannel peer) throws Exception {
    assertThat(input.available()).isFalse();
    peer.write(wire(">1\r\n+a\r\n_\r\n"));
    while (!input.available()) {
      Thread.sleep(1);
    }
    assertThat(input.peek()).isEqualTo(RespType.PUSH);
    assertThat(input.nextStringList()).containsExactly("a");
    assertThat(input.peek()).isEqualTo(RespType.NULL);
    assertThat(input.available()).isTrue();
    assertThat(input.nextString()).isNull();
    assertThat(input.available()).isFalse();
  }

  @Test
  void aLargeReplyAllocatesLittleMoreThanItsSize() {
    byte[] reply = latin1("$1000000\r\n" + "x".repeat(1_000_000) + "\r\n");
    long allocated =
        Allocation.bytesAllocatedOnceWarm(
            () -> {
              try {
                var unused = RespInput.of(new ByteArrayInputStream(reply)).nextBytes();
              } catch (IOException e) {
                throw new UncheckedIOException(e);
              }
            });
    assertThat(allocated).isBetween(1_000_000L, 1_250_000L);
  }

  @Test
  void aReplyOf100MegabytesFitsAHeapOf160() throws Exception {
    Child.Result result =
        Child.run(Child.java("-Xmx160m", "-XX:+UseG1GC", LargeReply.class.getName()));
    assertThat(result).isEqualTo(new Child.Result(0, "100000000", ""));
  }

  static final class LargeReply {
    private LargeReply() {}

    public static void main(String[] arguments) throws IOException {
      byte[] megabyte = new byte[1_000_000];
      List<InputStream> parts = new ArrayList<>();
      parts.add(new ByteArrayInputStream(latin1("$100000000\r\n")));
      for (int i = 0; i < 100; i++) {
        parts.add(new ByteArrayInputStream(megabyte));
      }
      parts.add(new ByteArrayInputStream(latin1("\r\n")));
      var input = RespInput.of(new SequenceInputStream(Collections.enumeration(parts)));
      System.out.print(input.nextBytes().length);
    }
  }
}
