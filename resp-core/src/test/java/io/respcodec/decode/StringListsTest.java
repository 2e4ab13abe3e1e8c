package io.respcodec.decode;

import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.testing.Bytes.wire;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.ErrorReplyException;
import io.respcodec.RespArray;
import io.respcodec.RespAttributed;
import io.respcodec.RespBulkString;
import io.respcodec.RespLimits;
import io.respcodec.RespMap;
import io.respcodec.RespNull;
import io.respcodec.RespPush;
import io.respcodec.RespSet;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.encode.RespEncoder;
import io.respcodec.testing.Buffers;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class StringListsTest {
  private static RespValue parse(String frame) {
    return (RespValue) new RespParser().parse(wire(frame.replace("/", "\r\n")));
  }

  @Property(seed = "13", tries = 1500)
  void aParsedAggregateOfStringsBehavesLikeABuiltOneHoweverItWasCut(@ForAll long seed) {
    var random = new Random(seed);
    List<byte[]> strings = strings(random);
    RespValue[] elements =
        strings.stream()
            .map(bytes -> bytes == null ? RespNull.NULL : RespBulkString.of(bytes))
            .toArray(RespValue[]::new);
    RespValue built =
        switch (random.nextInt(elements.length % 2 == 0 ? 4 : 3)) {
          case 0 -> RespArray.of(elements);
          case 1 -> RespSet.of(elements);
          case 2 -> RespPush.of(elements);
          default -> RespMap.of(elements);
        };
    boolean nested = random.nextBoolean();
    byte[] frame = RespEncoder.RESP3.toBytes(nested ? RespArray.of(built) : built);
    int longestRead = 1 << random.nextInt(14);
    List<byte[]> reads = Reading.cut(frame, () -> 1 + random.nextInt(longestRead));
    Buffers kind = List.of(Buffers.values()).get(random.nextInt(Buffers.values().length));
    RespValue whole =
        Reading.PARSER.read(reads, kind, RespLimits.DEFAULT, RespVersion.RESP3).values().get(0);
    RespValue parsed = nested ? whole.asList().get(0) : whole;

    assertThat(Reading.SKIPPING.read(reads, kind, RespLimits.DEFAULT, RespVersion.RESP3).ends())
        .containsExactly((long) frame.length);
    assertThat(parsed.asBytesList().toArray()).isEqualTo(strings.toArray());
    assertThat(parsed.asStringList())
        .isEqualTo(strings.stream().map(b -> b == null ? null : new String(b, UTF_8)).toList());
    for (RespEncoder encoder : RespEncoder.values()) {
      var buffer = ByteBuffer.allocate((int) encoder.length(parsed));
      assertThat(encoder.encode(parsed, buffer)).isTrue();
      assertThat(buffer.array()).isEqualTo(encoder.toBytes(built));
      assertThat(encoder.toBytes(RespAttributed.of(RespMap.of(), parsed)))
          .isEqualTo(encoder.toBytes(RespAttributed.of(RespMap.of(), built)));
    }
    assertThat(parsed.asList()).containsExactly(elements);
    for (int step = 0; step < elements.length; step++) {
      int index = random.nextInt(4) == 0 ? random.nextInt(elements.length) : step;
      assertThat(parsed.asList().get(index)).isEqualTo(elements[index]);
    }
    assertThatThrownBy(() -> parsed.asList().get(elements.length))
        .isInstanceOf(IndexOutOfBoundsException.class);
    assertThat(parsed).isEqualTo(built).hasSameHashCodeAs(built).hasToString(built.toString());
  }

  /** Mostly short strings, ASCII or not, and now and then a long one or a null among them. */
  private static List<byte[]> strings(Random random) {
    List<byte[]> strings = new ArrayList<>();
    int bound = random.nextBoolean() ? 128 : 256;
    for (int i = random.nextInt(random.nextBoolean() ? 6 : 40); i > 0; i--) {
      byte[] bytes = new byte[random.nextInt(random.nextBoolean() ? 12 : 102)];
      for (int at = 0; at < bytes.length; at++) {
        bytes[at] = (byte) random.nextInt(random.nextInt(20) == 0 ? bound : 128);
      }
      strings.add(random.nextInt(60) == 0 ? null : bytes);
    }
    return strings;
  }

  @Test
  void aListReadsEachElementAsItsAccessorDoes() {
    assertThat(parse("|0/*5/+a/$-1/|0/_/,1.5/=5/txt:b/").asStringList())
        .containsExactly("a", null, null, "1.5", "b");
    assertThatThrownBy(parse("*1/:1/")::asBytesList)
        .hasMessageContaining("a string but was integer");
    assertThatThrownBy(parse("*1/-ERR no/")::asStringList).isInstanceOf(ErrorReplyException.class);
    assertThatThrownBy(parse("*-1/")::asStringList).hasMessageContaining("an array but was null");
  }

  @Test
  void theCallerOwnsTheListAndItsArrays() {
    for (RespValue reply : List.of(parse("*4/" + "$1/a/".repeat(4)), parse("*4/+a/+a/+a/+a/"))) {
      List<byte[]> arrays = reply.asBytesList();
      arrays.get(0)[0] = 'x';
      arrays.add(null);
      reply.asStringList().clear();
      assertThat(reply.asStringList()).containsExactly("a", "a", "a", "a");
      assertThatThrownBy(() -> reply.asList().set(0, RespNull.NULL))
          .isInstanceOf(UnsupportedOperationException.class);
    }
  }

  @Test
  void aListOfManyMegabytesKeepsEveryString() {
    String text = "x".repeat(99);
    String frame = "*100000\r\n" + ("$99\r\n" + text + "\r\n").repeat(100_000);
    for (int readSize : new int[] {16_384, 6 << 20, Integer.MAX_VALUE}) {
      List<String> strings =
          Reading.PARSER.read(frame, RespLimits.DEFAULT, readSize).values().get(0).asStringList();
      assertThat(strings.stream().filter(text::equals).count()).isEqualTo(100_000);
    }
  }

  @Test
  void afterASkipTheAccessorsDescribeItsLastString() {
    var tokens = new RespTokenizer();
    ByteBuffer buffer = wire("*2\r\n$1\r\na\r\n$10\r\n0123456789\r\n");
    assertThat(tokens.skip(buffer)).isTrue();
    assertThat(latin1(buffer.slice(tokens.start(), tokens.length()))).isEqualTo("0123456789");
    assertThat(tokens.frameEnded()).isTrue();
  }
}
