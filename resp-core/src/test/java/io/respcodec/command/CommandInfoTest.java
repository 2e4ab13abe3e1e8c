package io.respcodec.command;

import static io.respcodec.command.ServerConnection.command;
import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.RespError;
import io.respcodec.RespValue;
import io.respcodec.testing.Server;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class CommandInfoTest {
  @ParameterizedTest
  @EnumSource(Server.class)
  void keysAreThoseThatARealServerFinds(Server kind, @TempDir Path directory) throws Exception {
    List<String> lines =
        List.of(
            "set a v",
            "MSET a v b v",
            "RENAME a b",
            "BITOP AND a b c",
            "ZUNIONSTORE a 2 b c WEIGHTS 1 2",
            "BLMPOP 0 2 a b LEFT",
            "BLPOP a b 0",
            "XGROUP create a g $",
            "XREADGROUP GROUP g c STREAMS a b 0 0",
            "GEORADIUS a 1 2 3 km STORE b",
            "EVAL script 2 a b c",
            "MIGRATE host 1 a 0 5 COPY",
            "MIGRATE host 1 a 0 5 AUTH2 KEYS password",
            "MIGRATE host 1  0 5 AUTH KEYS KEYS a b",
            "MIGRATE host 1  0 5 KEYS a KEYS b",
            "SORT a BY STORE LIMIT 0 1 STORE b");
    try (var server = new ServerConnection(kind.start(directory))) {
      for (String line : lines) {
        assertThat(keys(line)).as(line).isEqualTo(server.strings("COMMAND GETKEYS " + line));
      }
    }
  }

  /** COMMAND GETKEYS is wrong about some of these, so the judge is what the command does. */
  @ParameterizedTest
  @EnumSource(Server.class)
  void aKeyAfterAKeywordIsTheOneThatTheServerUses(Server kind, @TempDir Path directory)
      throws Exception {
    try (var server = new ServerConnection(kind.start(directory))) {
      for (String line :
          List.of(
              "GEORADIUS g 15 37 200 km STORE a STORE b",
              "GEORADIUS g 15 37 200 km STORE storedist COUNT 1",
              "GEORADIUS g 15 37 200 km STOREDIST a ASC store b",
              "GEORADIUS g 15 37 200 km STORE a STOREDIST store",
              "GEORADIUS g 15 37 200 km COUNT 1 ANY",
              "GEORADIUSBYMEMBER g store 200 km STOREDIST a STOREDIST b",
              "SORT g ALPHA STORE a STORE by",
              "SORT g BY store GET store STORE store ALPHA")) {
        server.call("FLUSHALL");
        server.call("GEOADD g 15 37 store");
        assertThat(server.call(line)).as(line).isNotInstanceOf(RespError.class);
        assertThat(keys(line))
            .as(line)
            .containsExactlyInAnyOrderElementsOf(server.strings("KEYS *"));
      }

      server.call("XADD k 1 f v");
      server.call("XGROUP CREATE k streams 0");
      String read = "XREADGROUP COUNT 1 GROUP streams c STREAMS k >";
      RespValue stream = server.call(read).asList().get(0);
      assertThat(keys(read)).containsExactly(stream.asList().get(0).asString());
    }
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void everyCommandOfARealServerHasItsArityAndFlags(Server kind, @TempDir Path directory)
      throws Exception {
    try (var server = new ServerConnection(kind.start(directory))) {
      List<RespValue> commands = server.call("COMMAND").asList();
      assertThat(commands).hasSizeGreaterThan(200).allSatisfy(CommandInfoTest::agreesWithTable);
      for (String line : List.of("get", "GET a b", "MSET a", "Object Encoding", "OBJECT")) {
        assertThat(refusal(line)).as(line).isEqualTo(server.call(line));
      }
    }
  }

  private static void agreesWithTable(RespValue description) {
    List<RespValue> fields = description.asList();
    String name = fields.get(0).asString();
    int arity = (int) fields.get(1).asLong();
    List<String> flags = fields.get(2).asList().stream().map(RespValue::asString).toList();
    String words = name.replace('|', ' ');
    Command command = command(words + " 1".repeat(Math.abs(arity) - command(words).size()));
    CommandInfo info = CommandInfo.find(command);

    assertThat(info).hasToString(name.toUpperCase(Locale.ROOT));
    info.checkArity(command);
    assertThat(Arrays.stream(info.keyIndexes(command))).allMatch(i -> i > 0 && i < command.size());
    if (flags.contains("write") || flags.contains("readonly")) {
      assertThat(info.writes()).as(name).isEqualTo(flags.contains("write"));
      assertThat(info.arity()).as(name).isIn(arity, -Math.abs(arity));
    }
    if (flags.contains("blocking")) {
      assertThat(info.canBlock(command(words + " BLOCK 0"))).as(name).isTrue();
    }
    fields.get(9).asList().forEach(CommandInfoTest::agreesWithTable);
  }

  private static RespValue refusal(String line) {
    try {
      info(line).checkArity(command(line));
    } catch (CommandException e) {
      return e.reply();
    }
    throw new AssertionError(line + " was allowed");
  }

  @ParameterizedTest
  @CsvSource({
    "GET k, ''",
    "PING, ''",
    "CLIENT LIST, ''",
    "EVAL_RO s 0, ''",
    "PFCOUNT k, ''",
    "JSON.GET k, ''",
    "XREAD COUNT 1 STREAMS block 0, ''",
    "SET k v, writes",
    "EVAL s 0, writes",
    "FLUSHALL, writes",
    "function load code, writes",
    "JSON.SET k $ 1, writes",
    "XREADGROUP GROUP block block STREAMS k >, writes",
    "XREADGROUP GROUP streams c block 0 STREAMS k >, writes blocks",
    "BLPOP k 0, writes blocks",
    "XREAD BLOCK 0 STREAMS k 0, blocks",
    "WAIT 1 0, blocks",
    "SELECT 1, connection",
    "AUTH p, connection",
    "HELLO 3, connection",
    "RESET, connection",
    "MULTI, connection",
    "WATCH k, connection",
    "SSUBSCRIBE c, connection",
    "MONITOR, connection",
    "READONLY, connection",
    "SCRIPT DEBUG YES, connection",
    "client reply off, connection",
    "CLIENT TRACKING ON, connection",
    "CLIENT NOT-YET-INVENTED, connection"
  })
  void flagsFollowTheSubcommandAndTheOptions(String line, String flags) {
    assertThat(info(line).writes()).isEqualTo(flags.contains("writes"));
    assertThat(info(line).canBlock(command(line))).isEqualTo(flags.contains("blocks"));
    assertThat(info(line).changesConnection()).isEqualTo(flags.contains("connection"));
  }

  @Test
  void everyFormOfACommandFindsTheSameEntry() {
    CommandInfo info = info("XGROUP CREATE");
    var parser = new CommandParser();

    assertThat(info.name()).isEqualTo("XGROUP");
    assertThat(parser.parse(wire("xGroup create k g $\n"))).isTrue();
    assertThat(CommandInfo.find(parser.command())).isSameAs(info);
    assertThat(CommandInfo.find(parser.parseOwned(wire("xgroup CREATE\n")))).isSameAs(info);
  }

  @ParameterizedTest
  @ValueSource(strings = {"SPUBLISH c m", "SSUBSCRIBE c", "CLUSTERSCAN 0"})
  void aChannelOrACursorIsNoKey(String line) {
    assertThat(keys(line)).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"ARGET k 0", "ARSET k 0 v", "INCREX k", "PHDEL k path field"})
  void theNewestServersCommandsHaveTheirKey(String line) {
    assertThat(keys(line)).containsExactly("k");
  }

  @ParameterizedTest
  @CsvSource({
    "json.set a $ 1, a",
    "JSON.MSET a $ 1 b $ 2, a b",
    "JSON.MGET a b $, a b",
    "JSON.DEBUG memory a $, a",
    "JSON.DEBUG HELP, ''",
    "BF.MADD a x y, a",
    "CF.ADD a x, a",
    "CMS.MERGE a 2 b c WEIGHTS 1 2, a b c",
    "TDIGEST.MERGE a 1 b OVERRIDE, a b",
    "TOPK.INCRBY a x 1, a",
    "TS.MADD a 1 1.5 b 2 2.5, a b",
    "TS.CREATERULE a b AGGREGATION avg 60, a b",
    "TS.MRANGE - + FILTER x=y, ''",
    "FT.SUGADD a word 1, a",
    "FT.ADD index a 1 FIELDS f v, a",
    "FT.SAFEADD index a 1 FIELDS f v, a",
    "FT.DEL index a, a",
    "FT.GET index a, a",
    "FT.MGET index a b, a b",
    "FT.SEARCH index query, ''"
  })
  void theBundledModulesCommandsHaveTheirKeys(String line, String keys) {
    assertThat(keys(line))
        .containsExactlyElementsOf(keys.isEmpty() ? List.of() : List.of(keys.split(" ", -1)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "SE", "SET\0", "SXT", "ZREMRANGEBYRANX", "EVAL\177RO", "JSON.SETT"})
  void nearMissesAreUnknown(String name) {
    assertThat(CommandInfo.find(Command.of(name, "some-key"))).isNull();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SET",
        "MIGRATE h 1",
        "EVAL s -1 a",
        "EVAL s x a",
        "EVAL s",
        "XGROUP",
        "SORT",
        "XREADGROUP GROUP",
        "XREAD STREAMS"
      })
  void aBrokenCommandHasNoKeys(String line) {
    assertThat(keys(line)).isEmpty();
  }

  private static CommandInfo info(String line) {
    return CommandInfo.find(command(line));
  }

  private static List<String> keys(String line) {
    Command command = command(line);
    return Arrays.stream(info(line).keyIndexes(command)).mapToObj(command::string).toList();
  }
}
