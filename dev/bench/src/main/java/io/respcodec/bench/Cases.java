package io.respcodec.bench;

import static io.respcodec.bench.Workload.ARRAYS;
import static io.respcodec.bench.Workload.BLOBS;
import static io.respcodec.bench.Workload.COMMANDS;
import static io.respcodec.bench.Workload.DOUBLES;
import static io.respcodec.bench.Workload.MAPS;
import static io.respcodec.bench.Workload.REPLIES;

import io.respcodec.bench.NettyBenchmark.Codec;
import io.respcodec.bench.ProcessBenchmark.Program;
import io.respcodec.bench.ReadBenchmark.Reader;
import io.respcodec.bench.SnapshotBenchmark.Decoder;
import io.respcodec.bench.WriteBenchmark.Writer;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Every case, in the order of the table: those that end at a user's data, and the AOF, first. */
final class Cases {
  private static final List<Workload> LISTS = List.of(ARRAYS, MAPS, COMMANDS);

  private final List<Case> all = new ArrayList<>();

  private Cases() {}

  static List<Case> all() {
    var cases = new Cases();
    cases.usableData();
    cases.aof();
    cases.codec();
    cases.server();
    cases.released();
    return List.copyOf(cases.all);
  }

  private void usableData() {
    read("strings", "`asStringList()`", true, Reader.STRING_LIST, Reader.JEDIS_STRINGS, LISTS);
    read("bytes", "`asBytesList()`", true, Reader.BYTES_LIST, Reader.JEDIS, LISTS);
  }

  private void aof() {
    Contender checker = process("`redis-check-aof`", Program.REDIS_CHECK_AOF);
    onDefaultAof("check", "`aof check`", process("resp", Program.CHECK), checker);
    onDefaultAof("deep", "`aof check --deep`", process("resp", Program.DEEP_CHECK), checker);
    onDefaultAof("stats", "`aof stats`", process("resp", Program.STATS), checker);
    onDefaultAof("dump", "`aof dump --for redis-7.0`", process("resp", Program.DUMP), checker);
    onDefaultAof(
        "plain",
        "`plainCommands()`",
        decoder("ours", Decoder.PLAIN_COMMANDS),
        decoder("redis-replicator", Decoder.REDIS_REPLICATOR));
    all.add(
        new Case(
            "aof/check/commands",
            "`aof check`, 1 GiB of commands",
            false,
            process("resp", Program.CHECK_OF_COMMANDS),
            process("`redis-check-aof`", Program.REDIS_CHECK_AOF_OF_COMMANDS)));
  }

  private void onDefaultAof(String name, String work, Contender ours, Contender peer) {
    all.add(new Case("aof/" + name + "/default", work + ", default AOF", true, ours, peer));
  }

  private static Contender decoder(String label, Decoder decoder) {
    return Contender.shots(label, SnapshotBenchmark.class, Map.of("decoder", decoder));
  }

  private void codec() {
    read("each", "`asString()` on each", false, Reader.EACH_STRING, Reader.JEDIS_STRINGS, LISTS);
    List<Workload> values = List.of(REPLIES, DOUBLES, BLOBS, ARRAYS, MAPS, COMMANDS);
    read("parse", "`RespParser.parse` alone", false, Reader.PARSER, Reader.JEDIS, values);
    read("skip", "`RespTokenizer.skip`", false, Reader.SKIP, Reader.LETTUCE, LISTS);
    read("forward", "Forwarding by `RespInput`", false, Reader.FORWARD, Reader.LETTUCE, LISTS);
    read("requests", "`CommandParser`", false, Reader.REQUESTS, Reader.JEDIS, List.of(COMMANDS));
    Contender jedis = writer(COMMANDS, Writer.JEDIS);
    add("codec/write", "`RespWriter.command`", false, writer(COMMANDS, Writer.COMMAND), jedis);
    for (Workload workload : List.of(REPLIES, ARRAYS)) {
      Contender encoder = writer(workload, Writer.ENCODER);
      add("codec/encode", "`RespEncoder.encode`", false, encoder, encoder.onTheRelease());
    }
    Contender theirs = netty("netty-codec-redis", Codec.NETTY_CODEC_REDIS);
    add("codec/netty", "`resp-netty` round trip", false, netty("ours", Codec.RESP_NETTY), theirs);
  }

  private void server() {
    Contender ours = process("ours", Program.EXAMPLE_SERVER);
    Contender theirs = process("`redis-server`", Program.REDIS_SERVER);
    all.add(new Case("server/example", "`KeyValueServer`, `SET` and `GET`", false, ours, theirs));
  }

  /** These show whether a change has slowed anything, and run only when they are asked for. */
  private void released() {
    for (Workload workload : Workload.values()) {
      for (Reader reader : List.of(Reader.PARSER, Reader.TOKENIZER, Reader.REQUESTS)) {
        if (reader != Reader.REQUESTS || workload == COMMANDS) {
          againstRelease(lower(reader), reader(workload, reader, false));
          againstRelease(lower(reader) + "-direct", reader(workload, reader, true));
        }
      }
    }
    for (Workload workload : LISTS) {
      againstRelease("by-index", reader(workload, Reader.BY_INDEX, false));
    }
    againstRelease("command", writer(COMMANDS, Writer.COMMAND));
    for (Workload workload : List.of(REPLIES, ARRAYS, DOUBLES)) {
      againstRelease("value", writer(workload, Writer.VALUE));
      againstRelease("encoder", writer(workload, Writer.ENCODER));
    }
  }

  private void againstRelease(String name, Contender ours) {
    add("released/" + name, name, false, ours, ours.onTheRelease());
  }

  private void read(
      String name, String work, boolean charted, Reader ours, Reader peer, List<Workload> inputs) {
    for (Workload input : inputs) {
      add("codec/" + name, work, charted, reader(input, ours, false), reader(input, peer, false));
    }
  }

  private void add(String group, String work, boolean charted, Contender ours, Contender peer) {
    String workload = lower(String.valueOf(ours.workload()));
    all.add(new Case(group + "/" + workload, work + ", " + workload, charted, ours, peer));
  }

  private static Contender reader(Workload workload, Reader reader, boolean direct) {
    String label =
        switch (reader) {
          case JEDIS -> "Jedis";
          case JEDIS_STRINGS -> "Jedis, then `new String`";
          case LETTUCE -> "Lettuce keeping nothing";
          default -> lower(reader);
        };
    return Contender.steady(
        label, ReadBenchmark.class, workload, Map.of("reader", reader, "direct", direct));
  }

  private static Contender writer(Workload workload, Writer writer) {
    String label = writer == Writer.JEDIS ? "Jedis" : lower(writer);
    return Contender.steady(label, WriteBenchmark.class, workload, Map.of("writer", writer));
  }

  private static Contender netty(String label, Codec codec) {
    return Contender.steady(label, NettyBenchmark.class, COMMANDS, Map.of("codec", codec));
  }

  private static Contender process(String label, Program program) {
    return Contender.shots(label, ProcessBenchmark.class, Map.of("program", program));
  }

  private static String lower(Object name) {
    return name.toString().toLowerCase(Locale.ROOT);
  }
}
