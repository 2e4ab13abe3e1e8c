package io.respcodec.bench;

import io.respcodec.RespValue;
import java.io.IOException;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.infra.Blackhole;

/** Reads one workload with one reader. */
@State(Scope.Thread)
public class ReadBenchmark {
  /** A reader. */
  public enum Reader {
    STRING_LIST,
    BYTES_LIST,
    EACH_STRING,
    BY_INDEX,
    PARSER,
    TOKENIZER,
    SKIP,
    FORWARD,
    REQUESTS,
    JEDIS,
    JEDIS_STRINGS,
    LETTUCE
  }

  @Param public Workload workload = Workload.COMMANDS;
  @Param public Reader reader = Reader.PARSER;

  /** Whether our reader's buffer is direct. */
  @Param({"false", "true"})
  public boolean direct;

  private Pass pass = sink -> 0;
  private int frames;

  @Setup
  public void setUp() throws IOException {
    frames = workload.frames().count();
    byte[] input = workload.frames().bytes();
    pass =
        switch (reader) {
          case STRING_LIST -> OurReaders.parser(input, direct, RespValue::asStringList);
          case BYTES_LIST -> OurReaders.parser(input, direct, RespValue::asBytesList);
          case EACH_STRING -> OurReaders.parser(input, direct, OurReaders::eachString);
          case BY_INDEX -> OurReaders.parser(input, direct, OurReaders::byIndex);
          case PARSER -> OurReaders.parser(input, direct, value -> value);
          case TOKENIZER -> OurReaders.tokenizer(input, direct);
          case SKIP -> OurReaders.skip(input, direct);
          case FORWARD -> OurReaders.forward(input);
          case REQUESTS -> OurReaders.commands(input, direct);
          case JEDIS -> PeerReaders.jedis(input, frames, reply -> reply);
          case JEDIS_STRINGS -> PeerReaders.jedis(input, frames, PeerReaders::strings);
          case LETTUCE -> PeerReaders.lettuce(input);
        };
  }

  @Benchmark
  public void read(Blackhole sink) throws IOException {
    int found = pass.run(sink);
    if (found != frames) {
      throw new IllegalStateException(reader + " read " + found + " of " + frames + " frames");
    }
  }
}
