package io.respcodec.bench;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.infra.Blackhole;

/** Reads one workload with one reader. */
@State(Scope.Thread)
public class ReadBenchmark {
  /** A reader. They run in this order, so that each of ours runs next to its peer. */
  public enum Reader {
    COMMAND_PARSER,
    JEDIS,
    PARSER,
    LETTUCE_KEEPING_NOTHING,
    TOKENIZER,
    LETTUCE,
    NETTY,
    VERTX;

    boolean isOurs() {
      return this == PARSER || this == TOKENIZER || this == COMMAND_PARSER;
    }

    boolean reads(Workload workload) {
      return this == COMMAND_PARSER
          ? workload == Workload.COMMANDS
          : this != NETTY || workload.isResp2();
    }

    Pass over(Workload.Frames frames, boolean direct) {
      byte[] input = frames.bytes();
      return switch (this) {
        case PARSER -> OurReaders.parser(input, direct);
        case TOKENIZER -> OurReaders.tokenizer(input, direct);
        case COMMAND_PARSER -> OurReaders.commands(input, direct);
        case JEDIS -> PeerReaders.jedis(input, frames.count());
        case LETTUCE -> PeerReaders.lettuce(input, true);
        case LETTUCE_KEEPING_NOTHING -> PeerReaders.lettuce(input, false);
        case NETTY -> PeerReaders.netty(input);
        case VERTX -> PeerReaders.vertx(input);
      };
    }
  }

  /** Our reader's buffer. A mixed one follows both kinds and every workload in the same JVM. */
  public enum Memory {
    HEAP,
    DIRECT,
    MIXED_HEAP,
    MIXED_DIRECT
  }

  @Param public Workload workload = Workload.COMMANDS;
  @Param public Reader reader = Reader.PARSER;
  @Param public Memory memory = Memory.HEAP;

  private Pass pass = sink -> 0;
  private int frames;

  @Setup
  public void setUp(Blackhole sink) throws IOException {
    if (memory == Memory.MIXED_HEAP || memory == Memory.MIXED_DIRECT) {
      useEverything(sink);
    }
    Workload.Frames input = workload.frames();
    frames = input.count();
    pass = reader.over(input, memory == Memory.DIRECT || memory == Memory.MIXED_DIRECT);
  }

  private static void useEverything(Blackhole sink) throws IOException {
    List<Pass> passes = new ArrayList<>();
    for (Workload workload : Workload.values()) {
      Workload.Frames input = workload.frames();
      for (Reader reader : Reader.values()) {
        if (reader.isOurs() && reader.reads(workload)) {
          passes.addAll(List.of(reader.over(input, false), reader.over(input, true)));
        }
      }
    }
    for (int round = 0; round < 50; round++) {
      for (Pass pass : passes) {
        sink.consume(pass.run(sink));
      }
    }
  }

  @Benchmark
  public void read(Blackhole sink) throws IOException {
    int found = pass.run(sink);
    if (found != frames) {
      throw new IllegalStateException(reader + " read " + found + " of " + frames + " frames");
    }
  }
}
