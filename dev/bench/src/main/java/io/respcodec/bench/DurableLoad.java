package io.respcodec.bench;

import java.io.IOException;
import java.util.List;

/**
 * Compares {@code DurableServer} with Redis under {@code appendfsync always}. Neither rewrites its
 * log. The logs go in {@code java.io.tmpdir}, which must be on a real disk.
 */
final class DurableLoad {
  static final List<LoadCase> CASES =
      List.of(load("pipelined", "-P 16 -c 8"), load("unpipelined", "-c 50"));

  private DurableLoad() {}

  private static LoadCase load(String name, String clients) {
    String options = "-d 200 -r 10000 " + clients;
    return new LoadCase(
        "durable/" + name,
        "`DurableServer`, `" + clients + "`",
        "`redis-server`, `appendfsync always`",
        resources -> example(resources).underLoad("set", options),
        resources -> redis(resources).underLoad("set", options));
  }

  private static ServerProcess example(Resources resources)
      throws IOException, InterruptedException {
    return ServerProcess.example(resources, "DurableServer", resources.directory().toString());
  }

  private static ServerProcess redis(Resources resources) throws IOException, InterruptedException {
    return ServerProcess.redis(
        resources,
        "--appendonly",
        "yes",
        "--appendfsync",
        "always",
        "--auto-aof-rewrite-percentage",
        "0");
  }
}
