package io.respcodec.decode;

import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.respcodec.Incomplete;
import io.respcodec.RespArray;
import io.respcodec.RespBoolean;
import io.respcodec.RespBulkString;
import io.respcodec.RespDouble;
import io.respcodec.RespError;
import io.respcodec.RespInteger;
import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.RespSimpleString;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.encode.RespEncoder;
import java.io.Closeable;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ReaderContractTest {
  private final RespParser parser = new RespParser();
  private final RespTokenizer tokens = new RespTokenizer();

  @Test
  void aParserStaysFailedUntilItIsReset() {
    ByteBuffer buffer = wire(":1\r\n*2\r\n$3\r\nab");
    assertThat(parser.parse(buffer)).isEqualTo(RespInteger.of(1));
    assertThat(parser.parse(buffer)).isEqualTo(Incomplete.INSTANCE);
    var failure = catchThrowableOfType(RespProtocolException.class, () -> parser.parse(wire("cd")));
    assertThat(failure.kind()).isEqualTo(RespProtocolException.Kind.MALFORMED);
    assertThat(failure.offset()).isEqualTo(15);
    assertThat(failure.detail()).isEqualTo("expected CRLF after the payload but found 'd'");
    assertThatThrownBy(() -> parser.parse(wire(":2\r\n")))
        .isNotSameAs(failure)
        .hasToString(failure.toString());
    assertThatThrownBy(parser::endOfInput).isNotSameAs(failure).hasToString(failure.toString());
    assertThat(parser.offset()).isEqualTo(4);
    parser.reset();
    assertThat(parser.parse(wire("#t\r\n"))).isEqualTo(RespBoolean.of(true));
    assertThat(parser.offset()).isEqualTo(4);
  }

  @Test
  void aTokenizerStaysFailedUntilItIsReset() {
    var failure =
        catchThrowableOfType(RespProtocolException.class, () -> tokens.skip(wire("*?\r\n,1x")));
    assertThatThrownBy(() -> tokens.next(wire(":2\r\n")))
        .isNotSameAs(failure)
        .hasToString(failure.toString());
    tokens.reset();
    assertThat(tokens.next(wire(",2e0\r\n"))).isEqualTo(RespToken.DOUBLE);
    assertThat(tokens.doubleValue()).isEqualTo(2);
    assertThat(tokens.frameEnded()).isTrue();
    assertThat(tokens.offset()).isEqualTo(6);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"*2\r\n:1\r\n", "+abc", "$5\r\nab", ",12", "%?\r\n+a\r\n", "$?\r\n;1\r\na\r\n"})
  void resetForgetsAnUnfinishedFrame(String unfinished) {
    assertThat(parser.parse(wire(unfinished))).isEqualTo(Incomplete.INSTANCE);
    parser.reset();
    assertThat(parser.parse(wire("*2\r\n,3e0\r\n-"))).isEqualTo(Incomplete.INSTANCE);
    assertThat(parser.parse(wire("x"))).isEqualTo(Incomplete.INSTANCE);
    assertThat(parser.parse(wire("y\r\n")))
        .isEqualTo(RespArray.of(RespDouble.of(3), RespError.of("xy")));
  }

  @Test
  void theVersionChangesBetweenFramesOnly() {
    RespLimits tight = RespLimits.builder().maxBulkLength(1).build();
    assertThat(parser.parse(wire("$2\r\nab\r\n"))).isEqualTo(RespBulkString.of("ab"));
    assertThatThrownBy(() -> parser.limits(tight).parse(wire("$2\r\nab\r\n")))
        .hasMessageContaining("maxBulkLength");
    assertThatThrownBy(() -> tokens.limits(tight).next(wire("$2\r\nab\r\n")))
        .hasMessageContaining("maxBulkLength");
    var inside = new RespParser();
    assertThat(inside.parse(wire("*"))).isEqualTo(Incomplete.INSTANCE);
    assertThatThrownBy(() -> inside.version(RespVersion.RESP2))
        .hasMessage("the version can change only between frames");
  }

  /** Each frame breaks one limit, in its last value, which starts at the {@code ^}. */
  @ParameterizedTest
  @CsvSource({
    "maxBulkLength, *2/+abc/^$10/0123456789/",
    "maxBulkLength, *?/+abc/^$?/;2/ab/;0/./",
    "maxLineLength, *2/$2/ab/^+abc/",
    "maxElements, *1/*1/^*2/_/_/",
    "maxElements, *?/$1/a/^_/./",
    "maxDepth, *2/+abc/^*0/",
    "maxFrameLength, *2/+abc/^_/"
  })
  void limitsChangeAtAnyByteAndHoldFromThenOn(String limit, String text) {
    RespLimits tight =
        (switch (limit) {
              case "maxBulkLength" -> RespLimits.builder().maxBulkLength(1);
              case "maxLineLength" -> RespLimits.builder().maxLineLength(1);
              case "maxElements" -> RespLimits.builder().maxElements(1);
              case "maxDepth" -> RespLimits.builder().maxDepth(1);
              default -> RespLimits.builder().maxFrameLength(1);
            })
            .build();
    int offender = text.replace("/", "\r\n").indexOf('^');
    String frame = text.replace("/", "\r\n").replace("^", "");
    for (int cut = 1; cut <= offender; cut++) {
      ByteBuffer rest = wire(frame.substring(cut));
      parser.reset();
      parser.limits(RespLimits.DEFAULT).parse(wire(frame.substring(0, cut)));
      assertThatThrownBy(() -> parser.limits(tight).parse(rest)).hasMessageContaining(limit);
      if (!limit.equals("maxFrameLength")) {
        tokens.reset();
        tokens.limits(RespLimits.DEFAULT).skip(wire(frame.substring(0, cut)));
        assertThatThrownBy(() -> tokens.limits(tight).skip(rest.clear()))
            .hasMessageContaining(limit);
      }
      tokens.reset();
      tokens.limits(RespLimits.DEFAULT).skip(wire(frame.substring(0, cut)));
      assertThat(tokens.limits(tight).limits(RespLimits.DEFAULT).skip(rest.clear())).isTrue();
    }
    parser.reset();
    parser.limits(RespLimits.builder().maxBulkLength(1).build()).parse(wire("$1"));
    assertThat(parser.limits(RespLimits.DEFAULT).parse(wire("0\r\n0123456789\r\n")))
        .isEqualTo(RespBulkString.of("0123456789"));
  }

  @Test
  @SuppressWarnings("try")
  void endOfInputCanCloseATryWithResourcesThatFailed() {
    var failure =
        catchThrowableOfType(
            RespProtocolException.class,
            () -> {
              try (Closeable unused = parser::endOfInput) {
                parser.parse(wire("?"));
              }
            });
    assertThat(((RespProtocolException) failure.getSuppressed()[0]).reply())
        .isEqualTo(failure.reply());
  }

  @Test
  void thePeerIsNotToldWhichSettingToRaise() {
    parser.limits(RespLimits.builder().maxFrameLength(2).build());
    var failure =
        catchThrowableOfType(RespProtocolException.class, () -> parser.parse(wire("+ab")));
    assertThat(failure).hasMessageContaining("raise RespLimits.maxFrameLength");
    assertThat(failure.reply().text())
        .isEqualTo("ERR Protocol error: expected at most 2 bytes in a frame but found more");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 100})
  void theCommonestRepliesAreSharedInstances(int readSize) {
    assertThat(Reading.PARSER.read("+OK\r\n#t\r\n", RespLimits.DEFAULT, readSize).values())
        .satisfiesExactly(
            ok -> assertThat(ok).isSameAs(RespSimpleString.OK),
            yes -> assertThat(yes).isSameAs(RespBoolean.of(true)));
  }

  @Test
  void skipPassesOverOneElementWithItsAttributes() {
    ByteBuffer first = wire("*3\r\n|1\r\n+a\r\n:1\r\n*2\r\n$3\r\nab");
    assertThat(tokens.next(first)).isEqualTo(RespToken.ARRAY);
    assertThat(tokens.skip(first)).isFalse();
    ByteBuffer second = wire("c\r\n:1\r\n:2\r\n:3\r\n");
    assertThat(tokens.skip(second)).isTrue();
    assertThat(tokens.frameEnded()).isFalse();
    assertThat(tokens.next(second)).isEqualTo(RespToken.INTEGER);
    assertThat(tokens.longValue()).isEqualTo(2);
    assertThat(tokens.skip(second)).isTrue();
    assertThat(tokens.frameEnded()).isTrue();
  }

  @Test
  void aPieceLiesInTheCallersBufferAndKnowsItsWholeLength() {
    assertThat(tokens.next(wire("$10\r\nabc"))).isEqualTo(RespToken.BULK_STRING);
    assertThat(List.of(tokens.start(), tokens.length(), tokens.count())).containsExactly(5, 3, 10);
    assertThat(tokens.lastPiece()).isFalse();
    assertThat(tokens.skip(wire("defghij\r\n"))).isTrue();
    assertThat(tokens.next(wire("+OK\r\n"))).isEqualTo(RespToken.SIMPLE_STRING);
    assertThat(tokens.count()).isEqualTo(-1);
    assertThat(tokens.next(wire(":12\r\n"))).isEqualTo(RespToken.INTEGER);
    assertThat(tokens.length()).isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {999, 32_767, 32_768, 32_769, 99_999, 100_000, 1_000_000})
  void longStringsAndLinesSurviveAnyReadSize(int length) {
    String text =
        new Random(length)
            .ints(length, 'a', 'z')
            .collect(StringBuilder::new, StringBuilder::appendCodePoint, StringBuilder::append)
            .toString();
    for (int readSize : new int[] {1000, 16_384, 40_000, Integer.MAX_VALUE}) {
      for (Reading reading : List.of(Reading.PARSER, Reading.TOKENIZER)) {
        assertThat(
                reading
                    .read(
                        ("$" + length + "\r\n" + text + "\r\n+" + text + "\r\n").repeat(2),
                        RespLimits.DEFAULT,
                        readSize)
                    .values())
            .containsExactly(
                RespBulkString.of(text),
                RespSimpleString.of(text),
                RespBulkString.of(text),
                RespSimpleString.of(text));
      }
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {255, 256, 257, 5000, 100_001})
  void wideAggregatesKeepEveryElement(int count) {
    RespValue array =
        RespArray.of(
            IntStream.range(0, count)
                .mapToObj(i -> i % 3 == 0 ? RespInteger.of(i) : RespBulkString.of("e" + i))
                .toList());
    String wire = latin1(RespEncoder.RESP3.toBytes(RespArray.of(array, array)));
    for (int readSize : new int[] {1000, Integer.MAX_VALUE}) {
      assertThat(Reading.PARSER.read(wire, RespLimits.DEFAULT, readSize).values())
          .containsExactly(RespArray.of(array, array));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ' ',
      quoteCharacter = '"',
      value = {
        "$-2 \"expected -1, the only negative length but found '2'\"",
        "$-11 \"expected CRLF after -1 but found '1'\"",
        ":x \"expected a digit but found 'x'\"",
        ":1x \"expected a digit or CRLF but found 'x'\"",
        "_x \"expected CRLF but found 'x'\"",
        "#x \"expected 't' or 'f' but found 'x'\"",
        ":99999999999999999999 \"expected an integer of 64 bits but found a larger one\"",
        "é \"but found '\\xe9'\""
      })
  void anErrorSaysWhatWasExpectedAndWhatWasFound(String input, String detail) {
    assertThatThrownBy(() -> parser.parse(wire(input))).hasMessageContaining(detail);
  }
}
