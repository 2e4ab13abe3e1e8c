package io.respcodec.bench;

import io.respcodec.bench.ProcessBenchmark.Program;
import io.respcodec.bench.SnapshotBenchmark.Decoder;
import java.util.List;
import java.util.regex.Pattern;

/**
 * Work that is timed whole and cold, as a user runs it once: by us, and by a peer.
 *
 * @param name what selects it, such as {@code aof/check}
 * @param work what the table calls it
 */
record ProcessCase(String name, String work, String peerName, Shot ours, Shot peer) {
  /** A benchmark with the value of its one parameter. */
  record Shot(Class<?> benchmark, String parameter, Enum<?> value) {}

  private static final String CHECKER = "`redis-check-aof`";

  private static final List<ProcessCase> ALL =
      List.of(
          onDefaultAof("check", "`aof check`", Program.CHECK),
          onDefaultAof("deep", "`aof check --deep`", Program.DEEP_CHECK),
          onDefaultAof("stats", "`aof stats`", Program.STATS),
          onDefaultAof("dump", "`aof dump --for redis-7.0`", Program.DUMP),
          new ProcessCase(
              "aof/plain",
              "`plainCommands()`, default AOF",
              "redis-replicator",
              new Shot(SnapshotBenchmark.class, "decoder", Decoder.PLAIN_COMMANDS),
              new Shot(SnapshotBenchmark.class, "decoder", Decoder.REDIS_REPLICATOR)),
          new ProcessCase(
              "aof/commands",
              "`aof check`, 1 GiB of commands",
              CHECKER,
              process(Program.CHECK_OF_COMMANDS),
              process(Program.REDIS_CHECK_AOF_OF_COMMANDS)),
          new ProcessCase(
              "server/example",
              "`KeyValueServer`, `SET` and `GET`",
              "`redis-server`",
              process(Program.EXAMPLE_SERVER),
              process(Program.REDIS_SERVER)));

  static List<ProcessCase> matching(String names) {
    Pattern pattern = Pattern.compile(names);
    return ALL.stream().filter(each -> pattern.matcher(each.name).find()).toList();
  }

  private static ProcessCase onDefaultAof(String name, String work, Program program) {
    return new ProcessCase(
        "aof/" + name,
        work + ", default AOF",
        CHECKER,
        process(program),
        process(Program.REDIS_CHECK_AOF));
  }

  private static Shot process(Program program) {
    return new Shot(ProcessBenchmark.class, "program", program);
  }
}
