package io.respcodec.bench;

import io.respcodec.testing.Child;
import io.respcodec.testing.Project;
import io.respcodec.testing.RedisServer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** Times whole processes: a command on an AOF, or redis-benchmark against a server. */
@State(Scope.Benchmark)
public class ProcessBenchmark {
  /** How many {@code SET}s, and then how many {@code GET}s, a server answers in one shot. */
  static final int REQUESTS = 2_000_000;

  /** What runs. */
  public enum Program {
    CHECK,
    DEEP_CHECK,
    STATS,
    DUMP,
    REDIS_CHECK_AOF,
    CHECK_OF_COMMANDS,
    REDIS_CHECK_AOF_OF_COMMANDS,
    EXAMPLE_SERVER,
    REDIS_SERVER
  }

  @Param public Program program = Program.CHECK;

  private List<String> command = List.of();
  private AutoCloseable resource = () -> {};

  @Setup
  public void setUp() throws IOException, InterruptedException {
    command =
        switch (program) {
          case CHECK -> resp(BenchmarkAofs.usual(), "check");
          case DEEP_CHECK -> resp(BenchmarkAofs.usual(), "check --deep");
          case STATS -> resp(BenchmarkAofs.usual(), "stats");
          case DUMP -> resp(BenchmarkAofs.usual(), "dump --format resp --for redis-7.0");
          case REDIS_CHECK_AOF -> List.of("redis-check-aof", BenchmarkAofs.usual().toString());
          case CHECK_OF_COMMANDS -> resp(BenchmarkAofs.commands(), "check");
          case REDIS_CHECK_AOF_OF_COMMANDS ->
              List.of("redis-check-aof", BenchmarkAofs.commands().toString());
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

  /** The launcher runs once before it is timed, as its first run on a JDK makes an archive. */
  private static List<String> resp(Path aof, String arguments)
      throws IOException, InterruptedException {
    String launcher = Project.path("resp").toString();
    Child.run(List.of(launcher, "--version"));
    return List.of(
        "sh",
        "-c",
        "exec \"$0\" aof " + arguments + " \"$1\" >/dev/null",
        launcher,
        aof.toString());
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
