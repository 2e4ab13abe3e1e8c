package io.respcodec.cli.aof.filter;

import static io.respcodec.cli.aof.Fixtures.aof;
import static io.respcodec.cli.aof.Fixtures.resp;
import static io.respcodec.cli.aof.Fixtures.succeeding;
import static io.respcodec.cli.aof.Fixtures.withChecksum;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.cli.Cli;
import io.respcodec.cli.aof.Fixtures;
import io.respcodec.testing.Project;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import io.respcodec.testing.Session;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Filters of a lone snapshot, and of snapshots that other servers wrote. */
class SnapshotFilterTest {
  private static final String EMPTY = withChecksum("REDIS0009\377");

  @TempDir Path scratch;

  @ParameterizedTest
  @EnumSource(Server.class)
  void aSnapshotStaysAFileThatAServerLoadsWithItsDefaults(Server kind) throws Exception {
    try (RedisServer server = kind.start(scratch);
        var session = new Session(server)) {
      session.run("MSET user:1 a user:2 b other c", "SAVE");
    }
    Path input = scratch.resolve("dump.rdb");
    Path output = scratch.resolve("new/dump.rdb");

    Cli.Run run = succeeding("filter", input, "-o", output, "--key", "user:*");

    assertThat(run.err()).contains("appendonly no");
    assertThat(Fixtures.contents(output.getParent())).containsOnlyKeys("dump.rdb");
    assertThat(Session.dataOf(kind.start(output.getParent())))
        .containsOnlyKeys("0/user:1", "0/user:2");
    assertThat(aof("filter", input, "-o", output).err()).contains("already exists");
    assertThat(succeeding("filter", input, "-o", scratch.resolve("aof")).err())
        .contains("appendonly yes", "ends in .rdb");
  }

  @Test
  void aSnapshotsNameIsRefusedForAResultThatIsNoSnapshot() throws IOException {
    Path out = Files.createDirectory(scratch.resolve("out"));
    Cli.Run[] runs = {
      aof("filter", Project.path("docs/examples/appendonlydir"), "-o", out.resolve("0.rdb")),
      aof("filter", Fixtures.file(scratch, EMPTY + resp("SET a 1")), "-o", out.resolve("1.rdb")),
      aof("filter", Fixtures.file(scratch, ""), "-o", out.resolve("2.rdb")),
      aof("filter", Fixtures.file(scratch, EMPTY), "-o", out.resolve("3.rdb"), "--for", "redis-7.0")
    };

    for (Cli.Run run : runs) {
      assertThat(run.exitCode()).isEqualTo(2);
      assertThat(run.err()).contains("is named like a snapshot file");
    }
    assertThat(out).isEmptyDirectory();
  }

  @Test
  void aFlushallIsUndoneEvenIfTheSnapshotHasATypeFromANewerServer() throws IOException {
    String snapshot = withChecksum("REDIS0015\376\0\0\1a\1v\36\1b\5newer\377");
    Path file = Fixtures.file(scratch, snapshot + resp("SET c 1", "FLUSHALL", "SET d 1"));
    Path out = scratch.resolve("out");

    assertThat(succeeding("dump", file, "--command", "FLUSHALL").out()).endsWith(" FLUSHALL\n");
    assertThat(succeeding("filter", file, "-o", out, "--drop-command", "FLUSHALL").err())
        .contains("copied unread");

    assertThat(Fixtures.read(out.resolve("appendonly.aof")))
        .isEqualTo(snapshot + resp("SET c 1", "SET d 1"));
    Path refused = scratch.resolve("refused");
    assertThat(aof("filter", file, "-o", refused, "--key", "a").exitCode()).isEqualTo(2);
    assertThat(aof("filter", file, "-o", refused, "--before", "appendonly.aof:25").err())
        .contains("into the snapshot");
    Files.write(file, latin1(Fixtures.read(file).replace("newer", "other")));
    assertThat(aof("filter", file, "-o", refused).exitCode()).isNotZero();
    assertThat(refused).doesNotExist();
  }

  @Test
  void keyDbsMemberExpiriesFollowTheirKeyAndAreListedAsLosses() throws IOException {
    String subexpire = field("keydb-subexpire-key", "m") + field("keydb-subexpire-when", "99");
    String first = "REDIS0009\376\0\2\1a\1\1m";
    String last = field("lua", "return 1") + "\377";
    Path file = Fixtures.file(scratch, withChecksum(first + "\2\1b\1\1m" + subexpire + last));
    Path out = scratch.resolve("a.rdb");

    succeeding("filter", file, "-o", out, "--key", "a");
    Cli.Run refused = aof("dump", file, "--format", "resp", "--for", "redis-7.0");

    assertThat(Fixtures.read(out)).isEqualTo(withChecksum(first + last));
    assertThat(refused.exitCode()).isEqualTo(2);
    assertThat(refused.err()).contains("keydb-subexpire", "lua").doesNotContain("BGREWRITEAOF");
    assertThat(
            succeeding("dump", file, "--format", "resp", "--for", "redis-7.0", "--key", "a").err())
        .contains("Lua script")
        .doesNotContain("keydb");
  }

  private static String field(String name, String value) {
    return "\372" + (char) name.length() + name + (char) value.length() + value;
  }

  @Test
  void aLoggedCommandWithNoEquivalentSuggestsARewrite() throws IOException {
    Path file = Fixtures.file(scratch, resp("BITOP ONE a b"));

    assertThat(aof("filter", file, "-o", scratch.resolve("out"), "--for", "redis-7.0").err())
        .contains("BGREWRITEAOF on the source");
  }
}
