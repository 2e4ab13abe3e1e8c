package io.respcodec.nio.aof;

import static io.respcodec.nio.aof.Aofs.entries;
import static io.respcodec.nio.aof.Aofs.reader;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.RespAttributed;
import io.respcodec.RespError;
import io.respcodec.RespValue;
import io.respcodec.command.Command;
import io.respcodec.nio.RespInput;
import io.respcodec.nio.RespOutput;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Tests payloads on their own, and the unusual files that real servers load. */
class ForeignValuesTest {
  @TempDir Path scratch;

  private static RespValue call(RedisServer server, Command command) throws IOException {
    try (var socket = new Socket(InetAddress.getLoopbackAddress(), server.port())) {
      RespOutput out = RespOutput.of(socket.getOutputStream());
      command.writeTo(out.writer());
      out.flush();
      RespValue reply = RespInput.of(socket.getInputStream()).nextValue();
      assertThat(reply).as("%s", command).isNotInstanceOf(RespError.class);
      return reply;
    }
  }

  private static String dump(RedisServer server, String key) throws IOException {
    return latin1(call(server, Command.of("DUMP", key)).asBytes());
  }

  private static String stampedAsVersion6(String payload) {
    return Aofs.withChecksum(payload.substring(0, payload.length() - 10) + "\6\0");
  }

  private Path directory() throws IOException {
    return Files.createTempDirectory(scratch, "server");
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void aDumpPayloadDecodesToWhatTheServerHolds(Server kind) throws Exception {
    try (RedisServer server = kind.start(directory())) {
      server.cli("ZADD", "z", "1.5", "a", "-inf", "b");
      server.cli("SET", "s", "text");
      DumpPayload sorted = DumpPayload.of(latin1(dump(server, "z")));
      String string = dump(server, "s");

      assertThat(sorted.type()).isEqualTo("zset");
      assertThat(sorted.value().asMap().get("a").asDouble()).isEqualTo(1.5);
      assertThat(DumpPayload.of(latin1(string)).value().asString()).isEqualTo("text");
      assertThatThrownBy(() -> DumpPayload.of(latin1(string.replace("text", "tent"))))
          .isInstanceOf(AofException.class)
          .hasMessageContaining("fails its checksum");
      assertThatThrownBy(() -> DumpPayload.of(latin1(string.substring(0, 5))))
          .hasMessageContaining("too short");
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"REDIS_8_6", "VALKEY_9_1"})
  void restoresThatAreStampedAsVersion6AreDecodedByTheirType(Server kind) throws Exception {
    Path home = directory();
    try (RedisServer source = kind.start(directory());
        RedisServer logging = kind.start(home, "--appendonly", "yes", "--appendfsync", "always");
        RedisServer target = kind.start(directory())) {
      source.cli("HSET", "small", "f", "v", "g", "w");
      source.cli("HSET", "large", "f", "v".repeat(200), "g", "w");
      source.cli("HPEXPIREAT", "small", "4102444800000", "FIELDS", "1", "f");
      source.cli("HPEXPIREAT", "large", "4102444800000", "FIELDS", "1", "f");
      source.cli("XADD", "stream", "1-1", "f", "v");
      for (String key : List.of("small", "large", "stream")) {
        byte[] payload = latin1(stampedAsVersion6(dump(source, key)));
        call(logging, Command.of(latin1("RESTORE"), latin1(key), latin1("0"), payload));
      }

      try (AofReader reader = AofReader.open(home)) {
        reader.plainCommands().replay(command -> call(target, command));
      }

      assertThat(target.cli("DEBUG", "DIGEST")).isEqualTo(logging.cli("DEBUG", "DIGEST"));
      assertThat(target.cli("HPEXPIRETIME", "large", "FIELDS", "2", "f", "g"))
          .isEqualTo("4102444800000\n-1");
    }
  }

  @Test
  void type22StampedAsVersion6IsReadAsTheForkWhoseLayoutItHas() throws IOException {
    String redis = "\26\1\11\1f\1v";
    String valkey = "\26\1\1f\1v\11" + "\0".repeat(7);

    for (String value : List.of(redis, valkey)) {
      var field =
          (RespAttributed)
              DumpPayload.of(latin1(Aofs.withChecksum(value + "\6\0"))).value().asMap().get("f");
      assertThat(field.asString()).isEqualTo("v");
      assertThat(field.attributes().get("expiresAtMillis").asLong()).isEqualTo(9);
    }
  }

  /** Returns a snapshot of a stream of three messages that declares {@code length}. */
  private String streamDeclaring(int length) throws Exception {
    try (RedisServer server = RedisServer.start(directory(), "--rdbcompression", "no")) {
      for (String id : List.of("1-1", "2-1", "9-7")) {
        server.cli("XADD", "s", id, "f", "v" + id);
      }
      String payload = dump(server, "s");
      // The length follows the node's last byte, and comes before the last ID.
      assertThat(payload).containsOnlyOnce("\377\3\11\7");
      String value =
          payload
              .substring(1, payload.length() - 10)
              .replace("\377\3\11\7", "\377" + (char) length + "\11\7");
      return Aofs.withChecksum("REDIS0010" + payload.charAt(0) + "\1s" + value + "\377");
    }
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void aStreamThatDeclaresTooManyMessagesMovesWithTheMessagesThatRedisLoads(Server kind)
      throws Exception {
    Path home = directory();
    Path file = Files.write(home.resolve("dump.rdb"), latin1(streamDeclaring(5)));
    List<String> warnings = new ArrayList<>();
    try (RedisServer source = RedisServer.start(home);
        RedisServer target = kind.start(directory());
        AofReader reader = AofReader.open(file)) {
      reader.onWarning(warnings::add).plainCommands().replay(command -> call(target, command));

      assertThat(source.cli("XLEN", "s")).isEqualTo("5");
      assertThat(target.cli("XLEN", "s")).isEqualTo("3");
      assertThat(target.cli("XRANGE", "s", "-", "+"))
          .isEqualTo(source.cli("XRANGE", "s", "-", "+"));
    }
    assertThat(warnings)
        .singleElement()
        .asString()
        .startsWith("dump.rdb, offset 9: key \"s\": the stream declares 5 messages but holds 3");
  }

  @Test
  void aStreamThatDeclaresTooFewMessagesIsDamage() throws Exception {
    assertThat(Aofs.fault(reader(streamDeclaring(2)).visitValues(new ValueVisitor() {})))
        .hasMessageContaining("does not have as many messages as it declares");
  }

  @Test
  void theHintsOfRedisEnterpriseAreSkippedWhereverTheyLie() throws IOException {
    String expiry = "\374\11" + "\0".repeat(7);
    String file =
        Aofs.withChecksum(
            "REDIS0012\171\101\0\376\2\171\5" + expiry + "\153\7\0\1a\1x\153\7\0\1b\1y\171\6\377");
    List<String> commands = new ArrayList<>();
    List<String> warnings = new ArrayList<>();

    reader(file)
        .onWarning(warnings::add)
        .plainCommands()
        .replay(command -> commands.add(Aofs.words(command)));

    assertThat(commands).containsExactly("SELECT 2", "SET a x", "PEXPIREAT a 9", "SET b y");
    assertThat(warnings).singleElement().asString().contains("Redis Enterprise");
    assertThat(entries(reader(file)).stream().mapToLong(AofEntry::size).sum())
        .isEqualTo(file.length());
  }
}
