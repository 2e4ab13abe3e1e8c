package io.respcodec.nio.aof;

import static io.respcodec.nio.aof.Aofs.entries;
import static io.respcodec.nio.aof.Aofs.reader;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.RespLimits;
import io.respcodec.testing.Child;
import io.respcodec.testing.RedisServer;
import java.io.IOException;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ValueVisitorTest {
  private static final String END = "\377" + "\0".repeat(8);

  @TempDir Path home;

  /** Notes each key and item. */
  private static class Items implements ValueVisitor {
    final List<String> seen = new ArrayList<>();

    String show(StoredString string) throws IOException {
      return string.copy().text();
    }

    @Override
    public boolean beginKey(SnapshotKey key) {
      seen.add(key.key().text() + ":");
      return !key.key().text().equals("unvisited");
    }

    @Override
    public void element(StoredString element) throws IOException {
      seen.add(show(element));
    }

    @Override
    public void field(StoredString name, StoredString value, long expiresAtMillis)
        throws IOException {
      seen.add(
          show(name)
              + "="
              + show(value)
              + (expiresAtMillis == NO_EXPIRY ? "" : "@" + expiresAtMillis));
    }

    @Override
    public void member(StoredString member, double score) throws IOException {
      seen.add(show(member) + "/" + score);
    }

    @Override
    public void message(long millis, long sequence) {
      seen.add(millis + "-" + sequence);
    }
  }

  private static List<SnapshotKey> keys(AofReader reader) throws IOException {
    return entries(reader).stream()
        .filter(SnapshotKey.class::isInstance)
        .map(SnapshotKey.class::cast)
        .toList();
  }

  private Path saved(String script, String... settings) throws Exception {
    try (RedisServer server = RedisServer.start(home, settings)) {
      assertThat(server.cli("EVAL", script + " return 'done'", "0")).isEqualTo("done");
      server.cli("SAVE");
    }
    return home.resolve("dump.rdb");
  }

  @Test
  void aVisitorGetsTheItemsOfEachTypeOrOnlyTheirLengths() throws Exception {
    Path file =
        saved(
            """
            local commands = {{'SET', 'string', -70}, {'RPUSH', 'list', 'a', 'bc'}, {'SADD', 'set', 5},
              {'HSET', 'hash', 'f', 'vv'}, {'ZADD', 'zset', 1.5, 'm'}, {'XADD', 'stream', '7-2', 'f', 'vvv'},
              {'SET', 'unvisited', 'x'}}
            for db, command in ipairs(commands) do
              redis.call('SELECT', db)
              redis.call(unpack(command))
            end
            """);
    var items = new Items();
    var lengths =
        new Items() {
          @Override
          public boolean lengthsOnly() {
            return true;
          }

          @Override
          String show(StoredString string) {
            assertThatThrownBy(string::copy).isInstanceOf(IllegalStateException.class);
            return "" + string.length();
          }
        };

    List<SnapshotKey> visited = keys(AofReader.open(file).visitValues(items));
    keys(AofReader.open(file).visitValues(lengths));

    assertThat(String.join(" ", items.seen))
        .isEqualTo(
            "string: -70 list: a bc set: 5 hash: f=vv zset: m/1.5 stream: 7-2 f=vvv unvisited:");
    assertThat(String.join(" ", lengths.seen))
        .isEqualTo("string: 3 list: 1 2 set: 1 hash: 1=2 zset: 1/0.0 stream: 7-2 1=3 unvisited:");
    assertThat(visited.stream().map(AofEntry::size))
        .containsExactlyElementsOf(
            keys(AofReader.open(file)).stream().map(AofEntry::size).toList());
  }

  @Test
  void aVisitorGetsTheItemsBeforeDamageAndTheFaultNamesTheKey() {
    var items = new Items();

    AofException fault = Aofs.fault(reader("REDIS0009\2\1k\3\1a\1b\1a" + END).visitValues(items));

    assertThat(items.seen).containsExactly("k:", "a", "b");
    assertThat(fault).hasMessageContaining("key \"k\": the value has \"a\" twice");
  }

  @Test
  void keysThatAreNotSelectedAreNeitherReturnedNorVisitedNorReplayed() throws IOException {
    String file = "REDIS0009\0\1a\1x\0\1b\1y" + END + Aofs.resp("DEL a");
    var items = new Items();
    List<String> replayed = new ArrayList<>();

    List<SnapshotKey> keys = keys(reader(file).selectKeys(ValueVisitorTest::isB));
    keys(reader(file).selectKeys(ValueVisitorTest::isB).visitValues(items));
    reader(file)
        .selectKeys(ValueVisitorTest::isB)
        .plainCommands()
        .replay(command -> replayed.add(Aofs.words(command)));

    assertThat(keys).hasSize(1);
    assertThat(keys.get(0).value().asString()).isEqualTo("y");
    assertThat(items.seen).containsExactly("b:", "y");
    assertThat(replayed).containsExactly("SET b y", "DEL a");
  }

  private static boolean isB(SnapshotKey key) {
    assertThatThrownBy(key::value).hasMessageContaining("not yet read");
    return key.key().text().equals("b");
  }

  @Test
  void idleTimeAndFrequencyAreThoseThatTheServerStored() throws Exception {
    String restore =
        "redis.call('SET', 'k', 1) redis.call('RESTORE', 'k', 0, redis.call('DUMP', 'k'), 'REPLACE', ";

    SnapshotKey lru =
        keys(AofReader.open(
                saved(restore + "'IDLETIME', 5000)", "--maxmemory-policy", "allkeys-lru")))
            .get(0);
    SnapshotKey lfu =
        keys(AofReader.open(
                saved(
                    restore + "'FREQ', 200)",
                    "--maxmemory-policy",
                    "allkeys-lfu",
                    "--lfu-decay-time",
                    "0")))
            .get(0);

    assertThat(lru.idleTime().orElseThrow())
        .isBetween(Duration.ofSeconds(5000), Duration.ofSeconds(5200));
    assertThat(lru.frequency()).isEmpty();
    assertThat(lfu.frequency()).hasValue(200);
    assertThat(lfu.idleTime()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"yes", "no"})
  void aLongStringCanBeCopiedOrLeftHalfReadAndCountsAgainstTheLimitOnlyIfCopied(String compression)
      throws Exception {
    Path file =
        saved(
            "redis.call('SET', 'long', string.rep('abcdefg', 300000)) redis.call('SELECT', 1) redis.call('SET', 'next', 'x')",
            "--rdbcompression",
            compression);
    RespLimits small = RespLimits.builder().maxBulkLength(1000).maxFrameLength(2000).build();
    var whole = new Items();
    var start =
        new Items() {
          @Override
          String show(StoredString string) throws IOException {
            return string.length() + " " + (char) string.stream().read();
          }
        };

    keys(AofReader.open(file).visitValues(whole));
    keys(AofReader.open(file).limits(small).visitValues(start));

    assertThat(whole.seen).containsExactly("long:", "abcdefg".repeat(300_000), "next:", "x");
    assertThat(start.seen).containsExactly("long:", "2100000 a", "next:", "1 x");
    assertThat(Aofs.fault(AofReader.open(file).limits(small).visitValues(new Items())).kind())
        .isEqualTo(AofException.Kind.LIMIT);
  }

  @ParameterizedTest
  @ValueSource(strings = {"yes", "no"})
  void keysLargerThanTheHeapCanBeLeftOutOrVisited(String compression) throws Exception {
    String sha1;
    try (RedisServer server = RedisServer.start(home, "--rdbcompression", compression)) {
      sha1 =
          server.cli(
              "EVAL",
              """
              for i = 1, 6000 do
                local text = string.rep(redis.sha1hex(i), 250)
                redis.call('RPUSH', 'list', text)
                redis.call('APPEND', 'string', text)
              end
              redis.call('SET', 'small', 'wanted')
              return redis.sha1hex(redis.call('GET', 'string'))
              """,
              "0");
      server.cli("SAVE");
    }

    Child.Result result =
        Child.run(
            Child.java("-Xmx48m", InLittleMemory.class.getName(), "" + home.resolve("dump.rdb")));

    assertThat(result.out().lines()).as(result.err()).hasSize(2).startsWith("wanted");
    assertThat(result.out()).contains("list=" + sha1, "string=" + sha1);
  }

  static final class InLittleMemory implements ValueVisitor {
    private final MessageDigest digest = MessageDigest.getInstance("SHA-1");
    private final byte[] piece = new byte[5000];

    private InLittleMemory() throws NoSuchAlgorithmException {}

    @Override
    public void element(StoredString element) throws IOException {
      var in = element.stream();
      for (int count; (count = in.read(piece)) >= 0; ) {
        digest.update(piece, 0, count);
      }
    }

    public static void main(String[] arguments) throws Exception {
      Path file = Path.of(arguments[0]);
      for (SnapshotKey key :
          keys(AofReader.open(file).selectKeys(key -> key.key().text().equals("small")))) {
        System.out.println(key.value().asString());
      }
      var visitor = new InLittleMemory();
      Map<String, String> digests = new TreeMap<>();
      try (AofReader reader = AofReader.open(file).visitValues(visitor).checksumInParallel()) {
        for (AofEntry entry; (entry = reader.next()) != null; ) {
          if (entry instanceof SnapshotKey key) {
            digests.put(key.key().text(), HexFormat.of().formatHex(visitor.digest.digest()));
          }
        }
      }
      System.out.println(digests);
    }
  }
}
