package io.respcodec.bench;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofWriter;
import io.respcodec.testing.Child;
import io.respcodec.testing.RedisServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/**
 * Times durable writes from 50 clients: {@code AofWriter} with {@code Fsync.ALWAYS}, and Redis with
 * {@code appendfsync always} under redis-benchmark. Each client waits for one write before it sends
 * the next. Redis also serves a loopback socket and applies the command, which the writer does not.
 * The files go in {@code java.io.tmpdir}, which must be on a real disk.
 */
@State(Scope.Benchmark)
public class GroupCommitBenchmark {
  private static final int WRITES = 100_000;
  private static final int CLIENTS = 50;
  private static final String KEY = "session:1234567";
  private static final String VALUE = "v".repeat(100);

  /** Who logs the writes. */
  public enum Logger {
    AOF_WRITER,
    REDIS
  }

  @Param public Logger logger = Logger.AOF_WRITER;

  private Path directory = Path.of("");
  private Callable<?> round = () -> 0;
  private AutoCloseable resource = () -> {};
  private final ExecutorService threads = Executors.newCachedThreadPool();

  @Setup
  public void setUp() throws IOException, InterruptedException {
    directory = Files.createTempDirectory("group-commit");
    if (logger == Logger.REDIS) {
      RedisServer server =
          RedisServer.start(
              directory,
              "--appendonly",
              "yes",
              "--appendfsync",
              "always",
              "--auto-aof-rewrite-percentage",
              "0");
      resource = server;
      round = () -> sendAll(server.port());
    } else {
      AofWriter writer = AofWriter.builder(directory).fsync(AofWriter.Fsync.ALWAYS).open();
      resource = writer;
      round = () -> appendAll(writer);
    }
  }

  @Benchmark
  public Object write() throws Exception {
    return round.call();
  }

  private long appendAll(AofWriter writer) throws InterruptedException, ExecutionException {
    Callable<Long> client =
        () -> {
          for (int i = 0; i < WRITES / CLIENTS; i++) {
            writer.append(0, Command.of("SET", KEY, VALUE));
          }
          return writer.size();
        };
    long size = 0;
    for (Future<Long> result : threads.invokeAll(Collections.nCopies(CLIENTS, client))) {
      size = Math.max(size, result.get());
    }
    return size;
  }

  private Child.Result sendAll(int port) throws IOException, InterruptedException {
    String command =
        "redis-benchmark -q -h 127.0.0.1 -p %d -c %d -n %d SET %s %s"
            .formatted(port, CLIENTS, WRITES, KEY, VALUE);
    Child.Result result = Child.run(List.of(command.split(" ", -1)));
    if (result.exitCode() != 0) {
      throw new IllegalStateException("redis-benchmark failed: " + result);
    }
    return result;
  }

  @TearDown
  public void tearDown() throws Exception {
    threads.shutdown();
    resource.close();
    try (Stream<Path> files = Files.walk(directory)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    }
  }
}
