package io.respcodec.tools.servers;

import static io.respcodec.testing.Server.REDIS_7_0;
import static io.respcodec.testing.Server.REDIS_8_6;
import static io.respcodec.testing.Server.VALKEY_9_1;
import static io.respcodec.tools.servers.Translation.parse;
import static io.respcodec.tools.servers.Translation.words;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.aof.AofWriter;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Translates what one real server logged, and has another load it. */
@Timeout(120)
class TranslatorOnServersTest {
  @TempDir Path root;
  private Path source;

  private RedisServer startSource(Server kind, String... settings) throws Exception {
    source = Files.createTempDirectory(root, "source");
    List<String> all = new ArrayList<>(List.of("--appendonly", "yes", "--appendfsync", "always"));
    all.addAll(List.of(settings));
    return kind.start(source, all.toArray(String[]::new));
  }

  private List<Command> log() throws IOException {
    List<Command> log = new ArrayList<>();
    try (AofReader reader = AofReader.open(source)) {
      reader.replay(command -> log.add(Command.of(words(command))));
    }
    return log;
  }

  private RedisServer load(Server kind, List<Command> commands) throws Exception {
    Path home = Files.createTempDirectory(root, "target");
    try (AofWriter writer = AofWriter.open(home.resolve("appendonlydir"))) {
      for (Command command : commands) {
        if (!Edits.isAny(command, 0, "SELECT", "MULTI", "EXEC")) {
          writer.append(0, command);
        }
      }
    }
    return kind.start(home, "--appendonly", "yes");
  }

  private static List<String> run(RedisServer server, String lines) throws Exception {
    List<String> replies = new ArrayList<>();
    for (Command command : parse(lines)) {
      replies.add(server.cli(words(command)));
    }
    assertThat(replies).noneMatch(reply -> reply.startsWith("ERR"));
    return replies;
  }

  /** Checks that the translated log gives the source's answers, and that the original does not. */
  private void assertNeedsTranslation(RedisServer from, Server to, String questions)
      throws Exception {
    List<String> expected = run(from, questions);
    var translation = new Translation(to.id(), false, log());
    assertThat(translation.losses).isEmpty();
    try (RedisServer translated = load(to, translation.commands);
        RedisServer untranslated = load(to, log())) {
      assertThat(run(translated, questions)).isEqualTo(expected);
      assertThat(run(untranslated, questions)).isNotEqualTo(expected);
    }
  }

  @ParameterizedTest
  @CsvSource({"VALKEY_9_1", "REDIS_8_6"})
  void aPersistedFieldOutlivesItsOldExpiryInRedis(Server kind) throws Exception {
    try (RedisServer from = startSource(kind)) {
      long soon = System.currentTimeMillis() + 3000;
      run(
          from,
          "HSET h a 1 b 2 c 3 d 4 e 5 taken 6 gone 7 never 8; "
              + "HPEXPIREAT h %d FIELDS 7 a b c d e taken gone; ".formatted(soon)
              + "HGETDEL h FIELDS 1 taken; HSETEX h FXX FIELDS 1 e 9; HINCRBYFLOAT h b 0.5; "
              + "HPERSIST h FIELDS 3 a never taken; HGETEX h PERSIST FIELDS 1 b; "
              + "HPEXPIREAT h 9999999999999 GT FIELDS 1 c; HSET h d 7");
      Thread.sleep(Math.max(0, soon + 1 - System.currentTimeMillis()));

      assertNeedsTranslation(
          from,
          REDIS_8_6,
          "HMGET h a b c d e taken gone never; HPEXPIRETIME h FIELDS 5 a b c d never");
    }
  }

