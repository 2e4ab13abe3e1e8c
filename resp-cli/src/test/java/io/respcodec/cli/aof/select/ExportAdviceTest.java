package io.respcodec.cli.aof.select;

import static io.respcodec.cli.aof.Fixtures.aof;
import static io.respcodec.cli.aof.Fixtures.succeeding;
import static io.respcodec.testing.AofFiles.resp;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.cli.Cli;
import io.respcodec.cli.Main;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.testing.AofFiles;
import io.respcodec.testing.Child;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The flags, advice and exit codes of an export. The tests of resp-tools check what it writes. */
class ExportAdviceTest {
  @TempDir Path scratch;

  private Path log(String commands) throws IOException {
    return AofFiles.file(scratch, resp(commands.split("; ", -1)));
  }

  private Cli.Run replay(String flags, String commands) throws IOException {
    Stream<Object> usual = Stream.of("dump", log(commands), "--format", "resp");
    return aof(Stream.concat(usual, Stream.of(flags.split(" ", -1))).toArray());
  }

  /** A cluster puts the key a in slot 15495, b in 3300 and c in 7365. */
  @ParameterizedTest
  @CsvSource({
    "--key a, INCR a; INCR b, DEL a; INCR a",
    "--drop-key a, INCR a; INCR b, DEL b; INCR b",
    "--db 0, INCR a; SELECT 1; INCR b, DEL a; INCR a",
    "--slot 0-5460 --slot 7365, INCR a; INCR b; INCR c, DEL b; INCR b; DEL c; INCR c",
    "--map-db 0=5 --map-db 1=0, INCR a; SELECT 1; INCR b, SELECT 5; DEL a; INCR a; SELECT 0; DEL b; INCR b",
    "--for redis-6.2, PEXPIREAT k 9999999999999 GT, DEL k; PEXPIREAT k 9999999999999",
    "--drop-expiries, SET a 1 PXAT 1000, SET a 1",
    "--drop-at dir/appendonly.aof:0 --drop-at appendonly.aof:40, DEL a; DEL b; DEL c, DEL b"
  })
  void eachFlagReachesTheExport(String flags, String logged, String sent) throws IOException {
    Cli.Run run = replay(flags, logged);

    assertThat(run.exitCode()).isZero();
    assertThat(run.out()).isEqualTo(resp(sent.split("; ", -1)));
  }

  @Test
  void anExactEquivalentIsSentWithoutAWord() throws IOException {
    assertThat(replay("--for valkey-8", "SET k v IFEQ old").err()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "--map-db 1=0, SET a 1; SELECT 1; FLUSHDB, merged with database 0",
    "--key a, RENAME a b, '--before appendonly.aof:0, leave them out with --drop-command RENAME'",
    "--key a, RENAME a b, --keep-spanning",
    "--drop-at 7, SET a 1, expected FILE:OFFSET",
    "--drop-at appendonly.aof:7, SET a 1, cannot drop appendonly.aof:7",
    "--map-db 1, SET a 1, expected FROM=TO",
    "--slot 9-3, SET a 1, rising range",
    "--slot 0-16384, SET a 1, rising range",
    "--slot 0-16383, SET a 1; SELECT 1; SET b 1, --map-db 1=0",
    "--slot 0-16383, SET a 1; RENAME a b, BGREWRITEAOF",
    "--for redis-5.0, PING, valkey-9.1",
    "--for valkey-9.1, SET a 1; BITOP DIFF a b c, 'ANDOR or ONE: 1, first at appendonly.aof:27'",
    "--for valkey-9.1, SET a 1; BITOP DIFF a b c, --allow-loss"
  })
  void aRefusalExitsWith2AndSaysWhatWouldHelp(String flags, String commands, String said)
      throws IOException {
    Cli.Run run = replay(flags, commands);

    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(run.err()).contains(said);
    assertThat(run.bytes()).isEmpty();
  }

