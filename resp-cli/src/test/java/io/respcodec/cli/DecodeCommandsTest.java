package io.respcodec.cli;

import static io.respcodec.cli.DecodeTest.decode;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.testing.Project;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Test;

/** {@code decode --requests} and {@code decode --replication}. */
class DecodeCommandsTest {
  private static final String PING = "*1\r\n$4\r\nping\r\n";
  private static final String MARK = "m".repeat(40);

  @Test
  void requestsOfBothFormsComeOneALineWithEmptyOnesLeftOut() {
    String wire = "*2\r\n$3\r\nGET\r\n$3\r\n\033\n\377\r\n\r\n*0\r\n \nSET b 'x y'\r\n";
    assertThat(decode(wire, "--requests", "--offsets").out())
        .isEqualTo("0: GET \"\\x1b\\n\\xff\"\n30: SET \"b\" \"x y\"\n");
    assertThat(decode(wire, "--requests", "--json").out())
        .isEqualTo("[\"GET\",{\"base64\":\"Gwr/\"}]\n[\"SET\",\"b\",\"x y\"]\n");
  }

  @Test
  void encodeReadsTheListedRequestsBack() {
    String wire = "*3\r\n$2\r\n#a\r\n$0\r\n\r\n$4\r\n\0\"\\\377\r\n*1\r\n$3\r\na'b\r\n" + PING;
    assertThat(latin1(Cli.run(decode(wire, "--requests").bytes(), "encode").bytes()))
        .isEqualTo(wire);
  }

  @Test
  void aBadRequestIsPlacedAndItsCauseNamed() {
    Cli.Run run = decode("PING\r\n*1\n$4\nPING\n", "--requests");
    assertThat(run.out()).isEqualTo("PING\n");
    assertThat(run.err()).contains("offset 8 (command 2)", "CRLF line ends");
    assertThat(run.exitCode()).isOne();
    assertThat(decode("*1  \r\n", "--requests").err()).contains("an editor");
    assertThat(decode("PING", "--requests").err()).contains("waits for the LF");
    assertThat(decode("GET a\0\r\n", "--requests").err()).contains("NUL");
    assertThat(decode("PING\r\n", "--requests", "--max-line-length=2").err())
        .contains("(raise --max-line-length)");
    assertThat(decode("", "--requests", "--replication").exitCode()).isEqualTo(2);
  }

  @Test
  void whatOnlyPassesForInlineRequestsIsNotTakenSilently() {
    assertThat(decode("\357\273\277PING\r\n", "--requests").err()).contains("byte-order mark");
    assertThat(decode("P\0I\0N\0G\0\n\0", "--requests").err()).contains("UTF-16");
    assertThat(decode("\r\nSET\r\n$1\r\na\r\n$1\r\n1\r\n" + PING, "--requests").err())
        .contains("warning", "offset 7", "may start inside a value")
        .hasLineCount(1);
    assertThat(decode("+OK\r\n", "--requests").err()).contains("replies");
  }

  @Test
  void replicationGivesTheStatusTheSnapshotsSizeAndOffsetsHoweverItArrives() {
    String wire =
        "+PONG\r\n-ERR no\r\n+OK\r\n\n+FULLRESYNC ab 100\r\n\n$EOF:"
            + (MARK + "\r\nREDIS0010" + MARK + PING + PING);
    String expected =
        """
        0: PONG
        7: (error) ERR no
        16: OK
        22: FULLRESYNC ab 100
        90: (snapshot) 9 bytes
        139: 114 ping
        153: 128 ping
        """;
    assertThat(decode(wire, "--replication", "--offsets").out()).isEqualTo(expected);
    var byteByByte =
        new ByteArrayInputStream(latin1(wire)) {
          @Override
          public synchronized int read(byte[] target, int at, int count) {
            return super.read(target, at, 1);
          }
        };
    assertThat(Cli.run(byteByByte, "decode", "--replication", "--offsets").out())
        .isEqualTo(expected);
    assertThat(decode(wire, "--replication", "--json").out())
        .endsWith(
            """
            {"simple":"FULLRESYNC ab 100"}
            {"snapshotBytes":9}
            {"replicationOffset":114,"command":["ping"]}
            {"replicationOffset":128,"command":["ping"]}
            """);
  }

  @Test
  void withNoOffsetFromThePrimaryBytesAreCountedFromTheFirstCommand() {
    assertThat(decode("+CONTINUE\r\n" + PING, "--replication").out())
        .isEqualTo("CONTINUE\n+14 ping\n");
    assertThat(decode("$200000\r\n" + "r".repeat(200_000) + PING, "--replication", "--json").out())
        .isEqualTo("{\"snapshotBytes\":200000}\n{\"replicatedBytes\":14,\"command\":[\"ping\"]}\n");
  }

  @Test
  void aStrayLineOrACutInAReplicationStreamIsAFaultAndARefusalIsNone() {
    Cli.Run stray = decode("+CONTINUE\r\nFLUSHALL\r\n", "--replication");
    assertThat(stray.out()).isEqualTo("CONTINUE\n");
    assertThat(stray.err()).contains("offset 11 (command 1)").doesNotContain("may start");
    assertThat(decode("+OK\r\n+FULLRESYNC ab 0\r\n$9\r\nRED", "--replication").err())
        .contains("offset 30", "end of the input");
    assertThat(decode(PING, "--replication").err()).contains("--requests");
    assertThat(decode("-NOAUTH no\r\n", "--replication").exitCode()).isZero();
  }

  @Test
  void everyReplicationCaptureOfTheCorpusHasItsSnapshotAndItsCommands() throws IOException {
    var captures =
        Project.json(Project.corpus("wire/index.json")).properties().stream()
            .filter(capture -> capture.getValue().get("kind").asText().equals("replication"))
            .toList();
    assertThat(captures).isNotEmpty();
    for (var capture : captures) {
      var file = Project.corpus("wire/" + capture.getKey());
      var expected = capture.getValue();
      List<String> lines =
          Cli.run("decode", "--replication", "--offsets", file.toString()).out().lines().toList();
      String status = expected.get("status").asText();
      assertThat(lines.get(0)).isEqualTo(expected.get("newlines_before_status") + ": " + status);
      boolean full = expected.has("payload_length");
      if (full) {
        assertThat(lines.get(1))
            .isEqualTo(
                "%s: (snapshot) %s bytes",
                expected.get("payload_offset"), expected.get("payload_length"));
      }
      assertThat(lines).hasSize((full ? 2 : 1) + expected.get("values").asInt());
      long base = full ? Long.parseLong(status.substring(status.lastIndexOf(' ') + 1)) : 0;
      long end = base + Files.size(file) - expected.get("commands_offset").asLong();
      assertThat(lines.get(lines.size() - 1)).matches("\\d+: \\+?" + end + " .*");
      assertThat(Cli.run("decode", file.toString()).err()).contains("--replication");
    }
  }
}
