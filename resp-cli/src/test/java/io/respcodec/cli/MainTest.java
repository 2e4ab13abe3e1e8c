package io.respcodec.cli;

import static io.respcodec.testing.Bytes.latin1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.cli.terminal.Terminal;
import io.respcodec.testing.Project;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MainTest {
  @Test
  void wrongUsageExitsWith2AndPrintsNoData() {
    for (String[] arguments :
        new String[][] {{}, {"decod"}, {"decode", "--nope"}, {"decode", "a", "b"}}) {
      Cli.Run run = Cli.run(arguments);
      assertThat(run.exitCode()).isEqualTo(2);
      assertThat(run.out()).isEmpty();
      assertThat(run.err()).contains("--help");
    }
    assertThat(Cli.run("decod").err()).contains("Did you mean decode?");
    assertThat(Cli.run("check", "dir").err()).contains("Did you mean aof check?");
  }

  @Test
  void aScriptWhosePathCameOutEmptyIsNotToldThatAllIsWell() {
    assertThat(Cli.run("aof", "check").exitCode()).isEqualTo(2);
    assertThat(Cli.run("aof", "check", "-").exitCode()).isZero();
  }

  @Test
  void aSelectionThatMatchesNothingIsWarnedOf(@TempDir Path directory) {
    String sample = Project.path("docs/examples/appendonlydir").toString();
    assertThat(Cli.run("aof", "filter", sample, "--key", "zzz*", "-o", directory + "/a").err())
        .contains("nothing matches");
    assertThat(Cli.run("aof", "filter", sample, "--key", "stats:*", "-o", directory + "/b").err())
        .doesNotContain("nothing matches");
    assertThat(Cli.run("aof", "dump", sample, "--command", "FLUSHAL").err()).contains("no FLUSHAL");
    assertThat(Cli.run("aof", "dump", sample, "--json").out()).startsWith("{");
  }

  @Test
  void aFileThatCannotBeReadIsNamedWithTheCause(@TempDir Path directory) {
    Cli.Run missing = Cli.run("decode", directory + "/a\033b");
    assertThat(missing.exitCode()).isEqualTo(2);
    assertThat(missing.err())
        .isEqualTo("resp: " + directory + "/a\\x1bb: no such file or directory\n");
    assertThat(Cli.run("encode", directory.toString()).err()).contains("is a directory");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "decode",
        "encode",
        "completion",
        "aof",
        "aof check",
        "aof repair",
        "aof dump",
        "aof filter",
        "aof stats"
      })
  void theHelpOfEachCommandHasAnExampleOfIt(String command) {
    String help = Cli.run((command + " --help").split(" ", -1)).out();
    assertThat(help.substring(help.indexOf("Examples:"))).contains("resp " + command);
  }

  @Test
  void aFullDiskIsReportedOnceWithExit2() {
    var full = new ByteArrayOutputStream();
    var err = new ByteArrayOutputStream();
    var failing =
        new FilterOutputStream(full) {
          @Override
          public void write(int b) throws IOException {
            throw new IOException("No space left on device");
          }
        };
    int exitCode =
        Main.run(new Terminal(new ByteArrayInputStream(latin1(":1\r\n")), failing, err), "decode");
    assertThat(err.toString(UTF_8)).isEqualTo("resp: standard output: No space left on device\n");
    assertThat(exitCode).isEqualTo(2);
  }

  @Test
  void aClosedPipeEndsTheCommandQuietly() throws IOException {
    Pipe pipe = Pipe.open();
    pipe.source().close();
    var err = new ByteArrayOutputStream();
    try (OutputStream out = Channels.newOutputStream(pipe.sink())) {
      assertThat(
              Main.run(
                  new Terminal(new ByteArrayInputStream(latin1(":1\r\n")), out, err), "decode"))
          .isZero();
    }
    assertThat(err.size()).isZero();
  }
}
