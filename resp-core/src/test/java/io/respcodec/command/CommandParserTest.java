package io.respcodec.command;

import static io.respcodec.command.Requests.multibulk;
import static io.respcodec.command.Requests.read;
import static io.respcodec.command.Requests.view;
import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.respcodec.RespProtocolException;
import io.respcodec.RespProtocolException.Kind;
import io.respcodec.command.Requests.Failure;
import io.respcodec.command.Requests.Outcome;
import io.respcodec.command.Requests.Seen;
import io.respcodec.testing.Buffers;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class CommandParserTest {
  private final CommandParser parser = new CommandParser();

  @Test
  void aPipelineMixesBothFormsAndPassesOverEmptyRequests() {
    Outcome outcome =
        read(
            "PING\r\n\r\n*0\r\n*2\r\n$3\r\nGET\r\n$0\r\n\r\n*-9223372036854775808\r\nA 'b c'\n*1\r\n$2\r\n\r\n\r\n\n");
    assertThat(outcome.arguments())
        .containsExactly(List.of("PING"), List.of("GET", ""), List.of("A", "b c"), List.of("\r\n"));
    assertThat(outcome.commands()).map(Seen::offset).containsExactly(6L, 31L, 62L, 74L);
    assertThat(outcome.failure()).isNull();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 9, 10, 99, 100, 999, 1000, 32_750, 32_768, 99_999, 100_000})
  void anArgumentOfAnyLengthArrivesWhole(int length) {
    String value = "0123456".repeat(length).substring(0, length);
    assertThat(read(multibulk("SET", value, "k") + multibulk("X")).arguments())
        .containsExactly(List.of("SET", value, "k"), List.of("X"));
  }

  @ParameterizedTest
  @ValueSource(ints = {9, 10, 16, 17, 33, 100, 2049})
  void anyNumberOfArgumentsArrivesInOrder(int count) {
    String[] words = IntStream.range(0, count).mapToObj(Integer::toString).toArray(String[]::new);
    assertThat(read(multibulk(words).repeat(2) + String.join(" ", words) + "\n").arguments())
        .isEqualTo(Collections.nCopies(3, List.of(words)));
  }

  static Stream<Arguments> malformed() {
    String count = "invalid multibulk length";
    String length = "invalid bulk length";
    String crlf = "invalid CRLF in request";
    String quotes = "unbalanced quotes in request";
    return Stream.of(
        Arguments.of("*x", 1, "expected a digit but found 'x'", count),
        Arguments.of("*1\n", 2, "expected a digit or CRLF but found '\\n'", count),
        Arguments.of("*01\r\n$1\r\na\r\n", 2, "expected CRLF after 0 but found '1'", count),
        Arguments.of("*-0", 2, "expected a digit from 1 to 9 but found '0'", count),
        Arguments.of(
            "*-9223372036854775809", 20, "expected the end of a 64-bit count but found '9'", count),
        Arguments.of("*1\rX$1\r\na\r\n", 3, "expected LF after CR but found 'X'", crlf),
        Arguments.of("*1\r\n:1\r\na\r\n", 4, "expected '$' but found ':'", "expected '$', got ':'"),
        Arguments.of(
            "*1\r\n\u00ff", 4, "expected '$' but found '\\xff'", "expected '$', got '\u00ff'"),
        Arguments.of("*1\r\n\n", 4, "expected '$' but found '\\n'", "expected '$', got ' '"),
        Arguments.of("*1\r\n$-1\r\n", 5, "expected a digit but found '-'", length),
        Arguments.of("*1\r\n$01\r\na\r\n", 6, "expected CRLF after 0 but found '1'", length),
        Arguments.of("*1\r\n$1\rXa\r\n", 7, "expected LF after CR but found 'X'", crlf),
        Arguments.of("*1\r\n$1\r\nab\n", 9, "expected CRLF after the argument but found 'b'", crlf),
        Arguments.of("*1\r\n$1\r\na\r\r", 10, "expected LF after CR but found '\\r'", crlf),
        Arguments.of(
            "a \"b\n",
            4,
            "unbalanced quotes: expected a closing \" but found the end of the line",
            quotes),
        Arguments.of(
            "a 'b'c\n",
            5,
            "unbalanced quotes: expected a space after the closing ' but found 'c'",
            quotes));
  }

  @ParameterizedTest
  @MethodSource("malformed")
  void malformedInputNamesItsFirstWrongByteAfterEarlierCommandsAreDelivered(
      String bad, int at, String detail, String reply) {
    Outcome outcome = read(multibulk("PING") + bad);
    assertThat(outcome.arguments()).containsExactly(List.of("PING"));
    assertThat(outcome.failure())
        .isEqualTo(
            new Failure(
                Kind.MALFORMED,
                14 + at,
                detail + " at offset " + (14 + at),
                "ERR Protocol error: " + reply));
  }

  @ParameterizedTest
  @ValueSource(strings = {"*2\r\n$3\r\nGET\r\n$1\r\nk\r\n", "GET k\r\n"})
  void anEndInsideARequestIsTruncation(String request) {
    for (int length = 1; length < request.length(); length++) {
      Failure failure = read("A\n" + request.substring(0, length)).failure();
      assertThat(failure.kind()).isEqualTo(Kind.TRUNCATED);
      assertThat(failure.offset()).isEqualTo(2 + length);
      assertThat(failure.message()).contains("the command that starts at offset 2");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"*2\r\n$1\r\na\r\n!", "*2\r\n$1\r\na\r\n"})
  void aFailureSticksUntilReset(String bad) {
    Throwable failure =
        catchThrowableOfType(
            RespProtocolException.class,
            () -> {
              view(parser, "A\n");
              parser.parse(wire("*2\r\n"));
              parser.parse(wire(bad.substring(4)));
              parser.endOfInput();
            });
    assertThatThrownBy(() -> parser.parse(wire(multibulk("A"))))
        .isNotSameAs(failure)
        .hasToString(failure.toString());
    assertThatThrownBy(parser::endOfInput).isNotSameAs(failure).hasToString(failure.toString());
    assertThatThrownBy(parser::command).isInstanceOf(IllegalStateException.class);
    assertThat(parser.offset()).isEqualTo(2);
    parser.reset();
    assertThat(view(parser, "B c\n")).isEqualTo(Command.of("B", "c"));
    assertThat(parser.offset()).isEqualTo(4);
  }

  @Test
  void resetForgetsHalfARequestAndTheLastCommand() {
    assertThat(parser.parse(wire("*2\r\n$3\r\nGE"))).isFalse();
    parser.reset();
    assertThat(view(parser, "B\n")).isEqualTo(Command.of("B"));
    assertThat(parser.offset()).isEqualTo(2);
    parser.reset();
    assertThatThrownBy(parser::command).hasMessage("there is no command until parse returns true");
  }

  @Test
  void thereIsNoCommandAfterAnIncompleteParse() {
    view(parser, multibulk("A"));
    assertThat(parser.parse(wire(""))).isFalse();
    assertThatThrownBy(parser::command).isInstanceOf(IllegalStateException.class);
  }

  @Test
  void theRestOfAnArgumentIsNotTakenForARequest() {
    assertThat(parser.parse(wire("*1\r\n$11\r\n"))).isFalse();
    assertThat(view(parser, multibulk("A") + "\r\n")).isEqualTo(Command.of(multibulk("A")));
  }

  @ParameterizedTest
  @EnumSource
  void aWholeCommandIsAViewOfTheCallersBuffer(Buffers kind) {
    ByteBuffer buffer =
        kind.of(latin1(multibulk("GET", "k") + "GET k\n" + multibulk("GET", "k".repeat(100_000))));
    int start = buffer.position();
    for (int place : new int[] {17, 24, 48}) {
      assertThat(parser.parse(buffer)).isTrue();
      assertThat((Object) parser.command().buffer()).isSameAs(buffer);
      assertThat(parser.command().start(1)).isEqualTo(start + place);
    }
  }

  @Test
  void aNulHidesTheLineEndOfItsOwnRequestOnly() {
    assertThat(parser.parse(wire("a\0\nb\n"))).isFalse();
    parser.reset();
    assertThat(view(parser, "b\n")).isEqualTo(Command.of("b"));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 3, 4, 5, 6})
  void truncationKeepsTheStartOfEachArgumentAndItsFullLength(int kept) {
    Outcome outcome =
        read(
            () -> new CommandParser().truncateArguments(kept),
            multibulk("SET", "", "value", "last") + "SET '' value last\n");
    List<String> starts =
        Stream.of("SET", "", "value", "last")
            .map(word -> word.substring(0, Math.min(kept, word.length())))
            .toList();
    assertThat(outcome.commands())
        .containsExactly(
            new Seen(starts, List.of(3, 0, 5, 4), 40), new Seen(starts, List.of(3, 0, 5, 4), 58));
  }

  @Test
  void aTruncatedArgumentIsStillCheckedToItsEnd() {
    Failure failure =
        read(() -> new CommandParser().truncateArguments(1), "*1\r\n$4\r\nabcde\r\n").failure();
    assertThat(failure.message())
        .isEqualTo("expected CRLF after the argument but found 'e' at offset 12");
  }

  @Test
  void truncationChangesOnlyBetweenRequests() {
    view(parser, "A\n");
    assertThat(parser.truncateArguments(9)).isSameAs(parser);
    assertThatThrownBy(parser::command).isInstanceOf(IllegalStateException.class);
    assertThatThrownBy(() -> parser.truncateArguments(-1)).hasMessage("cannot keep -1 bytes");
    assertThat(parser.parse(wire("*"))).isFalse();
    assertThatThrownBy(() -> parser.truncateArguments(1))
        .hasMessage("the truncation can change only between frames");
  }

  @Test
  void aParserThatRefusesInlineRequestsStillPassesOverEmptyLines() {
    String stream = "\n\r\n" + multibulk("A") + "FLUSHALL\r\n";
    Requests.Outcome outcome = Requests.read(() -> new CommandParser().acceptInline(false), stream);
    assertThat(outcome.arguments()).containsExactly(List.of("A"));
    assertThat(outcome.failure().message())
        .isEqualTo("expected '*', as inline requests are refused, but found 'F' at offset 14");
  }
}
