package io.respcodec;

import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.respcodec.decode.RespParser;
import io.respcodec.encode.RespEncoder;
import io.respcodec.encode.RespWriter;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.FutureTask;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RespValueTest {
  private static RespValue parse(String wire) {
    return (RespValue) new RespParser().parse(wire(wire.replace("/", "\r\n")));
  }

  @Test
  void valuesAreEqualExactlyWhenKindAndContentAre() {
    List<String> wires =
        List.of(
            "+a/",
            "+b/",
            "-a/",
            "$1/a/",
            "(a/",
            "!1/a/",
            "=5/txt:a/",
            "=5/mkd:a/",
            ":1/",
            ",1/",
            ",0/",
            ",-0/",
            ",nan/",
            "#t/",
            "#f/",
            "_/",
            "$-1/",
            "*-1/",
            "$0//",
            "*0/",
            "~0/",
            ">0/",
            "%0/",
            "*1/:1/",
            "*1/:2/",
            "~1/:1/",
            "*2/:1/:2/",
            "~2/:1/:2/",
            "~2/:2/:1/",
            "%1/:1/:2/",
            "%1/:1/:3/",
            "|0/:1/",
            "|0/:2/",
            "|1/:1/:2/:1/",
            "*2/*1/:1/:2/",
            "*1/*2/:1/:2/");
    for (String first : wires) {
      for (String second : wires) {
        assertThat(parse(first).equals(parse(second)))
            .as("%s and %s", first, second)
            .isEqualTo(first.equals(second));
      }
      assertThat(parse(first)).hasSameHashCodeAs(parse(first));
    }
    assertThat(wires.stream().map(wire -> parse(wire).hashCode()).distinct().count())
        .isGreaterThan(wires.size() - 4);
    assertThat(wires.stream().map(wire -> parse(wire).type()).distinct())
        .containsExactlyInAnyOrder(RespType.values());
  }

  @Test
  void ofCopiesAndWrapTakesOwnership() {
    byte[] bytes = latin1("abc");
    RespValue[] elements = {RespInteger.of(1), RespInteger.of(2)};
    List<RespBytes> strings =
        List.of(
            RespBulkString.of(bytes),
            RespBulkString.of(bytes, 0, 3),
            RespSimpleString.of(bytes),
            RespError.of(bytes),
            RespBulkError.of(bytes),
            RespVerbatimString.of("txt", bytes));
    List<RespValue> aggregates =
        List.of(
            RespArray.of(elements),
            RespSet.of(elements),
            RespPush.of(elements),
            RespMap.of(elements));
    RespBulkString wrapped = RespBulkString.wrap(bytes);
    bytes[0] = 'x';
    elements[0] = RespNull.NULL;
    strings.forEach(string -> string.bytes()[1] = 'x');
    assertThat(strings).extracting(RespBytes::text).containsOnly("abc");
    assertThat(aggregates)
        .allSatisfy(
            value ->
                assertThat(value.asList())
                    .containsExactly(RespInteger.of(1), RespInteger.of(2))
                    .isUnmodifiable());
    assertThat(wrapped.text()).isEqualTo("xbc");
    assertThat(wrapped.buffer().isReadOnly()).isTrue();
    assertThat(RespBulkString.of(bytes, 1, 2).text()).isEqualTo("bc");
  }

  @Test
  void whatCannotGoOnTheWireCannotBeBuilt() {
    assertThatThrownBy(() -> RespSimpleString.of("a\rb"))
        .hasMessageContaining("CR or LF, found at byte 1");
    assertThatThrownBy(() -> RespError.of("ERR\n+OK")).hasMessageContaining("CR or LF");
    assertThatThrownBy(() -> RespBigNumber.of("1\r\n")).hasMessageContaining("CR or LF");
    for (String format : List.of("text", "tx", "tx\u0100")) {
      assertThatThrownBy(() -> RespVerbatimString.of(format, "a"))
          .isInstanceOf(IllegalArgumentException.class);
    }
    assertThat(RespVerbatimString.of("\377a\377", "b").format()).isEqualTo("\377a\377");
    assertThatThrownBy(() -> RespMap.of(RespNull.NULL))
        .isInstanceOf(IllegalArgumentException.class);
    assertThatThrownBy(() -> RespArray.of(RespNull.NULL, null))
        .hasMessageContaining("use RespNull");
    assertThatThrownBy(() -> RespBulkString.of(new byte[1], 1, 1))
        .isInstanceOf(IndexOutOfBoundsException.class);
  }

  @Test
  void accessorsReadAReplyTheSameInBothVersions() {
    Map<String, Function<RespValue, Object>> accessors =
        Map.of(
            "#t/",
            RespValue::asBoolean,
            "#f/",
            RespValue::asLong,
            ",1.5/",
            RespValue::asDouble,
            ",-inf/",
            RespValue::asString,
            "(-12/",
            RespValue::asBigInteger,
            "=5/txt:a/",
            RespValue::asString,
            "~2/:1/:1/",
            RespValue::asSet,
            "%1/:1/:2/",
            RespValue::asMap,
            "|1/+a/+b/%1/:1/:2/",
            RespValue::asList,
            "!3/E x/",
            value -> value.asError().text());
    accessors.forEach(
        (wire, accessor) ->
            assertThat(accessor.apply(parse(latin1(RespEncoder.RESP2.toBytes(parse(wire))))))
                .as(wire)
                .isEqualTo(accessor.apply(parse(wire))));
  }

  @Test
  void accessorsConvertWhereTheMeaningIsTheSame() {
    assertThat(
            Stream.of(":-7/", "+-7/", "$2/-7/", "(-7/", ",-7/", "|0/|0/:-7/")
                .map(RespValueTest::parse))
        .allSatisfy(
            value ->
                assertThat(List.of(value.asLong(), value.asDouble(), value.asBigInteger()))
                    .containsExactly(-7L, -7.0, BigInteger.valueOf(-7)));
    assertThat(Stream.of("#t/", ":1/").map(RespValueTest::parse))
        .allMatch(
            value ->
                value.asBoolean()
                    && value.asLong() == 1
                    && value.asDouble() == 1
                    && value.asBigInteger().equals(BigInteger.ONE));
    assertThat(Stream.of("#f/", ":0/").map(RespValueTest::parse))
        .allMatch(value -> !value.asBoolean() && value.asLong() == 0);
    assertThat(parse("++9/").asLong()).isEqualTo(9);
    assertThat(parse("(99999999999999999999/").asBigInteger())
        .isEqualTo(BigInteger.TEN.pow(20).subtract(BigInteger.ONE));
    assertThat(parse("$3/\303\251\377/").asString()).isEqualTo("é" + (char) 0xFFFD);
    assertThat(parse("$1/\377/").asBytes()).containsExactly(0xFF);
    assertThat(parse("~3/:2/:1/:2/").asSet()).containsExactly(RespInteger.of(2), RespInteger.of(1));
    assertThat(parse("*2/:1/:2/").asMap().value(0)).isEqualTo(RespInteger.of(2));
    assertThat((RespSequence) parse(">2/:1/:2/"))
        .containsExactly(RespInteger.of(1), RespInteger.of(2));
    assertThat(Stream.of("_/", "|0/*-1/", "$0//", "-E/").map(wire -> parse(wire).isNull()))
        .containsExactly(true, true, false, false);
    assertThat(Stream.of("-E/", "|0/!1/E/", "+E/").map(wire -> parse(wire).isError()))
        .containsExactly(true, true, false);
  }

  @Test
  void anAccessorThatDoesNotFitNamesBothKinds() {
    assertThatThrownBy(parse("-ERR no/")::asString)
        .hasMessage("expected a string but was error: -\"ERR no\"");
    assertThatThrownBy(parse("$-1/")::asList)
        .hasMessageStartingWith("expected an array but was null");
    assertThatThrownBy(parse("*1/:1/")::asMap).hasMessageContaining("even size");
    assertThatThrownBy(parse(":2/")::asBoolean).hasMessage("expected a boolean but was integer: 2");
    assertThatThrownBy(parse("+OK/")::asError)
        .hasMessageContaining("an error but was simple string");
    assertThatThrownBy(parse("(9223372036854775808/")::asLong).hasMessageContaining("64 bits");
    for (String wire : List.of("(not a number/", "+/", "+-/", "+1x/", "$2/\331\241/", "*0/")) {
      assertThatThrownBy(parse(wire)::asBigInteger)
          .hasMessageStartingWith("expected an integer but was");
      assertThatThrownBy(parse(wire)::asDouble).hasMessageStartingWith("expected a double but was");
    }
  }

  @Test
  void anUnexpectedErrorReplyTravelsInItsException() {
    for (RespValue error : List.of(parse("-MOVED 1 a:1/"), parse("!3/E\nx/"))) {
      assertThat(catchThrowableOfType(ErrorReplyException.class, error::asLong).reply())
          .isEqualTo(error);
    }
  }

  @Test
  void aMapKeepsEveryPairAndLookUpTakesTheLast() {
    RespMap map = parse("%5/+a/:1/$1/a/:2/$1/\377/:3/*1/:1/:4/$1/a/:5/").asMap();
    assertThat(map.size()).isEqualTo(5);
    assertThat(map.key(1)).isEqualTo(RespBulkString.of("a"));
    assertThat(map.get("a")).isEqualTo(RespInteger.of(5));
    assertThat(map.get(RespSimpleString.of("a"))).isEqualTo(RespInteger.of(1));
    assertThat(map.get(RespBulkString.of(latin1("\377")))).isEqualTo(RespInteger.of(3));
    assertThat(map.get(parse("*1/:1/"))).isEqualTo(RespInteger.of(4));
    assertThat(map.get("b")).isNull();
    assertThat(map.get(RespNull.NULL)).isNull();
    assertThat(map.toMap().values()).extracting(RespValue::asLong).containsExactly(1L, 5L, 3L, 4L);
    assertThat(RespMap.of(map.toMap()).asList()).hasSize(8).endsWith(RespInteger.of(4));
    assertThat(parse("%2/+b/:1/$1/a/:2/").asMap().toStringMap())
        .containsExactly(Map.entry("b", RespInteger.of(1)), Map.entry("a", RespInteger.of(2)));
    assertThat(parse("%1/+a/:1/").asMap().get("a")).isEqualTo(RespInteger.of(1));
    assertThatThrownBy(() -> map.key(5)).isInstanceOf(IndexOutOfBoundsException.class);
  }

  @Test
  void bulkStringsSortByUnsignedBytes() {
    assertThat(RespBulkString.of("z"))
        .isLessThan(RespBulkString.of("é"))
        .isGreaterThan(RespBulkString.of("a"));
  }

  @Test
  void anErrorHasACodeAndAMessage() {
    assertThat(
            Stream.of(
                    RespError.of("WRONGTYPE no good"),
                    RespError.of("ERR"),
                    RespError.of(""),
                    RespBulkError.of("E\nx"))
                .map(error -> error.code() + "|" + error.message()))
        .containsExactly("WRONGTYPE|no good", "ERR|", "|", "E|x");
  }

  @ParameterizedTest
  @CsvSource({
    "MOVED 3999 127.0.0.1:6381,false,3999,127.0.0.1,6381",
    "ASK 16383 ::1:65535,true,16383,::1,65535",
    "MOVED 0 [::1]:1,false,0,::1,1",
    "MOVED 1 :6379,false,1,'',6379"
  })
  void aRedirectGivesSlotHostAndPort(String text, boolean ask, int slot, String host, int port) {
    assertThat(RespError.of(text).redirect())
        .contains(new ErrorReply.Redirect(ask, slot, host, port));
  }

  @ParameterizedTest
  @ValueSource(strings = {"ERR x", "MOVED", "MOVED 16384 a:1", "MOVED 1 a:65536", "ASK 1 a"})
  void anyOtherErrorIsNoRedirect(String text) {
    assertThat(RespError.of(text).redirect()).isEmpty();
  }

  @Test
  void toStringIsEscapedAndBounded() {
    assertThat(parse("*7/$8/\r\n\t\"\\\033 ~/%2/+a/,1.5/(2/#t/~0/>1/_/|0/:1/=5/txt:a/!1/\177/"))
        .hasToString(
            "[\"\\r\\n\\t\\\"\\\\\\x1b ~\", {+\"a\": double(1.5), (\"2\": true}, set[], push[null], attributed[{}, 1], =txt:\"a\", !\"\\x7f\"]");
    assertThat(List.of(parse("%0/").toString(), parse("|0/#f/").toString()))
        .containsExactly("{}", "attributed[{}, false]");
    assertThat(RespBulkString.of("x".repeat(128)).toString()).hasSize(130);
    assertThat(RespBulkString.of("x".repeat(1_000_000)))
        .hasToString("\"" + "x".repeat(128) + "\"... (1000000 bytes)");
    assertThat(RespArray.of(Collections.nCopies(100_000, RespNull.NULL)).toString())
        .hasSizeBetween(200, 400)
        .endsWith("...");
  }

  @Test
  void aValue100000DeepNeedsNoStack() throws Exception {
    var task =
        new FutureTask<Void>(
            () -> {
              RespValue deep = deep(1);
              assertThat(deep.equals(deep(1))).isTrue();
              assertThat(deep.equals(deep(2))).isFalse();
              assertThat(deep.hashCode()).isEqualTo(deep(1).hashCode());
              assertThat(deep.toString()).hasSizeLessThan(400);
              assertThat(RespEncoder.RESP2.toBytes(deep))
                  .hasSize((int) new RespWriter(RespVersion.RESP2).value(deep).pendingBytes());
              var parser = new RespParser(RespLimits.builder().maxDepth(100_000).build());
              var twice =
                  ByteBuffer.wrap(latin1(latin1(RespEncoder.RESP3.toBytes(deep)).repeat(2)));
              assertThat(List.of(parser.parse(twice), parser.parse(twice))).allMatch(deep::equals);
            },
            null);
    new Thread(null, task, "small stack", 256 << 10).start();
    task.get();
  }

  private static RespValue deep(int leaf) {
    RespValue value = RespInteger.of(leaf);
    for (int level = 0; level < 100_000; level++) {
      value =
          switch (level % 3) {
            case 0 -> RespArray.of(value, RespNull.NULL);
            case 1 -> RespMap.of(RespNull.NULL, value);
            default -> RespAttributed.of(RespMap.of(), value);
          };
    }
    return value;
  }
}
