package io.respcodec.cli;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.testing.Project;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class DecodeTest {
  static Cli.Run decode(String wire, String... flags) {
    return Cli.run(
        latin1(wire), Stream.concat(Stream.of("decode"), Stream.of(flags)).toArray(String[]::new));
  }

  @Test
  void scalarsReadAsInRedisCli() {
    assertThat(
            decode(
                    "+OK\r\n-ERR no\r\n:-7\r\n$2\r\na\"\r\n$0\r\n\r\n$-1\r\n*0\r\n#t\r\n,1.5\r\n(123\r\n")
                .out())
        .isEqualTo(
            """
            OK
            (error) ERR no
            (integer) -7
            "a\\""
            ""
            (nil)
            (empty array)
            (true)
            (double) 1.5
            (big number) 123
            """);
  }

  @Test
  void aggregatesAreNumberedAndIndented() {
    assertThat(
            decode("*2\r\n%2\r\n+a\r\n:1\r\n+b\r\n~2\r\n+x\r\n+y\r\n|1\r\n+ttl\r\n:9\r\n+v\r\n")
                .out())
        .isEqualTo(
            """
            1) 1# a => (integer) 1
               2# b =>
                  1~ x
                  2~ y
            2) 1| ttl => (integer) 9
               v
            """);
    assertThat(decode("*10\r\n" + "_\r\n".repeat(10)).out())
        .startsWith(" 1) (nil)\n")
        .endsWith("\n10) (nil)\n");
  }

  @Test
  void controlBytesAndInvisibleCharactersAreEscapedAndOtherUtf8Stays() {
    assertThat(
            decode(
                    "$13\r\n\033[2J\n\303\251\377\302\233\342\200\256\r\n+\033c\r\n=9\r\ntxt:a\n\007\rb\r\n")
                .out())
        .isEqualTo(
            "\"\\x1b[2J\\né\\xff\\xc2\\x9b\\xe2\\x80\\xae\"\n\\x1bc\n(verbatim txt)\n  a\n  \\a\\rb\n");
  }

  @Test
  void jsonTellsEveryKindApart() {
    String wire =
        "*3\r\n$1\r\na\r\n:1\r\n_\r\n+OK\r\n-ERR x\r\n!1\r\ny\r\n#f\r\n,1.5\r\n,-inf\r\n(12\r\n=5\r\ntxt:a\r\n"
            + "%1\r\n*0\r\n~1\r\n:2\r\n>0\r\n|1\r\n:1\r\n:2\r\n:3\r\n$2\r\n\377\376\r\n$3\r\n\302\233\n\r\n";
    assertThat(decode(wire, "--json").out())
        .isEqualTo(
            """
            ["a",1,null]
            {"simple":"OK"}
            {"error":"ERR x"}
            {"bulkError":"y"}
            false
            {"double":1.5}
            {"double":"-inf"}
            {"bigNumber":"12"}
            {"verbatim":"a","format":"txt"}
            {"map":[[[],{"set":[2]}]]}
            {"push":[]}
            {"attributes":[[1,2]],"value":3}
            {"base64":"//4="}
            "\\u009b\\n"
            """);
  }

  @Test
  void theValuesBeforeAFaultArePrintedAndTheFaultIsPlaced() {
    Cli.Run run = decode("+OK\r\n:1x\r\n");
    assertThat(run.out()).isEqualTo("OK\n");
    assertThat(run.err())
        .isEqualTo(
            "resp: standard input, offset 7 (value 2): expected a digit or CRLF but found 'x'\n");
    assertThat(run.exitCode()).isEqualTo(1);
    assertThat(decode("$5\r\nab").err()).contains("offset 6", "end of the input");
  }

  @Test
  void ordinaryCausesAreNamed() {
    assertThat(decode("*1\n:1\n").err()).contains("CRLF line ends");
    assertThat(decode(":1\r\n\n").err()).contains("added a newline");
    assertThat(decode("\357\273\277+OK\r\n").err()).contains("byte-order mark");
    assertThat(decode("\377\376+\0").err()).contains("UTF-16");
    assertThat(decode("\037\213\010").err()).contains("gzip");
    assertThat(decode("REDIS0010").err()).contains("resp aof dump");
    assertThat(decode("SET a b\n").err()).contains("resp encode");
  }

  @Test
  void aRequestOrTheAnswerToPsyncIsNamedWithItsFlag() {
    assertThat(decode("PING\r\n").err()).contains("--requests");
    assertThat(decode("*1\r\n$4\r\nPING\r\nPING\r\n").err()).contains("offset 14", "--requests");
    for (String answer :
        List.of(
            "+FULLRESYNC ab 0\r\n\n$3\r\nrdb",
            "+OK\r\n+FULLRESYNC ab 0\r\n$3\r\nrdb*1\r\n",
            "\n\n+FULLRESYNC ab 0\r\n",
            "$9\r\nREDIS0010*1\r\n",
            "$EOF:",
            "+CONTINUE\r\n*1\r\n$4\r\nPING\r\n")) {
      assertThat(decode(answer).err()).as(answer).contains("--replication");
    }
  }

  @Test
  void onlyAFaultAtTheFirstByteSuggestsACaptureThatStartsInsideAValue() {
    for (String wire : List.of("\r\nSET\r\n$1\r\na\r\n", "llo\r\n", "3\r\n", "\377")) {
      assertThat(decode(wire).err()).contains("may start inside a value");
      assertThat(decode(":1\r\n" + wire).err()).contains("offset 4").doesNotContain("may start");
    }
  }

  @Test
  void offsetsSayWhereEachValueStarts() {
    String wire = "$70000\r\n" + "x".repeat(70_000) + "\r\n*2\r\n:1\r\n$2\r\n\303\251\r\n+OK\r\n";
    assertThat(decode(wire, "--offsets").out())
        .startsWith("0: \"xxx")
        .endsWith("x\"\n70010: 1) (integer) 1\n       2) \"é\"\n70026: OK\n");
    assertThat(decode(wire, "--offsets", "--json").out())
        .endsWith(
            """
            {"offset":70010,"value":[1,"é"]}
            {"offset":70026,"value":{"simple":"OK"}}
            """);
  }

  static Stream<Arguments> limits() {
    return Stream.of(
        Arguments.of("--max-bulk-length", 3, "$3\r\nabc\r\n"),
        Arguments.of("--max-line-length", 3, "+abc\r\n"),
        Arguments.of("--max-frame-length", 4, ":1\r\n"),
        Arguments.of("--max-depth", 2, "*1\r\n*1\r\n:1\r\n"));
  }

  @ParameterizedTest
  @MethodSource("limits")
  void aRefusalNamesTheFlagThatRaisesTheLimit(String flag, int needed, String wire) {
    assertThat(decode(wire, flag + "=" + needed).exitCode()).isZero();
    assertThat(decode(wire, flag + "=" + (needed - 1)).err()).contains("(raise " + flag + ")");
  }

  @Test
  void sizesTakeTheUnitsOfTheServersConfiguration() {
    assertThat(decode("$1024\r\n", "--max-bulk-length=1k").err()).contains("at most 1000 bytes");
    assertThat(decode("$1025\r\n", "--max-bulk-length=1KB").err()).contains("at most 1024 bytes");
    assertThat(decode("$600000000\r\n", "--max-bulk-length=4gb").err())
        .contains("end of the input");
    assertThat(decode("", "--max-bulk-length=0").exitCode()).isEqualTo(2);
  }

  @Test
  void aRaisedDepthNeedsNoStack() {
    String wire = "*1\r\n".repeat(50_000) + ":1\r\n";
    assertThat(decode(wire, "--max-depth=50k").out())
        .isEqualTo("1) ".repeat(50_000) + "(integer) 1\n");
    assertThat(decode(wire, "--max-depth=50k", "--json").out())
        .isEqualTo("[".repeat(50_000) + "1" + "]".repeat(50_000) + "\n");
  }

  @Test
  void everyCaptureOfTheCorpusHasItsValueCount() throws IOException {
    var captures =
        Project.json(Project.corpus("wire/index.json")).properties().stream()
            .filter(capture -> !capture.getValue().get("kind").asText().equals("replication"))
            .toList();
    assertThat(captures).isNotEmpty();
    for (var capture : captures) {
      String file = Project.corpus("wire/" + capture.getKey()).toString();
      assertThat(Cli.run("decode", file).exitCode()).as(file).isZero();
      assertThat(Cli.run("decode", "--json", file).out())
          .as(file)
          .hasLineCount(capture.getValue().get("values").asInt());
    }
  }
}
