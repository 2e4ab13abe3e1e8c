package io.respcodec.cli.aof.servers;

import static io.respcodec.cli.aof.Fixtures.aof;
import static io.respcodec.cli.aof.Fixtures.resp;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.cli.Cli;
import io.respcodec.cli.aof.Fixtures;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Tests {@code --for} with servers that the tests cannot start, and how it reports losses. */
class RulesTest {
  @TempDir Path scratch;

  private Cli.Run dump(String target, String log, String... more) throws IOException {
    Stream<Object> usual =
        Stream.of(
            "dump",
            Fixtures.file(scratch, resp(log.split("; ", -1))),
            "--format",
            "resp",
            "--for",
            target);
    return aof(Stream.concat(usual, Stream.of(more)).toArray());
  }

  @ParameterizedTest
  @CsvSource({
    "redis-6.2, PEXPIREAT k 9999999999999 GT, PEXPIREAT k 9999999999999",
    "redis-6.2, XGROUP SETID k g 1-1 ENTRIESREAD 4, XGROUP SETID k g 1-1",
    "redis-7.0.15, HPERSIST k FIELDS 1 f; DEL k, DEL k",
    "redis-7.4, HSETEX k KEEPTTL FIELDS 1 f 1.5, HSET k f 1.5",
    "redis-7.4, HSETEX k PXAT 9999999999999 FIELDS 1 f v, HSET k f v; HPEXPIREAT k 9999999999999 FIELDS 1 f",
    "redis-8, HSETEX k KEEPTTL FIELDS 1 f 1.5, HSETEX k KEEPTTL FIELDS 1 f 1.5",
    "redis-8.2, SET k IFEQ IFEQ old, SET k IFEQ",
    "valkey-8, SET k v IFEQ old, SET k v",
    "Valkey-8.1, SET k v IFEQ old, SET k v IFEQ old",
    "valkey-9, XADD k MAXLEN ~ 9 LIMIT 5 1-1 KEEPREF LIMIT, XADD k MAXLEN ~ 9 LIMIT 5 1-1 KEEPREF LIMIT",
    "redis-8.8, ARSET k 0 v, ARSET k 0 v"
  })
  void anExactEquivalentIsSentWithoutAWord(String target, String logged, String sent)
      throws IOException {
    Cli.Run run = dump(target, logged);

    assertThat(run.out()).isEqualTo(resp(sent.split("; ", -1)));
    assertThat(run.err()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "redis-7.4, HPEXPIREAT a 9999999999999 FIELDS 1 f; RENAME a b; HSETEX b KEEPTTL FIELDS 1 f 2, KEEPTTL keeps",
    "redis-8.6, HPEXPIREAT k 70368744177664 FIELDS 1 f, after the year",
    "redis-8.0, XACKDEL k g IDS 1 1-1, XACKDEL",
    "valkey-9.1, XTRIM k MAXLEN 0 ACKED, ACKED",
    "valkey-9.1, XDELEX k DELREF IDS 1 1-1, DELREF",
    "valkey-9.1, BITOP DIFF a b c, BITOP DIFF",
    "valkey-9.1, XCFGSET k IDMP-MAXSIZE 5, IDMP settings",
    "redis-8.6, ZUNIONSTORE a 1 b AGGREGATE COUNT, AGGREGATE COUNT",
    "redis-8.6, GEOSEARCHSTORE a b BYPOLYGON 3 0 0 0 1 1 1, BYPOLYGON",
    "redis-8.6, JSON.SET k $ 1, JSON.SET"
  })
  void whatHasNoEquivalentIsRefusedBeforeAnyOutputOrListed(
      String target, String logged, String kind) throws IOException {
    Cli.Run refused = dump(target, "SET first 1; " + logged);
    Cli.Run allowed = dump(target, "SET first 1; " + logged, "--allow-loss");

    assertThat(refused.exitCode()).isEqualTo(2);
    assertThat(refused.bytes()).isEmpty();
    assertThat(refused.err()).contains(kind, ": 1, first at appendonly.aof:", "--allow-loss");
    assertThat(allowed.exitCode()).isZero();
    assertThat(allowed.err()).contains(kind, "left out");
  }

  @Test
  void fromStandardInputItStopsAtTheFirstLossAndOutsideItsTransaction() {
    byte[] log = latin1(resp("SET a 1", "MULTI", "SET b 2", "BITOP ONE a b", "EXEC", "SET c 3"));

    Cli.Run run = Cli.run(log, "aof", "dump", "--format", "resp", "--for", "redis-7.0");

    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(run.out()).isEqualTo(resp("SET a 1"));
  }

  @Test
  void aModulesValueIsNamedByItsKey() {
    Cli.Run run =
        aof("dump", Fixtures.fault("module-key.rdb"), "--format", "resp", "--for", "redis-8.6");

    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(run.err())
        .contains("a value of module type ReJSON-RL: 1, first at module-key.rdb:467, key \"");
  }

  @Test
  void anUnknownServerIsAnsweredWithTheKnownOnes() throws IOException {
    assertThat(dump("redis-5.0", "PING").err()).contains("redis-6.2", "valkey-9.1", "'redis-5.0'");
  }
}
