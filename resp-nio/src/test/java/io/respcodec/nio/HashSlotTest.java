package io.respcodec.nio;

import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.command.Command;
import io.respcodec.command.CommandParser;
import io.respcodec.command.HashSlot;
import io.respcodec.nio.aof.CommandKeys;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class HashSlotTest {
  @Test
  void theSpecificationsCheckValueIsASlot() {
    assertThat(HashSlot.of("123456789")).isEqualTo(0x31C3);
  }

  @ParameterizedTest
  @EnumSource
  void aRealServerGivesTheSameSlots(Server kind, @TempDir Path directory) throws Exception {
    String busPort;
    try (var probe = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      busPort = Integer.toString(probe.getLocalPort());
    }
    try (RedisServer server =
            kind.start(directory, "--cluster-enabled", "yes", "--cluster-port", busPort);
        var socket = new Socket(InetAddress.getLoopbackAddress(), server.port())) {
      RespInput input = RespInput.of(socket.getInputStream());
      RespOutput output = RespOutput.of(socket.getOutputStream());
      var random = new Random(12);
      for (int i = 0; i < 2000; i++) {
        byte[] key = new byte[random.nextInt(12)];
        for (int at = 0; at < key.length; at++) {
          key[at] =
              (byte) (random.nextInt(3) == 0 ? "{}".charAt(at * i % 3 % 2) : random.nextInt());
        }
        output.writer().command("CLUSTER", "KEYSLOT", key);
        output.flush();
        assertThat(input.nextValue().asLong())
            .as(latin1(key))
            .isEqualTo(HashSlot.of(key))
            .isEqualTo(HashSlot.of(Command.of(latin1("{"), key, latin1("x}")), 1));
      }
    }
  }

  @Test
  void aTruncatedArgumentHasNoSlot() {
    CommandParser parser = new CommandParser().truncateArguments(3);
    assertThat(parser.parse(wire("GET long\n"))).isTrue();
    assertThatThrownBy(() -> HashSlot.of(parser.command(), 1)).hasMessageContaining("truncated");
  }

  @ParameterizedTest
  @CsvSource({
    "GET a, a",
    "mset {t}1 x {t}2 y, t",
    "EVAL script 1 k argument, k",
    "XREAD COUNT 1 STREAMS s 0, s",
    "SPUBLISH channel message, channel",
    "ssubscribe {c}1 {c}2, c",
    "SUNSUBSCRIBE c, c"
  })
  void aCommandRoutesByItsKeysOrShardChannels(String line, String key) {
    assertThat(CommandKeys.slot(Command.of(line.split(" ", -1)))).hasValue(HashSlot.of(key));
  }

  @ParameterizedTest
  @CsvSource({"PING", "PUBLISH c m", "SUNSUBSCRIBE", "SPUBLISH", "EVAL s 0", "MODULE.CMD k"})
  void aCommandWithNeitherHasNoSlot(String line) {
    assertThat(CommandKeys.slot(Command.of(line.split(" ", -1)))).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"MGET a b", "SSUBSCRIBE a b"})
  void aCommandOverTwoSlotsGetsTheServersError(String line) {
    assertThatThrownBy(() -> CommandKeys.slot(Command.of(line.split(" ", -1))))
        .hasMessage("CROSSSLOT Keys in request don't hash to the same slot");
  }
}
