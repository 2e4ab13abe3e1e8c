package io.respcodec.bench;

import io.respcodec.testing.Bytes;
import io.respcodec.testing.Child;
import io.respcodec.testing.Project;
import io.respcodec.testing.RedisServer;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** Times whole processes: a check of a 1 GiB AOF, or redis-benchmark against a server. */
@State(Scope.Benchmark)
public class ProcessBenchmark {
  /** How many {@code SET}s, and then how many {@code GET}s, a server answers in one shot. */
  static final int REQUESTS = 2_000_000;

  /** What runs. */
  public enum Program {
    AOF_CHECK,
    REDIS_CHECK_AOF,
    EXAMPLE_SERVER,
    REDIS_SERVER
  }

  @Param public Program program = Program.AOF_CHECK;

  private final Path aof = Project.path("dev/bench/target/commands.aof");
  private List<String> command = List.of();
  private AutoCloseable resource = () -> {};

  @Setup
  public void setUp() throws IOException, InterruptedException {
    command =
        switch (program) {
          case AOF_CHECK -> List.of(Project.path("resp").toString(), "aof", "check", writeAof());
          case REDIS_CHECK_AOF -> List.of("redis-check-aof", writeAof());
          case EXAMPLE_SERVER -> load(startExample());
          case REDIS_SERVER -> {
            var server = RedisServer.start(Project.path("dev/bench/target"));
            resource = server;
            yield load(server.port());
          }
        };
  }

  @Benchmark
  public void run() throws IOException, InterruptedException {
    Child.Result result = Child.run(command);
    if (result.exitCode() != 0) {
      throw new IllegalStateException(command + " failed: " + result);
    }
  }

  @TearDown
  public void tearDown() throws Exception {
    resource.close();
  }

  private String writeAof() throws IOException {
    resource = () -> Files.deleteIfExists(aof);
    var random = new Random(1);
    // Too many commands for a branch predictor to learn, repeated to fill the file.
    byte[] part =
        Bytes.latin1(
            Stream.generate(() -> Workload.set(random))
                .limit(200_000)
                .collect(Collectors.joining()));
    try (var out = new FileOutputStream(aof.toFile())) {
      for (long size = 0; size < 1 << 30; size += part.length) {
        out.write(part);
      }
      out.getFD().sync();
    }
    return aof.toString();
  }

  private int startExample() throws IOException, InterruptedException {
    Child server =
        Child.start(Child.java(Project.path("docs/examples/KeyValueServer.java").toString(), "0"));
    resource = server;
    return Integer.parseInt(server.awaitOutput("\n").replaceAll("(?s).*\\D(\\d+)\\D*", "$1"));
  }

  private static List<String> load(int port) {
    return List.of(
        "redis-benchmark",
        "-h",
        "127.0.0.1",
        "-p",
        Integer.toString(port),
        "-P",
        "16",
        "-t",
        "set,get",
        "-r",
        "100000",
        "-n",
        Integer.toString(REQUESTS),
        "-q");
  }
}
