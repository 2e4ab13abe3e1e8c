package io.respcodec.cli.aof.check;

import static io.respcodec.cli.aof.Fixtures.aof;
import static io.respcodec.cli.aof.Fixtures.resp;
import static io.respcodec.cli.aof.Fixtures.succeeding;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.cli.Cli;
import io.respcodec.cli.aof.Fixtures;
import io.respcodec.nio.aof.AofWriter;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import io.respcodec.testing.Session;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code check} says of a snapshot what a server does. */
class SnapshotCheckTest {
  @TempDir Path scratch;

  private boolean loads(Path snapshot) throws IOException, InterruptedException {
    Path home = Files.createTempDirectory(scratch, "server");
    Files.copy(snapshot, home.resolve("dump.rdb"));
    try (RedisServer server = RedisServer.start(home)) {
      return server.cli("PING").equals("PONG");
    } catch (IOException refused) {
      return false;
    }
  }

  private Path sealed(String records) throws IOException {
    return Fixtures.file(scratch, Fixtures.withChecksum(records + "\377"));
  }

  @ParameterizedTest
  @CsvSource({
    "end-mark.rdb, ok, 26 keys",
    "duplicate-key.rdb, corrupt, key \"user:3\": it comes twice",
    "duplicate-field.rdb, corrupt, key \"h\": the value has \"f0\" twice",
    "lzf-damage.rdb, corrupt, key \"k:169\"",
    "text-mode.rdb, corrupt, saved as text",
    "backup.rdb.zst, unsupported, zstd -d"
  })
  void aDeepCheckAgreesWithTheServer(String name, String status, String said) throws Exception {
    assertThat(aof("check", "--deep", Fixtures.fault(name)).out())
        .contains("\n" + status + ": ", said);
    assertThat(loads(Fixtures.fault(name))).isEqualTo(status.equals("ok"));
  }

  @Test
  void withNoChecksumEvenAPlainCheckAndTheWriterLookInsideValues() throws Exception {
    String bytes = Fixtures.read(Fixtures.fault("duplicate-field.rdb"));
    Path file = Fixtures.file(scratch, bytes.substring(0, bytes.length() - 8) + "\0".repeat(8));

    assertThat(aof("check", file).out()).contains("\ncorrupt: ", "key \"h\"");
    assertThat(Cli.run(Files.readAllBytes(file), "aof", "check").out()).contains("key \"h\"");
    assertThat(aof("repair", file).exitCode()).isEqualTo(1);
    assertThatThrownBy(() -> AofWriter.open(file.getParent())).hasMessageContaining("key \"h\"");
    assertThat(loads(file)).isFalse();
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void anEmptySnapshotIsCorruptEvenAsABaseThatAServerLoads(Server kind) throws Exception {
    Path alone = Files.createFile(scratch.resolve("dump.rdb"));
    Path directory = Fixtures.sample(scratch, "redis70-small");
    Files.write(directory.resolve(Fixtures.BASE), new byte[0]);

    assertThat(aof("check", alone).out()).contains("\ncorrupt: ", "the file is empty");
    assertThat(loads(alone)).isFalse();
    assertThat(aof("check", directory).exitCode()).isEqualTo(1);
    assertThat(aof("check", directory).out()).contains("\ncorrupt: ", "its keys are lost");
    assertThat(Fixtures.digest(kind, directory, scratch)).hasSize(40);
  }

  @ParameterizedTest
  @CsvSource({
    "module-key.rdb, ReJSON-RL, --drop-module, ReJSON-RL",
    "module-data.rdb, graphdata, --drop-module, graphdata",
    "duplicate-field.rdb, ok, --drop-key, h"
  })
  void whatBlocksAStartCanBeDropped(String name, String said, String flag, String what)
      throws Exception {
    Path out = scratch.resolve("out");

    assertThat(succeeding("check", Fixtures.fault(name)).out()).contains(said);
    succeeding("filter", Fixtures.fault(name), "-o", out, flag, what);

    assertThat(loads(Fixtures.fault(name))).isFalse();
    assertThat(Session.dataOf(Fixtures.load(out, scratch))).hasSize(25);
  }

  @Test
  void aContainerIsNamedAndNeverSalvagedAway() {
    Path out = scratch.resolve("out");

    assertThat(aof("check", Fixtures.fault("compressed-base")).out())
        .contains("VCS", "\nunsupported: ")
        .doesNotContain("--salvage");
    assertThat(aof("repair", Fixtures.fault("compressed-base"), "--salvage", "-o", out).exitCode())
        .isEqualTo(2);
    assertThat(out).doesNotExist();
  }

  @Test
  void theChecksumTellsAnUnknownTypeFromDamage() throws IOException {
    Path intact = sealed("REDIS0013\0\1a\1v\50\1k\1v");
    Path damaged = Fixtures.file(scratch, Fixtures.read(intact).replace("\1k", "\1j"));
    Path withCommands = Fixtures.file(scratch, Fixtures.read(intact) + resp("SET a 1"));

    assertThat(aof("check", intact).out()).contains("\nunsupported: ", "newer server");
    assertThat(aof("check", withCommands).out()).contains("\nunsupported: ");
    assertThat(aof("check", damaged).out()).contains("\ncorrupt: ").doesNotContain("newer");
    assertThat(aof("check", sealed("REDIS0010\366\1f")).out())
        .contains("older server")
        .doesNotContain("newer");
    assertThat(aof("check", sealed("REDIS0015\362\0")).out())
        .contains("a hash template", "\nunsupported: ");
  }

  @ParameterizedTest
  @ValueSource(strings = {"REDIS0015", "VALKEY081"})
  void aNewerHeaderIsReadWithAWarning(String header) throws IOException {
    Path file = sealed(header + "\0\1k\1v");

    assertThat(succeeding("check", file).out())
        .contains(header + " is newer", "ok: 1 snapshot key");
    Cli.Run dump = succeeding("dump", file, "--format", "resp", "--for", "redis-7.0");
    assertThat(dump.out()).isEqualTo(resp("SET k v"));
    assertThat(dump.err()).contains(header + " is newer");
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 700_000})
  void aLargeSnapshotThatIsSummedOnAnotherCoreGetsTheSameVerdicts(int extra) throws IOException {
    // With no extra bytes, the sum ends just where one of its blocks does.
    int length = (17 << 20) - 18 + extra;
    String records =
        "REDIS0010\0\1k\200"
            + latin1(ByteBuffer.allocate(4).putInt(length).array())
            + "v".repeat(length);
    String whole = Fixtures.read(sealed(records));

    assertThat(aof("check", Fixtures.file(scratch, whole + resp("DEL k").repeat(100_000))).out())
        .contains("\nok: ");
    assertThat(aof("check", Fixtures.file(scratch, whole.replaceFirst("v", "w"))).out())
        .contains("\ncorrupt: ", "checksum");
    assertThat(aof("check", sealed(records + "\50\1k\377\1v")).out()).contains("\nunsupported: ");
  }
}
