package io.respcodec.bench;

import io.respcodec.bench.GrowthBenchmark.Shape;
import io.respcodec.bench.ProcessBenchmark.Program;
import io.respcodec.bench.ReadBenchmark.Memory;
import io.respcodec.bench.ReadBenchmark.Reader;
import io.respcodec.bench.WriteBenchmark.Writer;
import java.util.List;
import java.util.function.Function;

/** The scores as Markdown tables. A case that did not run is a dash. */
final class Tables {
  static final List<Integer> SIZES = List.of(10_000, 100_000);
  private static final String NONE = "–";

  private final Jmh jmh;
  private final StringBuilder text = new StringBuilder();

  Tables(Jmh jmh) {
    this.jmh = jmh;
  }

  String markdown() {
    values();
    tokens();
    others();
    buffers();
    header("One byte at a time, µs", "10,000", "100,000", "Growth");
    for (Shape shape : Shape.values()) {
      String small = Jmh.name("growth", shape, SIZES.get(0));
      String large = Jmh.name("growth", shape, SIZES.get(1));
      row(Jmh.name(shape), time(small), time(large), ratio(small, large));
    }
    return text.toString();
  }

  private void values() {
    header(
        "Values, ns a frame",
        "`RespParser`",
        "Jedis",
        "Lettuce",
        "Netty",
        "Vert.x",
        "Against Jedis",
        "Bytes: ours, Jedis");
    for (Workload workload : Workload.values()) {
      String ours = read(workload, Reader.PARSER);
      String jedis = read(workload, Reader.JEDIS);
      row(
          Jmh.name(workload),
          time(ours),
          time(jedis),
          time(read(workload, Reader.LETTUCE)),
          time(read(workload, Reader.NETTY)),
          time(read(workload, Reader.VERTX)),
          ratio(ours, jedis),
          bytes(ours) + "; " + bytes(jedis));
    }
  }

  private void tokens() {
    header(
        "Tokens, ns a frame",
        "`RespTokenizer`",
        "Lettuce keeping nothing",
        "Ratio",
        "Bytes: ours, Lettuce");
    for (Workload workload : Workload.values()) {
      pair(
          Jmh.name(workload),
          read(workload, Reader.TOKENIZER),
          read(workload, Reader.LETTUCE_KEEPING_NOTHING));
    }
  }

  private void others() {
    header("Commands and encoding, ns a frame", "Ours", "Peer", "Ratio", "Bytes: ours, peer");
    pair(
        "`CommandParser`, Jedis `read`",
        read(Workload.COMMANDS, Reader.COMMAND_PARSER),
        read(Workload.COMMANDS, Reader.JEDIS));
    pair(
        "`RespWriter.command`, Jedis `sendCommand`",
        Jmh.name("write", Workload.COMMANDS, Writer.WRITER),
        Jmh.name("write", Workload.COMMANDS, Writer.JEDIS));
    for (Workload workload : Workload.values()) {
      if (Writer.ENCODER.writes(workload)) {
        pair(
            "`RespEncoder`, Netty: " + Jmh.name(workload),
            Jmh.name("write", workload, Writer.ENCODER),
            Jmh.name("write", workload, Writer.NETTY));
      }
    }
    header("Whole processes, ms", "Ours", "Peer", "Ratio");
    processes("`./resp aof check`, `redis-check-aof`", Program.AOF_CHECK, Program.REDIS_CHECK_AOF);
    processes("`KeyValueServer`, `redis-server`", Program.EXAMPLE_SERVER, Program.REDIS_SERVER);
  }

  private void buffers() {
    header(
        "Time, as a multiple",
        "Direct ÷ heap",
        "Direct ÷ heap, mixed JVM",
        "Mixed JVM ÷ fresh, heap");
    for (Reader reader : Reader.values()) {
      for (Workload workload : Workload.values()) {
        if (reader.isOurs() && reader.reads(workload)) {
          Function<Memory, String> in = memory -> Jmh.name("read", workload, reader, memory);
          row(
              Jmh.name(reader) + ", " + Jmh.name(workload),
              ratio(in.apply(Memory.HEAP), in.apply(Memory.DIRECT)),
              ratio(in.apply(Memory.MIXED_HEAP), in.apply(Memory.MIXED_DIRECT)),
              ratio(in.apply(Memory.HEAP), in.apply(Memory.MIXED_HEAP)));
        }
      }
    }
  }

  static String read(Workload workload, Reader reader) {
    return Jmh.name("read", workload, reader, Memory.HEAP);
  }

  private void pair(String label, String ours, String peer) {
    row(label, time(ours), time(peer), ratio(ours, peer), bytes(ours) + "; " + bytes(peer));
  }

  private void processes(String label, Program ours, Program peer) {
    String ourName = Jmh.name("process", ours);
    String peerName = Jmh.name("process", peer);
    row(label, time(ourName), time(peerName), ratio(ourName, peerName));
  }

  private String time(String name) {
    return jmh.score(name).map(Score::toString).orElse(NONE);
  }

  private String bytes(String name) {
    return jmh.score(name).map(Score::allocation).orElse(NONE);
  }

  private String ratio(String ours, String peer) {
    return jmh.score(ours).flatMap(score -> jmh.score(peer).map(score::against)).orElse(NONE);
  }

  private void header(String... cells) {
    text.append('\n');
    row(cells);
    text.append("|---|").append("--:|".repeat(cells.length - 1)).append('\n');
  }

  private void row(String... cells) {
    text.append("| ").append(String.join(" | ", cells)).append(" |\n");
  }
}
