package io.respcodec.tools;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.ValueVisitor;
import io.respcodec.testing.AofFiles;
import io.respcodec.testing.Bytes;
import io.respcodec.testing.Child;
import io.respcodec.testing.Project;
import io.respcodec.testing.RedisServer;
import io.respcodec.tools.report.ExportReport;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.ToolException;
import java.io.BufferedOutputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AofExportTest {
  private static final Path SAMPLE = Project.path("docs/examples/appendonlydir");

  @TempDir Path scratch;

  @Test
  void aSelectionIsWrittenAndReported() throws Exception {
    List<Notice> heard = new ArrayList<>();
    List<Long> progress = new ArrayList<>();

    ExportReport report =
        AofExport.of(SAMPLE)
            .keys("user:*")
            .dropCommands("flushall")
            .forServer("redis-7.0")
            .onNotice(heard::add)
            .onProgress((read, total) -> progress.add(total - read))
            .writeTo(scratch.resolve("appendonlydir"));

    assertThat(report.keys()).isEqualTo(2);
    assertThat(report.notices()).isEqualTo(heard).isUnmodifiable();
    assertThat(report.notices()).noneMatch(notice -> notice.message().contains(" --"));
    assertThat(progress).endsWith(0L);
    try (RedisServer server = RedisServer.start(scratch, "--appendonly", "yes")) {
      assertThat(server.cli("KEYS", "*").lines())
          .containsExactlyInAnyOrder("user:1", "user:2", "user:3");
    }
  }

  @Test
  void aReplayGivesCommandsThatCanBeKeptAndWarnsBeforeTheFirst() throws Exception {
    List<Command> commands = new ArrayList<>();
    List<Integer> sentBeforeWarning = new ArrayList<>();

    AofExport.of(SAMPLE)
        .onNotice(
            notice -> {
              if (notice.kind() == Notice.Kind.CLEARS_TARGET) {
                sentBeforeWarning.add(commands.size());
              }
            })
        .replay(commands::add);

    assertThat(sentBeforeWarning).containsExactly(0);
    assertThat(commands).contains(Command.of("LPOP", "queue:mail"), Command.of("FLUSHALL"));
    assertThat(commands.stream().filter(command -> command.is(0, "RESTORE"))).hasSize(5);
  }

  @Test
  void aRefusalHasAReasonAndComesBeforeAnyOutput() throws IOException {
    Path file = AofFiles.file(scratch, AofFiles.resp("SET a 1", "RENAME a b"));
    var out = new ByteArrayOutputStream();

    assertThatThrownBy(() -> AofExport.of(file).keys("a").replayTo(out))
        .isInstanceOfSatisfying(
            ToolException.class,
            e -> {
              assertThat(e.reason()).isEqualTo(ToolException.Reason.OUTSIDE_SELECTION);
              assertThat(e.details()).containsExactly("appendonly.aof:27: RENAME");
            });
    assertThat(out.size()).isZero();
  }

  @Test
  void aTargetThatThrowsIsNotCalledAgain() {
    byte[] log = latin1("*3\r\n$9\r\nPEXPIREAT\r\n$1\r\na\r\n$1\r\n1\r\n".repeat(5000));
    List<Command> calls = new ArrayList<>();

    assertThatThrownBy(
            () ->
                AofExport.of(new ByteArrayInputStream(log), "log")
                    .replay(
                        command -> {
                          calls.add(command);
                          throw new IOException("closed");
                        }))
        .hasMessage("closed");
    assertThat(calls).hasSize(1);
  }

  @Test
  void theSelectedEntriesAreListed() throws IOException {
    List<String> names = new ArrayList<>();

    AofExport.of(SAMPLE)
        .keys("queue:*")
        .before("appendonly.aof.2.incr.aof", 764)
        .forEach(
            entry -> names.add(entry instanceof AofCommand command ? command.name() : "key"),
            new ValueVisitor() {});

    assertThat(names).containsExactly("key", "MULTI", "RPUSH", "EXEC", "LPOP");
  }

  @Test
  void keysOfAnySizeAreReplayedInA48MibHeap() throws Exception {
    Path file = scratch.resolve("dump.rdb");
    byte[] item = new byte[1000];
    try (var out = new DataOutputStream(new BufferedOutputStream(Files.newOutputStream(file)))) {
      out.writeBytes("REDIS0009\4\4hash\200");
      out.writeInt(60_000);
      for (int i = 0; i < 60_000; i++) {
        out.write(Integer.BYTES);
        out.writeInt(i);
        out.writeShort(0x4000 | item.length);
        out.write(item);
      }
      out.writeBytes("\0\6string\200");
      out.writeInt(60_000 * item.length);
      for (int i = 0; i < 60_000; i++) {
        out.write(item);
      }
      out.writeBytes("\377" + "\0".repeat(8));
    }
    Path replay = scratch.resolve("replay");

    Child.Result run =
        Child.run(Child.java("-Xmx48m", Replayer.class.getName(), "" + file, "" + replay));

    assertThat(run.err()).isEmpty();
    try (RedisServer server = RedisServer.start(Files.createDirectory(scratch.resolve("empty")))) {
      assertThat(server.pipe(Files.readAllBytes(replay)).out()).contains("errors: 0,");
      assertThat(server.cli("HLEN", "hash")).isEqualTo("60000");
      assertThat(server.cli("STRLEN", "string")).isEqualTo("60000000");
    }
  }

  /** Replays the file that its first argument names into the second. */
  static final class Replayer {
    private Replayer() {}

    public static void main(String[] arguments) throws IOException {
      try (OutputStream out = Files.newOutputStream(Path.of(arguments[1]))) {
        AofExport.of(Path.of(arguments[0])).replayTo(out);
      }
    }
  }

  @Test
  void partsThatARewriteDeletesMeanwhileAreStillCopied() throws Exception {
    Path live = Files.createDirectory(scratch.resolve("live"));
    for (File part : SAMPLE.toFile().listFiles()) {
      Files.copy(part.toPath(), live.resolve(part.getName()));
    }

    ExportReport report =
        AofExport.of(live)
            .onProgress(
                (read, total) -> live.resolve("appendonly.aof.2.incr.aof").toFile().delete())
            .writeTo(scratch.resolve("copy"));

    assertThat(live.resolve("appendonly.aof.2.incr.aof")).doesNotExist();
    assertThat(report.commands())
        .isEqualTo(AofExport.of(SAMPLE).writeTo(scratch.resolve("expected")).commands());
  }

  @Test
  void aReplayOfAStreamSendsEachCommandBeforeItWaitsForMore() throws Exception {
    List<String> sent = new ArrayList<>();
    List<String> sentWhenIdle = new ArrayList<>();
    var log =
        new ByteArrayInputStream(Bytes.latin1("*2\r\n$4\r\nINCR\r\n$1\r\nn\r\n")) {
          @Override
          public synchronized int read(byte[] target, int at, int length) {
            if (available() == 0 && sentWhenIdle.isEmpty()) {
              sentWhenIdle.add(String.join(" ", sent));
            }
            return super.read(target, at, length);
          }
        };

    AofExport.of(log, "live").replay(command -> sent.add(command.string(0)));

    assertThat(sentWhenIdle).containsExactly("INCR");
  }
}