  @Test
  void valkeysCombinedConditionsSetTheSameExpiriesInRedis() throws Exception {
    try (RedisServer from = startSource(VALKEY_9_1)) {
      run(
          from,
          "HSET h a 1 b 2 c 3 d 4; HPEXPIREAT h 9000000000000 FIELDS 2 a d; "
              + "HPEXPIREAT h 9000000000009 FIELDS 1 b; "
              + "HPEXPIREAT h 9000000000005 XX GT FIELDS 3 a b c; "
              + "HPEXPIREAT h 8000000000000 XX LT FIELDS 1 d");

      assertNeedsTranslation(from, REDIS_8_6, "HPEXPIRETIME h FIELDS 4 a b c d");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "ZADD z CH 0x1.8p4 0x10 -0X.1 c",
    "ZINCRBY z 0xA a",
    "ZUNIONSTORE z 2 z z WEIGHTS 0x2 1 AGGREGATE MAX",
    "ZINTERSTORE z 1 z WEIGHTS 0x1p1",
    "ZRANGESTORE z z (0x1 0x1p9999 BYSCORE",
    "'ZREMRANGEBYSCORE z  (0x2'",
    "GEORADIUS g 0xF 37 0x64 km STORE z",
    "GEORADIUSBYMEMBER g p 0x1 km STORE z",
    "GEOSEARCHSTORE z g FROMLONLAT 0xF 0x25 BYBOX 0x100 0x100 km"
  })
  void aHexadecimalNumberReachesValkey(String command) throws Exception {
    try (RedisServer from = startSource(REDIS_7_0)) {
      run(from, "ZADD z 1 a 2 b; GEOADD g 13.3 38.1 p 15 37.5 q; " + command);

      assertNeedsTranslation(from, VALKEY_9_1, "ZRANGE z 0 -1 WITHSCORES");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "VALKEY_9_1, CLUSTER FLUSHSLOT 15495",
    "REDIS_8_6, CLUSTER DELSLOTS 15495; TRIMSLOTS RANGES 1 15495 15495"
  })
  void aDeletionBySlotIsALossBecauseAStandaloneServerKeepsTheKeys(Server kind, String deletion)
      throws Exception {
    try (RedisServer node = startSource(kind, "--cluster-enabled", "yes")) {
      run(node, "CLUSTER ADDSLOTSRANGE 0 16383");
      while (!node.cli("SET", "a", "1").equals("OK")) {
        Thread.sleep(100);
      }
      run(node, deletion);
      while (!node.cli("DBSIZE").equals("0")) {
        Thread.sleep(10);
      }
    }
    var file = new Translation(kind.id(), false, log());

    assertThat(file.losses).singleElement().asString().contains("only a cluster node");
    assertThat(file.commands).hasSameSizeAs(log());
    assertThat(new Translation(kind.id(), true, log()).text()).doesNotContain("15495");
    try (RedisServer standalone = load(kind, file.commands)) {
      assertThat(standalone.cli("GET", "a")).isEqualTo("1");
    }
  }

  @Test
  void aLibraryIsALossExactlyIfItFailsOnRedis() throws Exception {
    List<String> bodies =
        List.of(
            "local s = server",
            "local server = server",
            "local s = server or redis",
            "local a, b = 1, server",
            "local s = 'a' .. tostring(server)",
            "server['call']('PING')",
            "local t = {server}",
            "do local server = 1 end local s = server",
            "local function g(server) return server end g(server)",
            "for _, server in ipairs({}) do end local s = server",
            "local s = '\\\\' local t = server",
            "local server = redis server.call('PING')",
            "local a, server = 1, 2 if a then a = server end",
            "local t = {server = 1} local s = t.server",
            "local t = {} function t:g(a, server) return server end t:g()",
            "local function server() end server()",
            "for server = 1, 2 do local s = server end",
            "local ok, s = pcall(function() return server end)",
            "-- server.call()\n --[==[ ]] server ]==] local s = \"\\\" server\" .. [[server]]");
    try (RedisServer redis = REDIS_7_0.start(root)) {
      for (String body : bodies) {
        Command load =
            Command.of(
                "FUNCTION",
                "LOAD",
                "REPLACE",
                "#!lua name=server\nredis.register_function('f', function() %s return 1 end)"
                    .formatted(body));
        assertThat(redis.cli(words(load))).isEqualTo("server");
        boolean works = redis.cli("FCALL", "f", "0").equals("1");

        assertThat(new Translation("redis-7.0", true, List.of(load)).losses)
            .as(body)
            .hasSize(works ? 0 : 1);
        assertThat(new Translation("valkey-7.2", true, List.of(load)).losses).isEmpty();
      }
    }
  }
}