  @Test
  void anAllowedLossIsListed() throws IOException {
    Path file = log("BITOP DIFF a b c");
    Path out = scratch.resolve("out");

    assertThat(aof("filter", file, "-o", out, "--for", "valkey-9.1").exitCode()).isEqualTo(2);
    assertThat(succeeding("filter", file, "-o", out, "--for", "valkey-9.1", "--allow-loss").err())
        .contains("left out", "BITOP DIFF");
    assertThat(
            succeeding("dump", file, "--format", "resp", "--for", "valkey-9.1", "--allow-loss")
                .err())
        .contains("left out", "BITOP DIFF");
  }

  @ParameterizedTest
  @CsvSource({"BITOP ONE a b, EXEC, 2", "SET c 1, SET d 1, 1"})
  void standardInputThatEndsEarlyStillGivesItsWholeCommands(
      String command, String last, int exitCode) {
    byte[] log = latin1(resp("SET a 1", "MULTI", "SET b 2", command, last));

    Cli.Run run = Cli.run(log, "aof", "dump", "--format", "resp", "--for", "redis-7.0");

    assertThat(run.exitCode()).isEqualTo(exitCode);
    assertThat(run.out()).isEqualTo(resp("SET a 1"));
  }

  @Test
  void aWarningIsPrintedOnceWithTheFlagThatAvoidsIt() throws IOException {
    Path file = log("SET a 1; FLUSHALL; SELECT 20; SET b 1");

    assertThat(succeeding("dump", file, "--format", "resp").err())
        .containsOnlyOnce("appendonly.aof:27: the log holds a FLUSHALL")
        .containsOnlyOnce("databases 21")
        .contains("--drop-command FLUSHALL", "--map-db");
    assertThat(Cli.run(Files.readAllBytes(file), "aof", "dump", "--format", "resp").err())
        .containsOnlyOnce("stdin:27: the log holds a");
    assertThat(succeeding("filter", file, "-o", scratch.resolve("out")).err())
        .contains("databases 21");
  }

  @Test
  void anExpiredKeyIsWarnedOfWithTheFlagThatRestoresIt() throws IOException {
    assertThat(replay("--key a", "SET a 1 PXAT 1000").err())
        .containsOnlyOnce("--drop-expiries")
        .doesNotContain("placeholder");
  }

  /** Returns a log that holds back an expiry, and whose replay is longer than any buffer. */
  private Path longLog() throws IOException {
    return AofFiles.file(scratch, resp("SET a 1 PXAT 1000") + resp("SET b 1").repeat(50_000));
  }

  @Test
  void aReplayWhoseOutputFailsSaysWhatItLeavesBehind() throws IOException {
    var closed = OutputStream.nullOutputStream();
    closed.close();
    var err = new ByteArrayOutputStream();
    var terminal = new Terminal(InputStream.nullInputStream(), closed, err);

    Main.run(terminal, "aof", "dump", longLog().toString(), "--format", "resp");

    assertThat(latin1(err.toByteArray())).containsOnlyOnce("1,900 years").contains("again fixes");
  }

  @Test
  void aReplayThatASignalEndsSaysWhatItLeavesBehind() throws Exception {
    Path err = scratch.resolve("err");
    List<String> command =
        Child.java(Main.class.getName(), "aof", "dump", "" + longLog(), "--format", "resp");
    Process process = new ProcessBuilder(command).redirectError(err.toFile()).start();
    try {
      // Nothing more is read, so the replay is stuck in a write when the signal comes.
      assertThat(process.getInputStream().read()).isEqualTo('*');
      process.toHandle().destroy();
      process.waitFor();
    } finally {
      process.destroyForcibly();
    }

    assertThat(err).content().containsOnlyOnce("1,900 years");
  }

  @Test
  void aListingWarnsOfAPartThatTheManifestDoesNotList() throws IOException {
    Path aof = AofFiles.sample(scratch, "redis70-small");
    Files.writeString(aof.resolve("appendonly.aof.3.incr.aof"), resp("INCR a"));

    assertThat(succeeding("dump", aof).err()).contains("the manifest has no line for this file");
  }
}
