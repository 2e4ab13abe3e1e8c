package io.respcodec.nio.aof;

import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.command.Command;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class CommandKeysTest {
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
    try (RedisServer server = kind.start(directory)) {
      for (String line : lines) {
        Command command = Command.of(line.split(" ", -1));
        String expected = server.cli(("COMMAND GETKEYS " + line).split(" ", -1));

        assertThat(Arrays.stream(CommandKeys.indexes(command)).mapToObj(command::string))
            .as(line)
            .containsExactlyElementsOf(expected.lines().toList());
      }
      assertThat(server.cli("COMMAND", "LIST").lines().filter(name -> !name.contains("|")))
          .hasSizeGreaterThan(200)
          .allMatch(name -> CommandKeys.isKnown(Command.of(name)));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"ARGET k 0", "ARSET k 0 v", "INCREX k", "PHDEL k path field"})
  void theNewestServersCommandsHaveTheirKey(String line) {
    assertThat(CommandKeys.indexes(Command.of(line.split(" ", -1)))).containsExactly(1);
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
    "FT.SEARCH index query, ''"
  })
  void theBundledModulesCommandsHaveTheirKeys(String line, String keys) {
    Command command = Command.of(line.split(" ", -1));
    assertThat(CommandKeys.isKnown(command)).isTrue();
    assertThat(Arrays.stream(CommandKeys.indexes(command)).mapToObj(command::string))
        .containsExactlyElementsOf(keys.isEmpty() ? List.of() : List.of(keys.split(" ", -1)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "SE", "SET\0", "SXT", "ZREMRANGEBYRANX", "EVAL\177RO", "JSON.SETT"})
  void nearMissesAreUnknown(String name) {
    assertThat(CommandKeys.isKnown(Command.of(name, "some-key"))).isFalse();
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
        "XREAD STREAMS"
      })
  void aBrokenCommandHasNoKeys(String line) {
    assertThat(CommandKeys.indexes(Command.of(line.split(" ", -1)))).isEmpty();
  }
}
