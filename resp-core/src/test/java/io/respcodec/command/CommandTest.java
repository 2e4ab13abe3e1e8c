package io.respcodec.command;

import static io.respcodec.command.Requests.arguments;
import static io.respcodec.command.Requests.command;
import static io.respcodec.command.Requests.multibulk;
import static io.respcodec.command.Requests.replyOf;
import static io.respcodec.command.Requests.view;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.RespBulkString;
import io.respcodec.RespProtocolException;
import io.respcodec.RespVersion;
import io.respcodec.encode.RespWriter;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class CommandTest {
  private final RespWriter out = new RespWriter(RespVersion.RESP3);

  @Test
  void anArgumentIsReadAsBytesAValueOrUtf8() {
    Command command = view("SET \u00c3\u00a9\u00ff\n");
    assertThat(command.length(1)).isEqualTo(3);
    assertThat(command.value(1)).isEqualTo(RespBulkString.of(latin1("\u00c3\u00a9\u00ff")));
    assertThat(command.string(1)).isEqualTo("é\ufffd");
    assertThat(arguments(Command.of("é", "", "b"))).containsExactly("\u00c3\u00a9", "", "b");
  }

  @ParameterizedTest
  @ValueSource(ints = {-1, 2})
  void anIndexOutsideTheArgumentsIsRefused(int index) {
    Command command = view("GET k\n");
    assertThatThrownBy(() -> command.length(index)).isInstanceOf(IndexOutOfBoundsException.class);
    assertThatThrownBy(() -> command.start(index)).isInstanceOf(IndexOutOfBoundsException.class);
    assertThatThrownBy(() -> command.is(index, "k")).isInstanceOf(IndexOutOfBoundsException.class);
  }

  @Test
  void aCommandNeedsAName() {
    assertThatThrownBy(() -> Command.of(new String[0])).hasMessage("a command needs a name");
  }

  @ParameterizedTest
  @CsvSource({
    "gEt,GeT,true",
    "az,AZ,true",
    "GET,GE,false",
    "GE,GET,false",
    "GET,SET,false",
    "GET,GEX,false",
    "@,`,false",
    "[,{,false",
    "é,É,false",
    "k,\u212a,false"
  })
  void onlyAsciiLettersAreComparedIgnoringCase(String argument, String word, boolean same) {
    assertThat(view("X " + argument + "\n").is(1, word)).isEqualTo(same);
  }

  @ParameterizedTest
  @CsvSource({"post,true", "HOST:,true", "Host,false", "GET,false"})
  void theLinesOfAnHttpRequestAreRecognised(String name, boolean http) {
    assertThat(Command.of(name, "x").looksLikeHttp()).isEqualTo(http);
  }

  @Test
  void aCopyOutlivesTheBufferAndTheParser() {
    var parser = new CommandParser();
    Command copy = view(parser, multibulk("SET", "", "value", "k")).copy();
    parser.command().buffer().clear().put(new byte[40]);
    view(parser, "OTHER\n");
    assertThat(arguments(copy)).containsExactly("SET", "", "value", "k");
  }

  @Test
  void commandsAreEqualWhenTheirArgumentsAre() {
    assertThat(view("GET \"k\"\n"))
        .isEqualTo(Command.of("GET", "k"))
        .hasSameHashCodeAs(Command.of("GET", "k"))
        .isNotEqualTo(Command.of("get", "k"))
        .isNotEqualTo(Command.of("GE", "Tk"))
        .isNotEqualTo(Command.of("GET"))
        .isNotEqualTo("GET k")
        .doesNotHaveSameHashCodeAs(Command.of("GET", "j"));
  }

  @Test
  void anInlineCommandIsForwardedAsMultibulk() {
    view("SET \"a\\r\\n\" ''\n").writeTo(out);
    assertThat(Requests.written(out)).isEqualTo("*3\r\n$3\r\nSET\r\n$3\r\na\r\n\r\n$0\r\n\r\n");
  }

  @Test
  void aTruncatedArgumentIsNeverTakenForAWholeOne() {
    Command command = view(new CommandParser().truncateArguments(3), "SET 12345 123\n");
    for (Command each : List.of(command, command.copy())) {
      assertThat(arguments(each)).containsExactly("SET", "123", "123");
      assertThat(each.wireLength(1)).isEqualTo(5);
      assertThat(each.is(0, "set")).isTrue();
      assertThat(each.is(1, "123") || each.is(1, "12345")).isFalse();
      assertThat(each.asLong(2)).isEqualTo(123);
      assertThat(replyOf(() -> each.asLong(1))).contains("not an integer");
      assertThat(replyOf(() -> each.asDouble(1))).contains("not a valid float");
      assertThatThrownBy(() -> each.writeTo(out)).hasMessage("argument 1 was truncated to 3 bytes");
    }
    assertThat(out.pendingBytes()).isZero();
  }

  @Test
  void toStringIsShortEscapedAndShowsNoArgument() {
    assertThat(Command.of("AUTH", "user", "s3cret")).hasToString("AUTH (2 more)");
    assertThat(command("a\n\u00ff")).hasToString("a\\n\\xff (0 more)");
    assertThat(Command.of("x".repeat(65))).hasToString("x".repeat(64) + " (0 more)");
    var parser = new CommandParser();
    Command stale = view(parser, "A\n");
    parser.reset();
    assertThat(stale).hasToString("(no command)");
  }

  static Stream<Arguments> lines() {
    return Stream.of(
        Arguments.of("a", List.of("a")),
        Arguments.of("a\nb\0c", List.of("a", "b\0c")),
        Arguments.of("\"a\"", List.of("a")),
        Arguments.of("'a' b", List.of("a", "b")),
        Arguments.of("\"\\x4a\"", List.of("J")),
        Arguments.of("\"\\xg1\\x1g\\y41\"", List.of("xg1x1gy41")),
        Arguments.of("\"\\x\"", List.of("x")),
        Arguments.of("'\\\"' \"\\'\"", List.of("\\\"", "'")));
  }

  @ParameterizedTest
  @MethodSource("lines")
  void aLineIsSplitByTheQuotingRulesIntoACommandOfItsOwn(String line, List<String> words) {
    byte[] bytes = latin1(line);
    Command command = Command.parseLine(bytes).orElseThrow();
    Arrays.fill(bytes, (byte) 0);
    assertThat(arguments(command)).isEqualTo(words);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", " \t\r\n\f\u000b"})
  void aLineWithoutWordsIsNoCommand(String line) {
    assertThat(Command.parseLine(latin1(line))).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"\"", "a 'b", "\"\\", "'\\", "\"\\x", "\"\\x4", "\"\\x41"})
  void aLineThatEndsInsideQuotesIsRefusedAtItsEnd(String line) {
    assertThatThrownBy(() -> Command.parseLine(latin1(line)))
        .isInstanceOf(RespProtocolException.class)
        .hasMessageEndingWith("found the end of the line at offset " + line.length());
  }
}
