package io.respcodec.nio;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.command.Command;
import io.respcodec.decode.SyncPayloadParser;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(120)
class SnapshotStreamTest {
  private static final String MARK = "0123456789012345678901234567890123456789";
  private static final String STATUS = "\n+FULLRESYNC id 100\r\n\n";
  private static final String PING = "*1\r\n$4\r\nPING\r\n";

  private final SyncPayloadParser sync = new SyncPayloadParser();

  @ParameterizedTest
  @ValueSource(strings = {"$5\r\n\377DB01", "$EOF:" + MARK + "\r\n\377DB01" + MARK})
  void theStreamIsTheSnapshotAloneAndCommandsFollowHoweverMuchOfItWasRead(String framed)
      throws IOException {
    String answer = STATUS + framed + PING;
    for (int cut = 1; cut < answer.length(); cut++) {
      for (boolean whole : new boolean[] {true, false}) {
        sync.reset();
        var input = RespInput.of(new Script(answer.substring(0, cut), answer.substring(cut)));
        InputStream snapshot = input.snapshot(sync);
        assertThat(snapshot.read()).isEqualTo(0xFF);
        if (whole) {
          assertThat(latin1(snapshot.readAllBytes())).isEqualTo("DB01");
        }
        assertThat(input.readCommand()).isEqualTo(ReadStatus.READY);
        assertThat(input.command()).isEqualTo(Command.of("PING"));
        assertThat(sync.status().orElseThrow().offset() + input.commandParser().offset())
            .isEqualTo(100 + PING.length());
        assertThatThrownBy(snapshot::read).hasMessage("the snapshot's stream is closed");
      }
    }
  }

  @Test
  void theStatusMayBeReadFirst() throws IOException {
    var input = RespInput.of(new Script(STATUS + "$2\r\nab"));
    assertThat(input.readSync(sync)).isEqualTo(SyncPayloadParser.Event.STATUS);
    assertThat(latin1(input.snapshot(sync).readAllBytes())).isEqualTo("ab");
  }

  @Test
  void anAnswerWithoutAWholeSnapshotNeverPassesForOne() throws IOException {
    assertThat(read("+CONTINUE\r\n" + PING)).isEmpty();
    assertThatThrownBy(() -> read("-NOAUTH no\r\n")).hasMessageContaining("NOAUTH no");
    assertThatThrownBy(() -> read(STATUS + "$5\r\nab")).isInstanceOf(EOFException.class);
    assertThatThrownBy(() -> read("$x")).isInstanceOf(IOException.class);
    assertThatThrownBy(() -> read("$5\r\n", "")).hasMessageContaining("non-blocking");
  }

  @Test
  void aRefusalIsThrownEvenIfTheStreamIsNeverRead() throws IOException {
    for (String answer : List.of("-NOMASTERLINK down\r\n", STATUS + "-NOMASTERLINK down\r\n")) {
      RespInput closing = RespInput.of(new Script(answer, "+PONG\r\n"));
      assertThatThrownBy(closing.snapshot(new SyncPayloadParser())::close)
          .isInstanceOf(IOException.class)
          .hasMessageContaining("NOMASTERLINK down");
      assertThat(closing.nextString()).isEqualTo("PONG");

      RespInput skipping = RespInput.of(new Script(answer));
      var unused = skipping.snapshot(new SyncPayloadParser());
      assertThatThrownBy(skipping::readCommand)
          .isInstanceOf(IOException.class)
          .hasMessageContaining("NOMASTERLINK down");
    }
  }

  private static byte[] read(String... reads) throws IOException {
    return RespInput.of(new Script(reads)).snapshot(new SyncPayloadParser()).readAllBytes();
  }

  @ParameterizedTest
  @EnumSource
  void anAofReaderTakesARealPrimarysSnapshotAndTheOffsetsAgree(Server kind, @TempDir Path directory)
      throws Exception {
    try (RedisServer primary = kind.start(directory, "--repl-diskless-sync-delay", "0");
        var socket = new Socket(InetAddress.getLoopbackAddress(), primary.port())) {
      primary.cli("SET", "before", "1");
      RespInput input = RespInput.of(socket.getInputStream());
      RespOutput output = RespOutput.of(socket.getOutputStream());
      output.writer().command("PSYNC", "?", -1);
      output.flush();
      List<String> keys = new ArrayList<>();
      try (AofReader reader = AofReader.open(input.snapshot(sync), "the snapshot")) {
        reader.replay(command -> keys.add(command.string(1)));
      }
      assertThat(keys).contains("before");

      primary.cli("SET", "after", "2");
      input.commandParser().acceptInline(false);
      do {
        assertThat(input.readCommand()).isEqualTo(ReadStatus.READY);
      } while (!input.command().is(0, "SET"));
      long offset = sync.status().orElseThrow().offset() + input.commandParser().offset();
      assertThat(primary.cli("INFO", "replication"))
          .contains("master_repl_offset:" + offset + "\r");
    }
  }
}
