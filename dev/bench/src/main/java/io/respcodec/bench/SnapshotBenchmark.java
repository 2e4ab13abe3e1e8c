package io.respcodec.bench;

import com.moilioncircle.redis.replicator.Configuration;
import com.moilioncircle.redis.replicator.FileType;
import com.moilioncircle.redis.replicator.RedisReplicator;
import com.moilioncircle.redis.replicator.rdb.datatype.KeyValuePair;
import io.respcodec.nio.aof.AofReader;
import java.io.IOException;
import java.nio.file.Path;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.infra.Blackhole;

/** Decodes the default AOF's base, until a listener has every value in objects that it may keep. */
@State(Scope.Benchmark)
public class SnapshotBenchmark {
  private static final int KEYS = 10_000_000;

  /** Who decodes. */
  public enum Decoder {
    PLAIN_COMMANDS,
    REDIS_REPLICATOR
  }

  @Param public Decoder decoder = Decoder.PLAIN_COMMANDS;

  private Path base = Path.of("");
  private long keys;

  @Setup
  public void setUp() throws IOException, InterruptedException {
    try (AofReader reader = AofReader.open(BenchmarkAofs.usual())) {
      base = reader.files().get(0).path().orElseThrow();
    }
  }

  @Benchmark
  public void run(Blackhole sink) throws IOException {
    keys = 0;
    if (decoder == Decoder.PLAIN_COMMANDS) {
      try (AofReader reader = AofReader.open(base)) {
        reader
            .plainCommands()
            .replay(
                command -> {
                  keys += command.is(0, "SET") || command.is(0, "DEL") ? 1 : 0;
                  sink.consume(command);
                });
      }
    } else {
      try (var replicator =
          new RedisReplicator(base.toFile(), FileType.RDB, Configuration.defaultSetting())) {
        replicator.addEventListener(
            (source, event) -> {
              keys += event instanceof KeyValuePair<?, ?> ? 1 : 0;
              sink.consume(event);
            });
        replicator.open();
      }
    }
    if (keys != KEYS) {
      throw new IllegalStateException(decoder + " found " + keys + " keys");
    }
  }
}
