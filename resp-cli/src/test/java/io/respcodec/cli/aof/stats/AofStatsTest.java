package io.respcodec.cli.aof.stats;

import static io.respcodec.cli.aof.Fixtures.aof;
import static io.respcodec.cli.aof.Fixtures.resp;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.respcodec.cli.Cli;
import io.respcodec.cli.aof.Fixtures;
import io.respcodec.testing.MixedData;
import io.respcodec.testing.Project;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import io.respcodec.testing.Session;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AofStatsTest {
  @TempDir Path scratch;

  private JsonNode stats(String log) throws IOException {
    return Fixtures.json(aof("stats", Fixtures.file(scratch, log), "--json").out());
  }

  @Test
  void bytesAndCountsGoToCommandsDatabasesPrefixesAndKeys() throws IOException {
    String big = resp("MSET img:1 " + "x".repeat(5000) + " n 0");
    String counts = resp("incr n").repeat(3);

    JsonNode stats = stats(big + resp("SELECT 2") + counts);

    assertThat(stats.get("commands").asInt()).isEqualTo(5);
    assertThat(stats.at("/byCommand/1").toString())
        .isEqualTo("{\"command\":\"INCR\",\"count\":3,\"bytes\":63,\"exact\":true}");
    assertThat(stats.get("byDatabase").findValuesAsText("bytes"))
        .containsExactly("" + big.length(), "" + counts.length());
    assertThat(stats.get("byPrefix").findValuesAsText("prefix")).containsExactly("img:", "");
    assertThat(stats.at("/biggestKeys/0/bytes").asInt()).isBetween(5005, big.length());
    assertThat(stats.at("/mostWrittenKeys/0").toString()).startsWith("{\"db\":2,\"key\":\"n\"");
  }

  @Test
  void prefixesAreAlsoRankedByTheirUnpackedSize() throws Exception {
    try (RedisServer server = RedisServer.start(scratch)) {
      server.cli(
          "EVAL",
          """
          for i = 100, 199 do
            redis.call('SET', 'page:' .. i, string.rep('x', 1000))
            redis.call('SET', 'token:' .. i, redis.sha1hex(i) .. redis.sha1hex(-i))
          end
          """,
          "0");
      server.cli("SAVE");
    }
    Path file = scratch.resolve("dump.rdb");

    JsonNode stats = Fixtures.json(aof("stats", file, "--json").out());

    assertThat(stats.get("byPrefix").findValuesAsText("prefix")).containsExactly("token:", "page:");
    assertThat(stats.get("byPrefixUnpacked").findValuesAsText("bytes"))
        .containsExactly("100800", "8900");
    assertThat(aof("stats", file).out()).containsPattern("Key prefix, unpacked.*\n\"page:\"");
  }

  @Test
  void theTablesThatCoverOnlyTheSnapshotSaySo() throws IOException {
    String snapshot = Fixtures.withChecksum("REDIS0009\0\4gone\1v\377");

    String alone = aof("stats", Fixtures.file(scratch, snapshot)).out();
    String withLog = aof("stats", Fixtures.file(scratch, snapshot + resp("DEL gone"))).out();

    assertThat(withLog)
        .containsPattern("Biggest snapshot values.*\ndb0 \"gone\"")
        .containsPattern("Snapshot keys expiring within.*\nnever +1 ")
        .contains("do not show what the commands changed or deleted");
    assertThat(alone).doesNotContain("do not show");
  }

  @Test
  void writesAreSpreadOverEqualPeriodsQuietOnesIncluded() throws IOException {
    String write = resp("INCR n");

    JsonNode stats =
        stats(write + "#TS:600\r\n" + write + "#TS:659\r\n" + write + "#TS:1500\r\n" + write);

    assertThat(stats.get("untimedWrites").asInt()).isEqualTo(1);
    assertThat(stats.get("periodSeconds").asInt()).isEqualTo(60);
    assertThat(String.join("", stats.get("overTime").findValuesAsText("count")))
        .isEqualTo("2000000000000001");
  }

  @Test
  void leadersAreFoundAmongMoreNamesThanAreHeld() {
    TopCounts<Integer> byBytes = TopCounts.byBytes();
    TopCounts<Integer> byCount = TopCounts.byCount();
    byBytes.add(-1, 11);
    for (int name = 0; name < 300_000; name++) {
      byBytes.add(name, 10);
      byCount.add(name > 150_000 && name % 1000 == 0 ? -1 : name, 1);
    }

    assertThat(byBytes.top(1).get(0).name).isEqualTo(-1);
    assertThat(byCount.top(1).get(0).count).isEqualTo(149);
    assertThat(byCount.top(Integer.MAX_VALUE)).hasSizeLessThanOrEqualTo(TopCounts.CAPACITY);
  }

  @Test
  void namesThatComeOnceAreRankedExactlyHoweverManyWeighTheSame() {
    TopCounts<Integer> counts = TopCounts.byBytes();
    for (int name = 0; name < 300_000; name++) {
      long bytes = name % 1000 == 999 ? name : 10;
      if (counts.wants(bytes)) {
        counts.addFirst(name, 1, bytes);
      }
    }

    var top = counts.top(TopCounts.PROTECTED);
    assertThat(top).hasSize(TopCounts.PROTECTED).allMatch(row -> row.doubt == 0);
    for (int rank = 0; rank < top.size(); rank++) {
      assertThat(top.get(rank).bytes).isEqualTo(rank < 300 ? 299_999 - 1000 * rank : 10);
    }
  }

  @Test
  void aDamagedAofIsCountedUpToTheFault() throws IOException {
    Cli.Run run = aof("stats", Fixtures.file(scratch, resp("SET a 1") + "*3"));

    assertThat(run.exitCode()).isEqualTo(1);
    assertThat(run.out()).containsPattern("SET +1 +27 B +#{24}\n");
    assertThat(run.err()).contains("stop at a fault", "offset 27");
  }

  @Test
  void valuesAreRankedUnpackedAndKeysCountedByTimeLeft() throws Exception {
    try (RedisServer server = Fixtures.logging(Server.REDIS_7_0, scratch);
        var session = new Session(server)) {
      session.run(
          "SET packs " + "ab".repeat(50_000),
          "HSET hash f 12 g 345",
          "EXPIRE hash 7200",
          "XADD s * a 1 b 2");
      new MixedData(1).ordinary("other:", 9000).sendTo(session);
      session.rewrite();
    }

    JsonNode stats = Fixtures.json(aof("stats", scratch, "--json").out());
    JsonNode few =
        Fixtures.json(aof("stats", Project.path("docs/examples/appendonlydir"), "--json").out());

    assertThat(stats.at("/biggestValues/0").toString())
        .contains("\"key\":\"packs\"", "\"items\":1,\"unpackedBytes\":100000");
    assertThat(stats.at("/biggestKeys/0/key").asText()).startsWith("other:");
    assertThat(stats.at("/biggestKeys/0/exact").asBoolean()).isTrue();
    assertThat(stats.at("/byTimeLeft/3").toString()).startsWith("{\"upTo\":\"1 day\",\"count\":1,");
    assertThat(few.get("biggestValues").toString())
        .contains("\"key\":\"user:1\",\"keyLength\":6,\"type\":\"hash\",\"items\":2");
  }
}
