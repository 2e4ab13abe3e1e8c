package io.respcodec.acceptance;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.respcodec.RespSimpleString;
import io.respcodec.command.Command;
import io.respcodec.decode.SyncPayloadParser;
import io.respcodec.decode.SyncPayloadParser.Event;
import io.respcodec.decode.SyncPayloadParser.Status;
import io.respcodec.nio.ReadStatus;
import io.respcodec.nio.RespInput;
import io.respcodec.testing.Project;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** A replica made of our parts, against a live primary and against captures of others. */
@Timeout(180)
class ReplicationTest {
  static Stream<Arguments> serversAndFramings() {
    return Stream.of(Server.values())
        .flatMap(kind -> Stream.of(Arguments.of(kind, false), Arguments.of(kind, true)));
  }

  static RedisServer startPrimary(Server kind, Path home, boolean diskless, int pingSeconds)
      throws IOException, InterruptedException {
    return kind.start(
        home,
        "--repl-diskless-sync",
        diskless ? "yes" : "no",
        "--repl-diskless-sync-delay",
        "0",
        "--repl-ping-replica-period",
        Integer.toString(pingSeconds));
  }

  @ParameterizedTest
  @MethodSource("serversAndFramings")
  void aLivePsyncGivesASnapshotThatLoadsAndAnExactOffset(
      Server kind, boolean diskless, @TempDir Path home, @TempDir Path copy) throws Exception {
    try (var primary = startPrimary(kind, home, diskless, 3600);
        var peer = new Peer(primary.port())) {
      primary.cli("DEBUG", "POPULATE", "20000");
      String digest = primary.cli("DEBUG", "DIGEST");
      RespInput input = RespInput.of(peer.socket().getInputStream());
      peer.send("REPLCONF capa eof capa psync2\r\n");
      assertThat(input.nextValue()).isEqualTo(RespSimpleString.OK);
      peer.send("REPLCONF version 9.1.0\r\n");
      assertThat(input.nextValue().isError()).isEqualTo(kind != Server.VALKEY_9_1);
      peer.send("PSYNC ? -1\r\n");
      var sync = new SyncPayloadParser();
      Files.write(copy.resolve("dump.rdb"), snapshot(input, sync));
      assertThat(sync.payloadLength())
          .isEqualTo(diskless ? -1 : Files.size(copy.resolve("dump.rdb")));
      try (var loaded = kind.start(copy)) {
        assertThat(loaded.cli("DEBUG", "DIGEST")).isEqualTo(digest);
      }

      Status status = sync.status().orElseThrow();
      // An acknowledgement that comes before the primary has noticed the end is not counted.
      do {
        peer.send("REPLCONF ACK " + status.offset() + "\r\n");
      } while (!primary.cli("INFO", "replication").contains("state=online"));
      peer.send("REPLCONF ACK " + status.offset() + "\r\n");
      primary.cli("SET", "k", "a\r\nb");
      assertThat(nextCommand(input)).isEqualTo(Command.of("SELECT", "0"));
      assertThat(nextCommand(input)).isEqualTo(Command.of("SET", "k", "a\r\nb"));
      long offset = status.offset() + input.commandParser().offset();
      assertThat(primary.cli("INFO", "replication"))
          .contains(
              "master_repl_offset:" + offset + "\r", "master_replid:" + status.replicationId());

      primary.cli("DEL", "k");
      assertResumesWith(Command.of("DEL", "k"), primary.port(), status.replicationId(), offset);
    }
  }

  private static void assertResumesWith(Command expected, int port, String id, long offset)
      throws IOException {
    try (var peer = new Peer(port)) {
      RespInput input = RespInput.of(peer.socket().getInputStream());
      peer.send("PSYNC " + id + " " + (offset + 1) + "\r\n");
      var sync = new SyncPayloadParser();
      assertThat(snapshot(input, sync)).isEmpty();
      assertThat(sync.status().orElseThrow().reply().asString()).isEqualTo("CONTINUE");
      assertThat(nextCommand(input)).isEqualTo(expected);
    }
  }

  @Test
  void everyCaptureInTheCorpusParsesAtEveryReadSize() throws IOException {
    int captures = 0;
    for (Map.Entry<String, JsonNode> entry :
        Project.json(Project.corpus("wire/index.json")).properties()) {
      if (entry.getValue().path("kind").asText().equals("replication")) {
        byte[] capture = Files.readAllBytes(Project.corpus("wire/" + entry.getKey()));
        for (int size = 1; size <= capture.length; size++) {
          assertParses(capture, size, entry.getValue());
        }
        captures++;
      }
    }
    assertThat(captures).isPositive();
  }

  private static void assertParses(byte[] capture, int readSize, JsonNode expected)
      throws IOException {
    RespInput input =
        RespInput.of(
            new ByteArrayInputStream(capture) {
              @Override
              public synchronized int read(byte[] target, int at, int count) {
                return super.read(target, at, Math.min(count, readSize));
              }
            });
    var sync = new SyncPayloadParser();
    int start = expected.path("payload_offset").asInt();
    assertThat(snapshot(input, sync))
        .isEqualTo(
            Arrays.copyOfRange(capture, start, start + expected.path("payload_length").asInt()));
    assertThat(sync.status().orElseThrow().reply().asString())
        .isEqualTo(expected.get("status").asText());
    assertThat(sync.offset()).isEqualTo(expected.get("commands_offset").asLong());

    Map<String, Integer> counts = new HashMap<>();
    while (input.readCommand() == ReadStatus.READY) {
      counts.merge(input.command().string(0).toUpperCase(Locale.ROOT), 1, Integer::sum);
    }
    assertThat(counts)
        .isEqualTo(
            expected.get("by_name").properties().stream()
                .collect(Collectors.toMap(Map.Entry::getKey, count -> count.getValue().asInt())));
    assertThat(sync.offset() + input.commandParser().offset()).isEqualTo(capture.length);
  }

  private static byte[] snapshot(RespInput input, SyncPayloadParser sync) throws IOException {
    var snapshot = new ByteArrayOutputStream();
    while (input.readSync(sync) != Event.END) {
      snapshot.write(latin1(latin1(sync.piece())));
    }
    return snapshot.toByteArray();
  }

  private static Command nextCommand(RespInput input) throws IOException {
    do {
      assertThat(input.readCommand()).isEqualTo(ReadStatus.READY);
    } while (input.command().is(0, "PING"));
    return input.command();
  }
}
