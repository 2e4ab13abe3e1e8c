package io.respcodec.command;

import static io.respcodec.command.Requests.multibulk;
import static io.respcodec.command.Requests.replyOf;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class NumberArgumentsTest {
  @ParameterizedTest
  @ValueSource(
      longs = {
        0,
        7,
        -7,
        10,
        -10,
        1234567890123456789L,
        Long.MAX_VALUE,
        Long.MIN_VALUE,
        Long.MIN_VALUE + 1
      })
  void anyLongIsRead(long number) {
    String text = Long.toString(number);
    placesOf(text).forEach(command -> assertThat(command.asLong(1)).isEqualTo(number));
    assertThat(Command.parseLong(latin1(text))).isEqualTo(number);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "-",
        "+1",
        "01",
        "00",
        "-0",
        "-01",
        " 1",
        "1 ",
        "1.0",
        "1e1",
        "1/",
        "1:",
        "--1",
        "9223372036854775808",
        "-9223372036854775809",
        "9999999999999999999",
        "18446744073709551617"
      })
  void anIntegerHasNoPlusLeadingZeroSpaceOrOverflow(String text) {
    String error = "ERR value is not an integer or out of range";
    placesOf(text)
        .forEach(command -> assertThat(replyOf(() -> command.asLong(1))).isEqualTo(error));
    assertThat(replyOf(() -> Command.parseLong(latin1(text)))).isEqualTo(error);
  }

  @ParameterizedTest
  @CsvSource({
    "0,0",
    "-0,-0.0",
    "+1,1",
    "007,7",
    "1.,1",
    ".5,0.5",
    "-.5,-0.5",
    "1.25,1.25",
    "1e2,100",
    "1.E+2,100",
    "25e-1,2.5",
    "0.0e999,0",
    "-0e-999,-0.0",
    "5e-324,4.9e-324",
    "1.7976931348623157e308,1.7976931348623157e308",
    "inf,Infinity",
    "+INF,Infinity",
    "-Infinity,-Infinity",
    "0x10,16",
    "-0X1.8P1,-3",
    "0x.8,0.5",
    "0xf.,15",
    "0x1e,30",
    "0x0,0",
    "-0x0.0p9,-0.0"
  })
  void aDoubleIsWhatStrtodTakes(String text, String javaText) {
    Double expected = Double.valueOf(javaText);
    placesOf(text)
        .forEach(command -> assertThat(Double.valueOf(command.asDouble(1))).isEqualTo(expected));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "+",
        ".",
        "-.",
        ".e1",
        "e1",
        "1e",
        "1e+",
        "1e1x",
        "1x1",
        "1..",
        " 1",
        "1 ",
        "1d",
        "1f",
        "nan",
        "-NaN",
        "in",
        "infi",
        "infx",
        "1e309",
        "-1e309",
        "1e-400",
        "0.01e-400",
        "0x",
        "0x.",
        "0x1p",
        "0x1p9999",
        "0x1p-9999",
        "-0x0.1p-9999"
      })
  void aDoubleHasNoSpaceNanOrNumberOutOfRange(String text) {
    placesOf(text)
        .forEach(
            command ->
                assertThat(replyOf(() -> command.asDouble(1)))
                    .isEqualTo("ERR value is not a valid float"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"0", "007", "9223372036854775808", "18446744073709551615"})
  void aCursorIsUnsigned(String text) {
    placesOf(text)
        .forEach(
            command -> assertThat(command.asCursor(1)).isEqualTo(Long.parseUnsignedLong(text)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "-1", " 1", "1x", "18446744073709551616", "36893488147419103232"})
  void aCursorHasOnlyDigitsAndFitsIn64Bits(String text) {
    placesOf(text)
        .forEach(
            command ->
                assertThat(replyOf(() -> command.asCursor(1))).isEqualTo("ERR invalid cursor"));
  }

  /** Puts the text at a buffer's end, within a request, and beside bytes that could extend it. */
  private static Stream<Command> placesOf(String text) {
    return Stream.of(
        Command.of("X", text),
        Requests.view(multibulk("X", text)),
        Command.of("1", text, "1"),
        Command.of("-", text, "-"),
        Command.of(".", text, "."));
  }
}
