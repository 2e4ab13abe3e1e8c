package io.respcodec.cli;

import static io.respcodec.testing.Bytes.latin1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.testing.Server;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.api.AbstractStringAssert;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

class EncodeTest {
  private static final String TYPED = "SET k \"é 😀\"\n\nGET k\n";
  private static final String RESP =
      "*3\r\n$3\r\nSET\r\n$1\r\nk\r\n$7\r\né 😀\r\n*2\r\n$3\r\nGET\r\n$1\r\nk\r\n";
  private static final String MARK = Character.toString(0xFEFF);

  static Stream<Arguments> savedForms() {
    return Stream.of("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE")
        .flatMap(
            charset ->
                Stream.of("\n", "\r\n", "\r")
                    .flatMap(
                        ending ->
                            Stream.of("", MARK)
                                .map(
                                    mark ->
                                        Arguments.of(
                                            charset, mark + TYPED.replace("\n", ending)))));
  }

  @ParameterizedTest(name = "{index} {0}")
  @MethodSource("savedForms")
  void everyWayToSaveAFileGivesTheSameCommands(String charset, String text) {
    for (String saved : List.of(text, text.stripTrailing())) {
      byte[] bytes = saved.getBytes(Charset.forName(charset));
      assertThat(Cli.run(bytes, "encode").out()).isEqualTo(RESP);
      assertThat(Cli.run(byteByByte(bytes), "encode").out()).isEqualTo(RESP);
    }
  }

  private static InputStream byteByByte(byte[] bytes) {
    return new ByteArrayInputStream(bytes) {
      @Override
      public synchronized int read(byte[] target, int offset, int length) {
        return super.read(target, offset, Math.min(length, 1));
      }
    };
  }

  @Test
  void commentsJoinedFilesAndADosEndMarkAreNoCommands() {
    assertThat(
            Cli.run((" # it's a note\n" + TYPED + MARK + TYPED + "\032").getBytes(UTF_8), "encode")
                .out())
        .isEqualTo(RESP + RESP);
  }

  @Test
  void quotingIsThatOfRedisCli() {
    assertThat(
            latin1(Cli.run(latin1("X \"\\x00\\xff\\n\" 'a\\'b' \"\" c\\d #e"), "encode").bytes()))
        .isEqualTo(
            "*6\r\n$1\r\nX\r\n$3\r\n\0\377\n\r\n$3\r\na'b\r\n$0\r\n\r\n$3\r\nc\\d\r\n$2\r\n#e\r\n");
  }

  @Test
  void aCodePageIsConvertedOnRequestAndOtherwisePassedOnWithAWarning() {
    byte[] saved = latin1("PING\nECHO caf\351\n");
    assertThat(Cli.run(saved, "encode", "--encoding", "windows-1252").out())
        .endsWith("$5\r\ncafé\r\n");
    Cli.Run unnamed = Cli.run(saved, "encode");
    assertThat(latin1(unnamed.bytes())).endsWith("$4\r\ncaf\351\r\n");
    assertThat(unnamed.err()).contains("line 2 is not UTF-8", "--encoding");
    assertThat(Cli.run(saved, "encode", "--encoding", "nope").exitCode()).isEqualTo(2);
  }

  @Test
  void aBadLineGivesItsNumberAndCauseAfterTheCommandsBeforeIt() {
    Cli.Run run = Cli.run(latin1("PING\r\n\r\nGET \"k\r\nPING\r\n"), "encode");
    assertThat(run.out()).isEqualTo("*1\r\n$4\r\nPING\r\n");
    assertThat(run.err()).contains("line 3, column 7: unbalanced quotes");
    assertThat(run.exitCode()).isEqualTo(1);
  }

  @Test
  void inputThatIsNoTypedCommandsIsRefusedWithTheCause() {
    refusal("*1\r\n$4\r\nPING\r\n").contains("line 1", "RESP already");
    refusal("PING\nSET a\0").contains("line 2, column 6", "NUL");
    refusal("SET\302\240k v").contains("U+00A0");
    refusal("\377\376A\0\n\0\0\330B\0").contains("line 2", "not valid UTF-16LE");
    refusal("\377\376A\0B").contains("line 1", "not valid UTF-16LE");
  }

  private static AbstractStringAssert<?> refusal(String input) {
    Cli.Run run = Cli.run(latin1(input), "encode");
    assertThat(run.exitCode()).isEqualTo(1);
    return assertThat(run.err());
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void aRealServerLoadsAHundredThousandKeys(Server kind, @TempDir Path directory) throws Exception {
    String typed =
        IntStream.range(0, 100_000)
            .mapToObj(i -> "SET key:" + i + " \"value " + i + "\"\n")
            .collect(Collectors.joining());
    try (var server = kind.start(directory)) {
      assertThat(server.pipe(Cli.run(latin1(typed), "encode").bytes()).out())
          .contains("errors: 0, replies: 100000");
      assertThat(server.cli("DBSIZE")).isEqualTo("100000");
      assertThat(server.cli("GET", "key:99999")).isEqualTo("value 99999");
    }
  }

  @Test
  void aNoBreakSpaceAfterAQuoteIsNamed() {
    assertThat(Cli.run(latin1("SET 'a'\302\240b\n"), "encode").err())
        .contains("line 1, column 8", "no-break space");
  }
}
