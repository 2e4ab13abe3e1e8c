package io.respcodec.nio.aof;

import static io.respcodec.nio.aof.Aofs.entries;
import static io.respcodec.nio.aof.Aofs.reader;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.RespArray;
import io.respcodec.RespAttributed;
import io.respcodec.RespBulkString;
import io.respcodec.RespDouble;
import io.respcodec.RespError;
import io.respcodec.RespMap;
import io.respcodec.RespSet;
import io.respcodec.command.Command;
import io.respcodec.nio.RespInput;
import io.respcodec.nio.RespOutput;
import io.respcodec.testing.Child;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class SnapshotValuesTest {
  private static final String END = "\377" + "\0".repeat(8);

  private static Map<String, SnapshotKey> keys(AofReader reader) throws IOException {
    Map<String, SnapshotKey> keys = new TreeMap<>();
    for (AofEntry entry : entries(reader)) {
      if (entry instanceof SnapshotKey key) {
        keys.put(key.key().text(), key);
      }
    }
    return keys;
  }

  private static SnapshotKey key(String header, int type, String value) throws IOException {
    return keys(reader(header + (char) type + "\1k" + value + END)).get("k");
  }

  private static List<String> plain(AofReader reader) throws IOException {
    List<String> commands = new ArrayList<>();
    try (reader) {
      reader.plainCommands().replay(command -> commands.add(Aofs.words(command)));
    }
    return commands;
  }

  private static String string(String bytes) {
    return (char) bytes.length() + bytes;
  }

  /** Returns a ziplist of two elements, each given as its header and data. */
  private static String ziplist(String first, String second) {
    String elements = "\0" + first + (char) (1 + first.length()) + second;
    return string(
        (char) (11 + elements.length())
            + "\0\0\0"
            + (char) (11 + first.length())
            + "\0\0\0\2\0"
            + elements
            + "\377");
  }

  static Stream<Arguments> oldEncodings() {
    return Stream.of(
        Arguments.of(1, "\2\1a\300\371", "RPUSH k a -7"),
        Arguments.of(3, "\2\1a\0031.5\1b\377", "ZADD k 1.5 a -inf b"),
        Arguments.of(9, string("\2\1f\1\2v..\1g\376\2\0\0\0\0ww\377"), "HSET k f v g ww"),
        Arguments.of(10, ziplist("\375", "\360\377\377\377"), "RPUSH k 12 -1"),
        Arguments.of(12, ziplist("\100\1m", "\376\200"), "ZADD k -128 m"),
        Arguments.of(13, ziplist("\200\0\0\0\1f", "\300\0\200"), "HSET k f -32768"),
        Arguments.of(
            14,
            "\2" + ziplist("\1a", "\1b") + ziplist("\1c", "\320\0\0\0\200"),
            "RPUSH k a b c -2147483648"));
  }

  @ParameterizedTest(name = "{2}")
  @MethodSource("oldEncodings")
  void encodingsThatNoServerWritesTodayAreDecoded(int type, String value, String command)
      throws IOException {
    assertThat(plain(reader("REDIS0009" + (char) type + "\1k" + value + END)))
        .containsExactly("DEL k", command);
  }

  @Test
  void noExpiryIsZeroToRedisAndMinusOneToValkey() throws IOException {
    String valkey = "\2\1f\1v" + "\377".repeat(8) + "\1g\1w" + "\0".repeat(8);

    assertThat(plain(reader("VALKEY080\26\1k" + valkey + END)))
        .containsExactly("DEL k", "HSET k f v g w", "HPEXPIREAT k 0 FIELDS 1 g");
    assertThat(plain(reader("REDIS0012\26\1k\2\0\1f\1v\11\1g\1w" + END)))
        .containsExactly("DEL k", "HSET k f v g w", "HPEXPIREAT k 9 FIELDS 1 g");
  }

  @Test
  void anEmptyCollectionGivesNoCommandAndALargeOneSeveral() throws IOException {
    String empty = "\374" + "\1".repeat(8) + "\1\1e\0";

    assertThat(plain(reader("REDIS0009" + empty + "\1\1k\100\101" + "\1v".repeat(65) + END)))
        .containsExactly("DEL k", "RPUSH k" + " v".repeat(64), "RPUSH k v");
  }

  @Test
  void eachTypeHasItsDocumentedForm() throws IOException {
    Map<String, SnapshotKey> keys = keys(AofReader.open(Aofs.sample("rdb14-new-types")));

    assertThat(keys.get("str").value()).isEqualTo(RespBulkString.of("v"));
    assertThat(keys.get("list").value())
        .isInstanceOf(RespArray.class)
        .hasToString("[\"a\", \"b\", \"3\"]");
    assertThat(keys.get("set").value()).isInstanceOf(RespSet.class);
    assertThat(keys.get("zset").value().asMap().get("b")).isEqualTo(RespDouble.of(2.5));
    var expiring = (RespAttributed) keys.get("hfe").value().asMap().get("a");
    assertThat(expiring.asString()).isEqualTo("1");
    assertThat(expiring.attributes().get("expiresAtMillis").asLong()).isEqualTo(4102444800000L);
    assertThat(
            keys.get("arr")
                .value()
                .asMap()
                .get("elements")
                .asMap()
                .get("18446744073709551614")
                .asString())
        .isEqualTo("last");
    RespMap stream = keys.get("s").value().asMap();
    assertThat(stream.get("entries").asList())
        .hasSize(3)
        .first()
        .hasToString("[\"1-1\", [\"a\", \"1\"]]");
    RespMap group = stream.get("groups").asList().get(0).asMap();
    assertThat(group.get("consumers").asList().get(0).asMap().get("pending").asList()).hasSize(2);
    assertThat(group.get("released").asList()).hasSize(2);
  }

  @Test
  void version14GivesTheCommandsOfItsTwinThatTheServerWroteAsResp() throws IOException {
    Function<List<String>, Set<String>> comparable =
        commands ->
            commands.stream()
                .filter(
                    command -> !command.matches("(DEL|SELECT|XGROUP CREATECONSUMER|H.?SET hfe) .*"))
                .map(command -> command.replace("HMSET", "HSET").replaceAll("17[0-9]{11}", "TIME"))
                .collect(Collectors.toCollection(TreeSet::new));
    Set<String> ours = comparable.apply(plain(AofReader.open(Aofs.sample("rdb14-new-types"))));
    Set<String> servers = comparable.apply(Aofs.replay(Aofs.sample("rdb14-new-types-resp-base")));

    assertThat(ours).containsAll(servers);
    ours.removeAll(servers);
    // The server's own rewrite loses the pending entry of the deleted message.
    assertThat(ours).containsExactly("XADD s 2-1 x y", "XDEL s 2-1");
  }

  @ParameterizedTest
  @ValueSource(strings = {"redis86-backlen-wide.rdb", "valkey91-backlen-short.rdb"})
  void bothWidthsOfTheBackwardLengthAreTaken(String name) throws IOException {
    assertThat(
            plain(AofReader.open(Aofs.sample(name))).stream()
                .flatMap(command -> Stream.of(command.split(" ", -1))))
        .anyMatch(word -> word.length() == 16_378);
  }

  @Test
  void damageAndAModulesValueNameTheKeyAndTheOffset() throws IOException {
    String twice = "\2\1a\1a";
    String module = "\201" + "\0".repeat(8) + "\0";

    assertThatThrownBy(key("REDIS0009", 2, twice)::value)
        .hasMessage("test.aof, offset 15: key \"k\": the value has \"a\" twice");
    assertThatThrownBy(() -> plain(reader("REDIS0009\2\1k" + twice + END)))
        .hasMessage("test.aof, offset 15: key \"k\": the value has \"a\" twice");
    assertThatThrownBy(key("REDIS0009", 7, module)::value)
        .hasMessageContaining("key \"k\": only the module");
    assertThatThrownBy(() -> plain(reader("REDIS0009\7\1k" + module + END)))
        .isInstanceOf(AofException.class)
        .hasMessageContaining("key \"k\": no plain command");
  }

  @Test
  void aLoggedRestoreBecomesPlainCommandsOnlyWhenAskedFor() throws IOException {
    String payload = latin1(key("REDIS0009", 1, "\1\1a").toRestore().bytes(3));
    String log =
        Aofs.resp("MULTI")
            + "*4\r\n$7\r\nrestore\r\n$1\r\nk\r\n$2\r\n50\r\n$"
            + payload.length()
            + "\r\n"
            + payload
            + "\r\n"
            + Aofs.resp("EXEC");
    List<Command> unchanged = new ArrayList<>();
    reader(log).replay(unchanged::add);

    assertThat(plain(reader(log)))
        .containsExactly("MULTI", "DEL k", "RPUSH k a", "PEXPIRE k 50", "EXEC");
    assertThat(unchanged.get(1).string(0)).isEqualTo("restore");
    assertThatThrownBy(() -> plain(reader(log.replace("\1a", "\1b"))))
        .hasMessageContaining("offset 15: key \"k\": the payload fails its checksum");
  }

  @Test
  void aChangedValueThatPassesOurChecksPassesTheServers(@TempDir Path home) throws Exception {
    var random = new Random(11);
    int[] verdicts = new int[2];
    try (RedisServer server = Server.REDIS_8_6.start(home, "--sanitize-dump-payload", "yes");
        var socket = new Socket(InetAddress.getLoopbackAddress(), server.port())) {
      RespInput in = RespInput.of(socket.getInputStream());
      RespOutput out = RespOutput.of(socket.getOutputStream());
      for (SnapshotKey original : keys(AofReader.open(Aofs.sample("redis86-rdb-base"))).values()) {
        byte[] payload = original.toRestore().bytes(3);
        for (int round = 0;
            payload.length < 2000 && round < Integer.getInteger("values.rounds", 150);
            round++) {
          byte[] changed = Arrays.copyOfRange(payload, 1, payload.length - 10);
          changed[random.nextInt(changed.length)] +=
              (byte) (random.nextBoolean() ? 1 : random.nextInt());
          SnapshotKey key;
          try {
            key = key("REDIS0013", payload[0] & 0xFF, latin1(changed));
            if (key.size() != changed.length + 3 || key.value().toString().length() <= 3) {
              continue;
            }
          } catch (AofException refused) {
            verdicts[0]++;
            continue;
          }
          verdicts[1]++;
          key.toRestore().writeTo(out.writer());
          out.flush();
          assertThat(in.nextValue())
              .as("%s as %s", original.key(), HexFormat.of().formatHex(changed))
              .isNotInstanceOf(RespError.class);
        }
      }
    }
    assertThat(IntStream.of(verdicts)).allMatch(count -> count > 500);
  }

  @Test
  void keysFarLargerThanTheHeapPass(@TempDir Path home) throws Exception {
    try (RedisServer server = RedisServer.start(home, "--rdbcompression", "no")) {
      server.cli(
          "EVAL",
          """
          for i = 1, 400000 do
            local text = string.rep('v', 150) .. i
            redis.call('SADD', 'set', text)
            redis.call('XADD', 'stream', i, 'f', text)
          end
          redis.call('XGROUP', 'CREATE', 'stream', 'g', 0)
          for i = 1, 400 do
            redis.call('XREADGROUP', 'GROUP', 'g', 'c' .. i % 7, 'COUNT', 1000, 'STREAMS', 'stream', '>')
          end
          redis.call('XDEL', 'stream', 7)
          """,
          "0");
      server.cli("SAVE");
    }

    Child.Result result =
        Child.run(
            Child.java(
                "-Xmx48m", CountCommands.class.getName(), home.resolve("dump.rdb").toString()));

    assertThat(result.out())
        .as(result.err())
        .contains("SADD=6250", "XADD=400000", "XCLAIM=400000", "XDEL=1");
  }

  static final class CountCommands {
    private CountCommands() {}

    public static void main(String[] arguments) throws IOException {
      Map<String, Long> counts = new TreeMap<>();
      try (AofReader reader = AofReader.open(Path.of(arguments[0]))) {
        reader.plainCommands().replay(command -> counts.merge(command.string(0), 1L, Long::sum));
      }
      System.out.print(counts);
    }
  }
}
