package io.respcodec.bench;

import io.respcodec.testing.Bytes;
import io.respcodec.testing.Project;
import io.respcodec.testing.RedisServer;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The AOFs that are measured on. Each is made once, and kept in the build's folder. */
final class BenchmarkAofs {
  /** Adds the keys from ARGV[1] to ARGV[2]: longer strings and small collections, some expiring. */
  private static final String MIXED_KEYS =
      """
      math.randomseed(ARGV[1])
      local function word()
        local text = ''
        for _ = 1, math.random(3) do text = text .. string.format('%x', math.random(2^30)) end
        return text
      end
      for i = tonumber(ARGV[1]), tonumber(ARGV[2]) do
        local kind = math.random(20)
        local name = kind <= 4 and 'page' or kind <= 10 and 'user' or kind <= 13 and 'queue'
          or kind <= 16 and 'tags' or kind <= 19 and 'rank' or 'events'
        local key = name .. ':' .. i
        for item = 1, math.random(20) do
          if name == 'page' then redis.call('APPEND', key, word() .. ' ')
          elseif name == 'user' then redis.call('HSET', key, 'field' .. item, word())
          elseif name == 'queue' then redis.call('RPUSH', key, word())
          elseif name == 'tags' then redis.call('SADD', key, i % 2 == 0 and word() or math.random(1e6))
          elseif name == 'rank' then redis.call('ZADD', key, math.random(1e6) / 8, word())
          else redis.call('XADD', key, '*', 'event', word()) end
        end
        if math.random(5) == 1 then redis.call('PEXPIREAT', key, '4102444800000') end
      end
      """;

  private BenchmarkAofs() {}

  /** Returns 1 GiB of {@code SET}s. */
  static Path commands() throws IOException {
    Path aof = Project.path("dev/bench/target/commands.aof");
    if (Files.exists(aof) && Files.size(aof) >= 1 << 30) {
      return aof;
    }
    var random = new Random(1);
    // Too many commands for a branch predictor to learn, repeated to fill the file.
    byte[] part =
        Bytes.latin1(
            Stream.generate(() -> set(random)).limit(200_000).collect(Collectors.joining()));
    try (var out = new FileOutputStream(aof.toFile())) {
      for (long size = 0; size < 1 << 30; size += part.length) {
        out.write(part);
      }
      out.getFD().sync();
    }
    return aof;
  }

  private static String set(Random random) {
    return "*3\r\n$3\r\nSET\r\n" + bulk(random, 24) + bulk(random, 64);
  }

  private static String bulk(Random random, int longest) {
    char[] text = new char[random.nextInt(8, longest + 1)];
    for (int i = 0; i < text.length; i++) {
      text[i] = (char) random.nextInt('!', '~');
    }
    return "$" + text.length + "\r\n" + new String(text) + "\r\n";
  }

  /** Returns the manifest of what a server with default settings keeps of ten million keys. */
  static Path usual() throws IOException, InterruptedException {
    Path home = Files.createDirectories(Project.path("dev/bench/target/default-aof"));
    Path done = home.resolve("done");
    if (!Files.exists(done)) {
      try (RedisServer server = RedisServer.start(home)) {
        server.cli("DEBUG", "POPULATE", "9000000");
        addMixedKeys(server, 0, 1_000_000);
        server.cli("CONFIG", "SET", "appendonly", "yes", "appendfsync", "always");
        while (server
            .cli("INFO", "persistence")
            .matches("(?s).*aof_rewrite_(in_progress|scheduled):1.*")) {
          Thread.sleep(100);
        }
        addMixedKeys(server, 1_000_000, 1_001_000);
      }
      Files.createFile(done);
    }
    return home.resolve("appendonlydir/appendonly.aof.manifest");
  }

  private static void addMixedKeys(RedisServer server, int from, int to)
      throws IOException, InterruptedException {
    for (int first = from; first < to; first += 50_000) {
      String last = Integer.toString(Math.min(first + 50_000, to) - 1);
      String reply = server.cli("EVAL", MIXED_KEYS, "0", Integer.toString(first), last);
      if (!reply.isEmpty()) {
        throw new IOException(reply);
      }
    }
  }
}
