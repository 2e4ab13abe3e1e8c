package io.respcodec.bench;

import static java.util.Comparator.comparing;
import static java.util.Objects.requireNonNull;

import io.netty.util.ResourceLeakDetector;
import io.respcodec.RespVersion;
import io.respcodec.bench.CodecCase.Run;
import java.io.IOException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.infra.Blackhole;

/**
 * Times the codec's cases in one JVM, as a real client meets every kind of reply in one JVM. It
 * first warms up on all the cases, whichever are selected. Each JMH iteration then times the next
 * run in turn, so that a contender and its peer are timed within milliseconds of each other.
 */
@State(Scope.Thread)
public class CodecBenchmark {
  private static final int WARM_UP_ROUNDS = 60;

  /** A regular expression that selects the cases to time. */
  @Param("")
  public String cases = "";

  private List<Pass> timed = List.of();
  private Pass current = sink -> {};
  private int iteration;

  /** Returns the runs that the cases need, in the order in which they are timed. */
  static List<Run> runs(String cases) {
    return CodecCase.matching(cases).stream()
        .flatMap(each -> Stream.of(each.ours(), each.peer()))
        .distinct()
        .sorted(
            comparing(Run::workload)
                .thenComparing(Run::version)
                .thenComparing(Run::feed)
                .thenComparing(Run::contender))
        .toList();
  }

  @Setup(Level.Trial)
  public void warmUp(Blackhole blackhole) throws IOException {
    Map<Run, Pass> passes = passes();
    var sink = new DataSink(blackhole);
    for (int round = 0; round < WARM_UP_ROUNDS; round++) {
      for (Pass pass : passes.values()) {
        pass.run(sink);
      }
    }
    timed = runs(cases).stream().map(passes::get).toList();
  }

  @Setup(Level.Iteration)
  public void takeTurn() {
    current = timed.get(iteration++ % timed.size());
  }

  @Benchmark
  public void pass(Blackhole blackhole) throws IOException {
    current.run(new DataSink(blackhole));
  }

  /** Throws unless both sides of every case end with the same data. */
  static void compareDigests() throws IOException {
    Map<Run, Long> digests = new HashMap<>();
    for (Map.Entry<Run, Pass> entry : passes().entrySet()) {
      var digest = new CRC32();
      entry.getValue().run(new DataSink(digest));
      digests.put(entry.getKey(), digest.getValue());
    }
    for (CodecCase each : CodecCase.matching("")) {
      long ours = requireNonNull(digests.get(each.ours()));
      if (ours == 0 || ours != requireNonNull(digests.get(each.peer()))) {
        throw new IllegalStateException("the two sides of " + each.name() + " have different data");
      }
    }
  }

  private static Map<Run, Pass> passes() throws IOException {
    ResourceLeakDetector.setLevel(ResourceLeakDetector.Level.DISABLED);
    Map<Run, Pass> passes = new LinkedHashMap<>();
    List<Run> runs = runs("");
    for (Workload workload : Workload.values()) {
      for (RespVersion version : RespVersion.values()) {
        Recording recording = Recording.load(workload, version);
        for (Run run : runs) {
          if (run.workload() == workload && run.version() == version) {
            passes.put(run, run.contender().pass(recording, run.feed()));
          }
        }
      }
    }
    return passes;
  }
}
