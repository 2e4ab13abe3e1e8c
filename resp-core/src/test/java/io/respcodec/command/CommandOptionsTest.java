package io.respcodec.command;

import static io.respcodec.command.Requests.replyOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CommandOptionsTest {
  private static final CommandOptions OPTIONS =
      CommandOptions.of(
          "NX | XX", "GET", "EX seconds|PX milliseconds | KEEPTTL", "LIMIT offset count");

  @Test
  void optionsComeInAnyOrderAndCase() {
    CommandOptions.Found found = read("get limit 1 NX px XX nx");
    assertThat(Stream.of("NX", "XX", "get", "EX", "PX", "KEEPTTL", "LIMIT").filter(found::has))
        .containsExactly("NX", "get", "PX", "LIMIT");
    assertThat(found.valueIndex("LIMIT")).isEqualTo(5);
    assertThat(found.valueIndex("PX")).isEqualTo(8);
  }

  @Test
  void theLastRepeatWins() {
    assertThat(read("EX 1 EX 2").valueIndex("EX")).isEqualTo(6);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "NO",
        "NX NO",
        "NX XX",
        "XX GET NX",
        "EX",
        "EX 1 KEEPTTL",
        "KEEPTTL PX 1",
        "LIMIT 1"
      })
  void anUnknownShortOrExcludedOptionIsASyntaxError(String options) {
    assertThat(replyOf(() -> read(options))).isEqualTo("ERR syntax error");
  }

  @ParameterizedTest
  @CsvSource({"'', 2", "1 NX, 2", "nx GET 1 XX, 4", "EX NX 1 a, 4", "GET, 3"})
  void leadingOptionsEndAtTheFirstOperand(String arguments, int end) {
    CommandOptions.Found found =
        OPTIONS.readLeading(Requests.view("ZADD k " + arguments + "\n"), 2);
    assertThat(found.end()).isEqualTo(end);
    assertThat(found.has("NX")).isEqualTo(arguments.startsWith("nx"));
    assertThat(found.has("XX")).isFalse();
  }

  @ParameterizedTest
  @ValueSource(strings = {"NX XX 1 a", "GET EX"})
  void aShortOrExcludedLeadingOptionIsASyntaxError(String arguments) {
    assertThat(replyOf(() -> OPTIONS.readLeading(Requests.view("ZADD k " + arguments + "\n"), 2)))
        .isEqualTo("ERR syntax error");
  }

  @Test
  void askingForAnAbsentOrUndeclaredOptionIsAMistakeOfTheProgram() {
    assertThat(read("").has("NX")).isFalse();
    assertThatThrownBy(() -> read("").valueIndex("EX")).hasMessage("EX was not given");
    CommandOptions.Found bracketed =
        CommandOptions.of("[NX | XX]").read(Command.of("SET", "XX"), 1);
    assertThatThrownBy(() -> bracketed.valueIndex("XX")).hasMessage("XX takes no value");
    assertThatThrownBy(() -> CommandOptions.of("[GET key [key ...]]"))
        .hasMessageContaining("nested or repeated");
    assertThatThrownBy(() -> read("").has("EXAT")).hasMessage("EXAT was not declared");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "A |", "nx", "B | B"})
  void anEmptyOrRepeatedOptionCannotBeDeclared(String group) {
    assertThatThrownBy(() -> CommandOptions.of("NX", group))
        .hasMessage("an option is empty or repeated in \"" + group + "\"");
  }

  private static CommandOptions.Found read(String options) {
    return OPTIONS.read(Requests.view("SET NX XX " + options + "\n"), 3);
  }
}
