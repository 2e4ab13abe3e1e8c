package io.respcodec.decode;

import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.ErrorReplyException;
import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.RespType;
import io.respcodec.testing.Allocation;
import io.respcodec.testing.Buffers;
import io.respcodec.testing.Child;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class ReplyParserTest {
  private final ReplyParser parser = new ReplyParser();

  private ReplyParser parsed(String reply) {
    assertThat(parser.parse(wire(reply.replace("/", "\r\n")))).isTrue();
    return parser;
  }

  @Test
  void aMismatchNamesItsPositionAndBothTypes() {
    ReplyMapper<Long> third =
        reply -> {
          reply.nextCount();
          reply.skipValue();
          reply.skipValue();
          reply.nextCount();
          return reply.nextLong();
        };

    assertThatThrownBy(() -> parsed("*3/+OK/*1/:1/*2/$1/x/:2/").read(third))
        .hasMessage("at [2][0] of the reply: expected an integer but was bulk string: \"x\"");
    assertThatThrownBy(() -> parsed("*3/+OK/:1/*1/-ERR no/").read(third))
        .isInstanceOfSatisfying(
            ErrorReplyException.class, e -> assertThat(e.reply().code()).isEqualTo("ERR"))
        .hasMessageStartingWith("at [2][0] ");
    assertThat(parsed(":7/").type()).isEqualTo(RespType.INTEGER);
  }

  @ParameterizedTest
  @ValueSource(strings = {"OK", "QUEUED", "OKAY", "Background saving started"})
  void aStatusIsReadAsTextAsBytesAndInAList(String status) throws IOException {
    parsed("+" + status + "/");
    assertThat(parser.read(RespReader::nextString)).isEqualTo(status);
    assertThat(parser.read(RespReader::nextBytes)).isEqualTo(latin1(status));

    parsed("*2/+" + status + "/+x/");
    assertThat(parser.read(RespReader::nextBytesList)).containsExactly(latin1(status), latin1("x"));
  }

  @ParameterizedTest
  @CsvSource({"#t/, true", ":1/, true", "#f/, false", ":0/, false"})
  void aBooleanIsReadFromBothVersions(String reply, boolean expected) throws IOException {
    assertThat(parsed(reply).read(RespReader::nextBoolean)).isEqualTo(expected);
  }

  @Test
  void aPositionIsCutShortAfterSixteenLevels() {
    ReplyMapper<Long> innermost =
        reply -> {
          while (reply.peek() == RespType.ARRAY) {
            reply.nextCount();
          }
          return reply.nextLong();
        };

    assertThatThrownBy(() -> parsed("*1/".repeat(16) + "+x/").read(innermost))
        .hasMessageStartingWith("at " + "[0]".repeat(16) + " of");
    assertThatThrownBy(() -> parsed("*1/".repeat(17) + "+x/").read(innermost))
        .hasMessageStartingWith("at " + "[0]".repeat(16) + "[...] of");
  }

  @Test
  void aReplyCanBeReadAgainAfterItsBufferWasOverwritten() throws IOException {
    ByteBuffer buffer = wire("%2\r\n+b\r\n$1\r\n1\r\n+a\r\n_\r\n");
    byte[] sent = latin1("%2\r\n+b\r\n$1\r\n1\r\n+a\r\n_\r\n");
    assertThat(parser.parse(buffer)).isTrue();
    buffer.put(0, new byte[sent.length]);

    assertThat(parser.read(RespReader::nextCount)).isEqualTo(4);
    assertThat(parser.read(RespReader::nextStringMap)).hasToString("{b=1, a=null}");
    assertThat(parser.toBytes()).isEqualTo(sent);
  }

  @Test
  void thereIsNoReplyBeforeItsEndOrAfterTheNextParse() {
    assertThat(parser.parse(wire("*1\r\n"))).isFalse();
    assertThatThrownBy(() -> parser.read(RespReader::nextCount)).hasMessageContaining("no reply");
    assertThat(parsed(":1/").parse(wire(""))).isFalse();
    assertThatThrownBy(parser::toBytes).hasMessageContaining("no reply");
    assertThatThrownBy(parser::hasNestedPush).hasMessageContaining("no reply");
    parsed(":1/").endOfInput();
    assertThatThrownBy(parser::type).hasMessageContaining("no reply");
  }

  @Test
  void aReaderWorksOnlyWhileItsMapperRunsAndTheParserOnlyBetweenMappers() throws IOException {
    RespReader kept = parsed("*1/:1/").read(reply -> reply);

    assertThatThrownBy(kept::nextCount).isInstanceOf(IllegalStateException.class);
    assertThatThrownBy(() -> parser.read(reply -> parser.parse(wire(":2\r\n"))))
        .isInstanceOf(IllegalStateException.class);
    assertThat(parser.read(RespReader::nextValue)).hasToString("[1]");
  }

  @ParameterizedTest
  @CsvSource({
    ">1/+a/, false",
    "|1/+k/+v/>1/+a/, false",
    "*1/*0/, false",
    "*2/>1/+a/:1/, true",
    "*1/>01/+a/, true",
    ">1/>1/+a/, true"
  })
  void onlyAPushBelowTheTopLevelIsNested(String reply, boolean nested) {
    assertThat(parsed(reply).hasNestedPush()).isEqualTo(nested);
    assertThat(parsed(":1/").hasNestedPush()).isFalse();
  }

  @Test
  void itStaysFailedUntilItIsReset() throws IOException {
    parser.limits(RespLimits.builder().maxFrameLength(8).build());
    assertThatThrownBy(() -> parser.parse(wire("*2\r\n:1\r\n:2\r\n")))
        .isInstanceOf(RespProtocolException.class)
        .hasMessageContaining("maxFrameLength");
    assertThatThrownBy(() -> parser.parse(wire(""))).isInstanceOf(RespProtocolException.class);

    parser.reset();
    assertThat(parsed(":5/").read(RespReader::nextLong)).isEqualTo(5);
    assertThat(parser.offset()).isEqualTo(4);
  }

  @ParameterizedTest
  @EnumSource(Buffers.class)
  void aReplyOfManyBlocksIsReadWhereverItsTokensAreCut(Buffers kind) throws IOException {
    for (int shift = 0; shift < 24; shift++) {
      String entry = "*3\r\n:12345\r\n,1.5\r\n$2\r\nab\r\n";
      byte[] reply =
          latin1(
              "*3002\r\n+"
                  + "s".repeat(shift)
                  + "\r\n"
                  + entry.repeat(3000)
                  + "$70000\r\n"
                  + "x".repeat(70_000)
                  + "\r\n");
      assertThat(parser.parse(kind.of(reply))).isTrue();

      assertThat(parser.read(ReplyParserTest::sumOfEntries))
          .isEqualTo(shift + 3000 * 12348.5 + 70_000);
      assertThat(parser.toBytes()).isEqualTo(reply);
      assertThat(parsed("*2/+k/+v/").read(RespReader::nextStringMap)).isEqualTo(Map.of("k", "v"));
    }
  }

  private static double sumOfEntries(RespReader reply) throws IOException {
    int entries = reply.nextCount() - 2;
    double sum = reply.nextString().length();
    for (int i = 0; i < entries; i++) {
      reply.nextCount();
      sum += (double) reply.nextLong() + reply.nextDouble() + reply.nextBytes().length;
    }
    return sum + reply.nextBytes().length;
  }

  @ParameterizedTest
  @EnumSource(names = {"HEAP", "DIRECT", "READ_ONLY"})
  void onceWarmItAllocatesNothingButTheResults(Buffers kind) {
    String reply =
        "*9/:1234567890/$2/42/,1.5/#t/:0/_/*-1/+QUEUED/%1/$5000/" + "x".repeat(5000) + "/~1/-ERR/";
    ByteBuffer buffer = kind.of(latin1(reply.replace("/", "\r\n").repeat(50)));
    ReplyMapper<Boolean> mapper =
        in -> {
          in.nextCount();
          boolean right = in.nextLong() + in.nextLong() == 1234567932 && in.nextDouble() == 1.5;
          right &= in.nextBoolean() && !in.nextBoolean() && in.peek() == RespType.NULL;
          right &= in.nextBytes() == null && in.nextCount() == -1 && in.nextString() != null;
          in.skipValue();
          return right;
        };
    int end = buffer.limit();
    int[] right = {0};

    long allocated =
        Allocation.bytesAllocatedOnceWarm(
            () -> {
              right[0] = 0;
              for (int at = 0; at < end; at += 1000) {
                buffer.limit(Math.min(at + 1000, end)).position(at);
                while (parser.parse(buffer)) {
                  right[0] += read(mapper) ? 1 : 0;
                }
              }
            });

    assertThat(right[0]).isEqualTo(50);
    assertThat(allocated).isZero();
  }

  private <T> T read(ReplyMapper<T> mapper) {
    try {
      return parser.read(mapper);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Test
  void aDeclaredSizeReservesNothing() {
    ByteBuffer headers = wire("*2000000000\r\n$500000000\r\nx");
    assertThat(Allocation.bytesAllocatedOnceWarm(() -> new ReplyParser().parse(headers.rewind())))
        .isLessThan(8000);
  }

  @Test
  void aStringOf50MegabytesFitsAHeapOf128AndIsGivenBack() throws Exception {
    assertThat(Child.run(Child.java("-Xmx128m", "-XX:+UseG1GC", LargeReplies.class.getName())))
        .isEqualTo(new Child.Result(0, "50000000 ".repeat(4), ""));
  }

  /** Reads a large reply with each of several parsers, which all stay reachable. */
  static final class LargeReplies {
    private LargeReplies() {}

    public static void main(String[] arguments) throws IOException {
      List<ReplyParser> parsers = new ArrayList<>();
      while (parsers.size() < 4) {
        var parser = new ReplyParser();
        parsers.add(parser);
        parser.parse(wire("$50000000\r\n"));
        for (int i = 0; i < 1000; i++) {
          parser.parse(ByteBuffer.allocate(50_000));
        }
        for (ByteBuffer end = wire("\r\n"); parser.parse(end); ) {
          System.out.print(parser.read(RespReader::nextBytes).length + " ");
        }
      }
    }
  }
}
