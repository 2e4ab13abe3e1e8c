package io.respcodec.bench;

import io.respcodec.RespVersion;
import io.respcodec.bench.Recording.Frame;
import io.respcodec.bench.Recording.Shape;
import io.respcodec.testing.Project;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Fills a real server with seeded contents, and records about 512 KiB of each workload. */
final class Recorder {
  /** Another seed gives another recording, which shows whether a result depends on this one. */
  static final long SEED = Long.parseLong(System.getenv().getOrDefault("RESP_BENCH_SEED", "1"));

  private static final int SIZE = 512 << 10;

  private final Contents contents = new Contents(SEED);
  private final Connection client;
  private final Connection subscriber;
  private final List<Frame> frames = new ArrayList<>();
  private int recorded;
  private String cursor = "0";

  private Recorder(Connection client, Connection subscriber) {
    this.client = client;
    this.subscriber = subscriber;
  }

  /** Records from Redis 8.6 if {@code RESP_SERVERS} names it, and else from the system's server. */
  static void recordIfMissing() throws IOException, InterruptedException {
    if (Files.exists(Recording.file(Workload.MIX_REQUEST, RespVersion.RESP3))) {
      return;
    }
    Server kind = System.getenv("RESP_SERVERS") == null ? Server.REDIS_7_0 : Server.REDIS_8_6;
    System.err.println("Recording traffic from " + kind.id());
    for (RespVersion version : RespVersion.values()) {
      try (RedisServer server = kind.start(Project.path("dev/bench/target"));
          var client = new Connection(server.port(), version);
          var subscriber = new Connection(server.port(), version)) {
        var recorder = new Recorder(client, subscriber);
        subscriber.call("SUBSCRIBE", "invalidations", "events:orders");
        subscriber.receive();
        recorder.record(Workload.all(false), version);
        recorder.record(Workload.all(true), version);
      }
    }
  }

  private void record(List<Workload> workloads, RespVersion version) throws IOException {
    List<List<Frame>> weighted = new ArrayList<>();
    for (Workload workload : workloads) {
      prepare(workload);
      frames.clear();
      for (recorded = 0; recorded < SIZE; ) {
        if (workload.isMix()) {
          List<Frame> source = weighted.get(contents.random.nextInt(weighted.size()));
          Frame frame = source.get(contents.random.nextInt(source.size()));
          add(frame.shape(), frame.bytes());
        } else {
          exchange(workload);
        }
      }
      weighted.addAll(Collections.nCopies(workload.weight, List.copyOf(frames)));
      Recording.save(workload, version, frames);
    }
  }

  private void prepare(Workload workload) throws IOException {
    client.call("FLUSHALL");
    for (int i = 0; workload == Workload.SCAN && i < 20_000; i++) {
      client.call("SET", contents.key(), 1);
    }
  }

  private void exchange(Workload workload) throws IOException {
    String key = contents.key();
    switch (workload) {
      case GET -> {
        client.call("SET", key, contents.json(200, 4096));
        add(Shape.STRING, client.call("GET", key));
      }
      case INCR -> {
        client.send("SET", "counter", contents.size(1, 10_000_000) - 1);
        client.send("INCR", "counter");
        client.receive();
        add(Shape.INTEGER, client.receive());
      }
      case EXEC -> transaction();
      case HGETALL -> {
        client.call("HSET", key, contents.session());
        add(Shape.STRINGS, client.call("HGETALL", key));
      }
      case PUBSUB -> {
        if (contents.random.nextBoolean()) {
          client.call("PUBLISH", "invalidations", contents.id("", 8, 36));
        } else {
          client.call("PUBLISH", "events:orders", contents.json(100, 800));
        }
        add(Shape.STRINGS, subscriber.receive());
      }
      case MGET -> {
        List<String> keys = new ArrayList<>();
        for (int i = contents.size(5, 50); i > 0; i--) {
          keys.add(key + i);
          if (contents.random.nextInt(5) > 0) {
            client.call("SET", key + i, contents.json(100, 1024));
          }
        }
        add(Shape.STRINGS, client.call("MGET", keys));
      }
      case LRANGE -> {
        for (int i = contents.size(10, 50); i > 0; i--) {
          client.call("RPUSH", key, contents.json(150, 400));
        }
        add(Shape.STRINGS, client.call("LRANGE", key, 0, -1));
      }
      case ZRANGE -> {
        int kind = contents.random.nextInt(3);
        for (int i = contents.size(10, 100); i > 0; i--) {
          client.call("ZADD", key, contents.score(kind), contents.id("user:", 10, 24));
        }
        add(Shape.SCORES, client.call("ZRANGE", key, 0, -1, "WITHSCORES"));
      }
      case SCAN -> {
        byte[] reply =
            client.call("SCAN", cursor, "COUNT", contents.random.nextBoolean() ? 10 : 100);
        cursor = Connection.parse(reply).asList().get(0).asString();
        add(Shape.SCAN, reply);
      }
      case XREADGROUP -> {
        client.call("XGROUP", "CREATE", key, "workers", "$", "MKSTREAM");
        for (int i = 0, count = contents.size(1, 50); i < count; i++) {
          client.call("XADD", key, (1_790_000_000_000L + 37L * i) + "-0", contents.event());
        }
        add(
            Shape.ENTRIES,
            client.call("XREADGROUP", "GROUP", "workers", "w1", "STREAMS", key, ">"));
      }
      case GET_REQUEST -> request("GET", key);
      case SET_REQUEST ->
          request("SET", key, contents.json(200, 4096), "EX", contents.size(10, 86_400));
      case HSET_REQUEST -> request("HSET", key, contents.session());
      case XADD_REQUEST -> request("XADD", key, "*", contents.event());
      case EVALSHA_REQUEST -> {
        String sha = Connection.parse(client.call("SCRIPT", "LOAD", "return #ARGV")).asString();
        request("EVALSHA", sha, 1, key, contents.size(1, 1000), contents.score(1));
      }
      case MIX, MIX_REQUEST -> throw new IllegalArgumentException("a mix has no frames of its own");
    }
  }

  private void transaction() throws IOException {
    add(Shape.STRING, client.call("MULTI"));
    for (int i = contents.size(2, 6); i > 0; i--) {
      String key = "key:" + contents.random.nextInt(100);
      add(
          Shape.STRING,
          switch (contents.random.nextInt(4)) {
            case 0 -> client.call("SET", key, contents.shortText());
            case 1 -> client.call("INCRBY", "count:" + key, contents.size(1, 1000));
            case 2 -> client.call("EXPIRE", key, 3600);
            default -> client.call("GET", key);
          });
    }
    add(Shape.RESULTS, client.call("EXEC"));
  }

  private void request(Object... words) throws IOException {
    add(Shape.STRINGS, client.send(words));
    client.receive();
  }

  private void add(Shape shape, byte[] frame) {
    frames.add(new Frame(shape, frame));
    recorded += frame.length;
  }
}
