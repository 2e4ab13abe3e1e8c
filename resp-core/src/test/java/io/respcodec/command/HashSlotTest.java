package io.respcodec.command;

import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.testing.Server;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.OptionalInt;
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
    try (var server =
        new ServerConnection(
            kind.start(directory, "--cluster-enabled", "yes", "--cluster-port", busPort))) {
      var random = new Random(12);
      for (int i = 0; i < 2000; i++) {
        byte[] key = new byte[random.nextInt(12)];
        for (int at = 0; at < key.length; at++) {
          key[at] =
              (byte) (random.nextInt(3) == 0 ? "{}".charAt(at * i % 3 % 2) : random.nextInt());
        }
        assertThat(server.call(Command.of("CLUSTER", latin1("KEYSLOT"), key)).asLong())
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
    "SUNSUBSCRIBE c, c",
    "CLUSTERSCAN 0-{06S}-0 COUNT 5, 06S"
  })
  void aCommandRoutesByItsKeysShardChannelsOrCursor(String line, String key) {
    assertThat(slot(line)).hasValue(HashSlot.of(key));
  }

  @ParameterizedTest
  @CsvSource({"PING", "PUBLISH c m", "SUNSUBSCRIBE", "SPUBLISH", "EVAL s 0"})
  void aCommandWithNeitherHasNoSlot(String line) {
    assertThat(slot(line)).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"MGET a b", "SSUBSCRIBE a b"})
  void aCommandOverTwoSlotsGetsTheServersError(String line) {
    assertThatThrownBy(() -> slot(line))
        .hasMessage("CROSSSLOT Keys in request don't hash to the same slot");
  }

  private static OptionalInt slot(String line) {
    Command command = ServerConnection.command(line);
    return CommandInfo.find(command).slot(command);
  }
}
