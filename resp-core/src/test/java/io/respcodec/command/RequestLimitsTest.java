package io.respcodec.command;

import static io.respcodec.command.Requests.multibulk;
import static io.respcodec.command.Requests.read;
import static io.respcodec.command.Requests.view;
import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException.Kind;
import io.respcodec.command.Requests.Failure;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RequestLimitsTest {
  @Test
  void anArgumentMayBeAsLongAsMaxBulkLengthAndNoLonger() {
    RespLimits limits = RespLimits.builder().maxBulkLength(12).build();
    assertThat(read(limits, multibulk("x".repeat(12))).failure()).isNull();
    assertThat(read(limits, multibulk("x".repeat(13))).failure())
        .isEqualTo(refusal(6, "12 bytes in an argument", "maxBulkLength", "invalid bulk length"));
  }

  @Test
  void aRequestMayHaveMaxElementsArgumentsAndNoMore() {
    RespLimits limits = RespLimits.builder().maxElements(2).build();
    assertThat(read(limits, multibulk("a", "b")).failure()).isNull();
    assertThat(read(limits, multibulk("a", "b", "c")).failure())
        .isEqualTo(refusal(1, "2 arguments", "maxElements", "invalid multibulk length"));
  }

  @Test
  void aLineMayHaveMaxInlineLengthBytesBeforeItsLfAndNoMore() {
    RespLimits limits = RespLimits.builder().maxInlineLength(5).build();
    assertThat(read(limits, "abcde\nabcd\r\n").arguments())
        .containsExactly(List.of("abcde"), List.of("abcd"));
    assertThat(read(limits, "a\nabcdef\n").failure())
        .isEqualTo(
            refusal(
                7, "5 bytes in an inline request", "maxInlineLength", "too big inline request"));
    assertThat(read(limits, "a\0\nb\nc\nd\n").failure())
        .isEqualTo(
            refusal(
                5,
                "5 bytes in an inline request, whose LF a NUL hides,",
                "maxInlineLength",
                "too big inline request"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"*2\r\n$3\r\nGET\r\n$5\r\nhello\r\n", "GET hello\r\n"})
  void aRequestMayFillMaxFrameLengthAndNoMore(String request) {
    assertThat(
            read(RespLimits.builder().maxFrameLength(request.length()).build(), request.repeat(3))
                .commands())
        .hasSize(3);
    for (int max = 1; max < request.length(); max++) {
      Failure failure = read(RespLimits.builder().maxFrameLength(max).build(), request).failure();
      assertThat(failure.kind()).isEqualTo(Kind.LIMIT);
      assertThat(failure.message())
          .isEqualTo(message(max, max + " bytes in a request", "maxFrameLength"));
    }
  }

  @Test
  void bytesThatTruncationDropsDoNotCountAsHeld() {
    RespLimits limits = RespLimits.builder().maxFrameLength(14).build();
    assertThat(
            read(() -> new CommandParser(limits).truncateArguments(2), multibulk("x".repeat(100)))
                .arguments())
        .containsExactly(List.of("xx"));
    assertThat(
            read(() -> new CommandParser(limits).truncateArguments(3), multibulk("x".repeat(100)))
                .failure()
                .kind())
        .isEqualTo(Kind.LIMIT);
  }

  @Test
  void theDefaultsAreTheServers() {
    assertThat(read("*1\r\n$536870912\r\n").failure().kind()).isEqualTo(Kind.TRUNCATED);
    assertThat(read("*1\r\n$536870913\r\n").failure())
        .isEqualTo(
            refusal(13, "536870912 bytes in an argument", "maxBulkLength", "invalid bulk length"));
    assertThat(read("x".repeat(65_536) + "\n").failure()).isNull();
    assertThat(read("x".repeat(65_537) + "\n").failure().offset()).isEqualTo(65_536);
  }

  @Test
  void aClientThatHasNotAuthenticatedGetsTheServersTighterLimits() {
    RespLimits limits = RespLimits.UNAUTHENTICATED;
    assertThat(read(limits, "*10\r\n$16384\r\n").failure().kind()).isEqualTo(Kind.TRUNCATED);
    assertThat(read(limits, "*11\r\n").failure())
        .isEqualTo(refusal(2, "10 arguments", "maxElements", "unauthenticated multibulk length"));
    assertThat(read(limits, "*1\r\n$16385").failure())
        .isEqualTo(
            refusal(
                9, "16384 bytes in an argument", "maxBulkLength", "unauthenticated bulk length"));
    assertThat(read(limits, "*x").failure().reply())
        .isEqualTo("ERR Protocol error: invalid multibulk length");
  }

  @Test
  void limitsCanBeWidenedAndTightenedBetweenRequests() {
    RespLimits tight = RespLimits.builder().maxBulkLength(4).build();
    CommandParser parser = new CommandParser().limits(tight);
    assertThatThrownBy(() -> parser.parse(wire(multibulk("longer"))))
        .hasMessageContaining("maxBulkLength");
    parser.reset();
    Command auth = view(parser, multibulk("AUTH"));
    assertThat(parser.limits(RespLimits.DEFAULT)).isSameAs(parser);
    assertThat(auth.string(0)).isEqualTo("AUTH");
    assertThat(view(parser, multibulk("longer")).string(0)).isEqualTo("longer");
  }

  @Test
  void limitsThatWidenInsideARequestHoldForItsRest() {
    String request = multibulk("SET", "k", "x".repeat(20_000));
    for (int cut = 1; cut < request.indexOf("0\r\nx"); cut++) {
      var parser = new CommandParser(RespLimits.UNAUTHENTICATED);
      assertThat(parser.parse(wire(request.substring(0, cut)))).isFalse();
      assertThat(view(parser.limits(RespLimits.DEFAULT), request.substring(cut)).length(2))
          .isEqualTo(20_000);
    }
  }

  @Test
  void limitsThatTightenBelowWhatHasArrivedRefuseTheRequest() {
    for (RespLimits.Builder tight :
        List.of(RespLimits.builder().maxFrameLength(2), RespLimits.builder().maxInlineLength(2))) {
      var parser = new CommandParser();
      assertThat(parser.parse(wire("GET ke"))).isFalse();
      assertThatThrownBy(() -> parser.limits(tight.build()).parse(wire("y\n")))
          .hasMessageContaining("at most 2 bytes");
    }
  }

  @Test
  void anInlineRequestKeepsTheApplicationsLimitsButNotThoseBeforeAuthentication() {
    RespLimits limits = RespLimits.builder().maxElements(2).maxBulkLength(3).build();
    assertThat(read(limits, "GET \"\\x61bc\"\n").failure()).isNull();
    assertThat(read(limits, "a b c\n").failure())
        .isEqualTo(refusal(4, "2 arguments", "maxElements", "too big inline request"));
    assertThat(read(limits, "a bcde\n").failure())
        .isEqualTo(refusal(2, "3 bytes in an argument", "maxBulkLength", "too big inline request"));
    assertThat(
            read(RespLimits.UNAUTHENTICATED, "a ".repeat(11) + "x".repeat(17_000) + "\n").failure())
        .isNull();
  }

  private static Failure refusal(long offset, String what, String setting, String reply) {
    return new Failure(
        Kind.LIMIT, offset, message(offset, what, setting), "ERR Protocol error: " + reply);
  }

  private static String message(long offset, String what, String setting) {
    return "expected at most "
        + what
        + " but found more (raise RespLimits."
        + setting
        + ") at offset "
        + offset;
  }
}
