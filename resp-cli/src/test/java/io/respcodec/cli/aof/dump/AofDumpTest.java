package io.respcodec.cli.aof.dump;

import static io.respcodec.cli.aof.Fixtures.aof;
import static io.respcodec.cli.aof.Fixtures.resp;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.cli.Cli;
import io.respcodec.cli.aof.Fixtures;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AofDumpTest {
  @TempDir Path scratch;

  @Test
  void respRebuildsEveryTypeAndFunctionInAnEmptyServer() throws Exception {
    Path directory = Fixtures.sample(scratch, "redis70-rdb-base");

    Cli.Run run = aof("dump", directory, "--format", "resp");

    assertThat(Fixtures.digestOfReplay(run.bytes(), scratch))
        .isEqualTo(Fixtures.digest(directory, scratch));
    assertThat(latin1(run.bytes())).contains("FUNCTION\r\n$4\r\nLOAD\r\n$7\r\nREPLACE");
  }

  @Test
  void anUnfinishedTransactionIsShownButNeverReplayed() throws IOException {
    Path file = Fixtures.file(scratch, "#TS:1\r\n" + resp("SET a 1", "MULTI", "DEL a"));

    Cli.Run replay = aof("dump", file, "--format", "resp");

    assertThat(replay.out()).isEqualTo(resp("SET a 1"));
    assertThat(replay.exitCode()).isEqualTo(1);
    assertThat(aof("dump", file).out()).endsWith("db0 DEL \"a\"\n");
  }

  @ParameterizedTest
  @CsvSource({
    "SET a 1 PXAT 1000, true",
    "PEXPIREAT a 1000, true",
    "RESTORE a 1000 value REPLACE ABSTTL, true",
    "RESTORE a 0 value REPLACE ABSTTL, false",
    "RESTORE a 1000 value, false",
    "PEXPIREAT a 99999999999999, false",
    "PEXPIREAT a soon, false",
    "SET PXAT 1000, false"
  })
  void aReplayWarnsOfAnExpiryThatHasPassed(String command, boolean warns) {
    Cli.Run run = Cli.run(latin1(resp(command)), "aof", "dump", "--format", "resp");

    assertThat(run.err().contains("an expiry that has passed")).isEqualTo(warns);
    assertThat(run.out()).isEqualTo(resp(command));
  }

  @Test
  void bytesStayTextInTextAndInJson() throws IOException {
    byte[] log = latin1("#TS:60\r\n" + resp("SELECT 3", "SET \033[2J\n \377"));

    assertThat(Cli.run(log, "aof", "dump", "--command", "set").out())
        .isEqualTo("stdin:31 1970-01-01T00:01:00Z db3 SET \"\\x1b[2J\\n\" \"\\xff\"\n");
    assertThat(Cli.run(log, "aof", "dump", "--db", "3", "--format", "json").out())
        .isEqualTo(
            """
            {"file":"stdin","offset":31,"size":31,"timestamp":60,"entry":"command","db":3,\
            "args":["SET","\\u001B[2J\\n",{"base64":"/w=="}]}
            """);
  }

  @Test
  void moduleDataThatCannotBeReplayedIsReported() throws IOException {
    Cli.Run run = aof("dump", Fixtures.sample(scratch, "redis86-module-data"), "--format", "resp");

    assertThat(run.err().lines())
        .hasSize(2)
        .allMatch(line -> line.contains("no command can restore"));
    assertThat(latin1(run.bytes())).contains("a:other");
  }
}
