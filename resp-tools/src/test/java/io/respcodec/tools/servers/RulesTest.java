package io.respcodec.tools.servers;

import static io.respcodec.testing.AofFiles.resp;
import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.tools.Reports.refusal;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.testing.AofFiles;
import io.respcodec.tools.AofExport;
import io.respcodec.tools.Replayed;
import io.respcodec.tools.report.ExportReport;
import io.respcodec.tools.report.ExportReport.Loss;
import io.respcodec.tools.report.ToolException;
import io.respcodec.tools.report.ToolException.Reason;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Tests exports for servers that the tests cannot start, and how losses are reported. */
class RulesTest {
  @TempDir Path scratch;

  private AofExport export(String target, String log) throws IOException {
    return AofExport.of(AofFiles.file(scratch, resp(log.split("; ", -1)))).forServer(target);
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
    Replayed replayed = Replayed.of(export(target, "DEL k; " + logged));

    assertThat(replayed.resp()).isEqualTo(resp("DEL k") + resp(sent.split("; ", -1)));
    assertThat(replayed.notices()).isEmpty();
    assertThat(replayed.report().losses()).isEmpty();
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
    AofExport export = export(target, "SET first 1; " + logged);

    ToolException refusal = Replayed.refused(Reason.DATA_LOSS, export);
    ExportReport allowed = Replayed.of(export.allowLoss()).report();

    assertThat(refusal.details())
        .singleElement()
        .asString()
        .contains(kind, ": 1, first at appendonly.aof:");
    assertThat(allowed.losses()).map(Loss::toString).isEqualTo(refusal.details());
  }

  @Test
  void fromAStreamItStopsAtTheFirstLossAndOutsideItsTransaction() {
    byte[] log = latin1(resp("SET a 1", "MULTI", "SET b 2", "BITOP ONE a b", "EXEC", "SET c 3"));

    AofExport export = AofExport.of(new ByteArrayInputStream(log), "stream").forServer("redis-7.0");
    var out = new ByteArrayOutputStream();

    refusal(Reason.DATA_LOSS, () -> export.replayTo(out));

    assertThat(latin1(out.toByteArray())).isEqualTo(resp("SET a 1"));
  }

  @Test
  void aModulesValueIsNamedByItsKey() {
    AofExport export = AofExport.of(AofFiles.fault("module-key.rdb")).forServer("redis-8.6");

    assertThat(Replayed.refused(Reason.DATA_LOSS, export).details())
        .singleElement()
        .asString()
        .contains("a value of module type ReJSON-RL: 1, first at module-key.rdb:467, key \"");
  }

  @Test
  void anUnknownServerIsAnsweredWithTheKnownOnes() {
    assertThatThrownBy(() -> export("redis-5.0", "PING"))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContainingAll("redis-6.2", "valkey-9.1", "'redis-5.0'");
  }
}
