package io.respcodec.bench;

import io.respcodec.bench.CodecCase.Run;
import io.respcodec.bench.ProcessCase.Shot;
import io.respcodec.bench.Score.Sample;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Runs one JMH fork. */
final class Jmh {
  private static final TimeValue ITERATION = TimeValue.milliseconds(20);
  private static final int ROUNDS = 5;

  /**
   * The heap is touched first, so that no contender is timed while it gets fresh pages. It is large
   * enough that the recordings do not keep the collector's concurrent marking running.
   */
  private static final String[] HEAP = {"-Xms2g", "-Xmx2g", "-XX:+AlwaysPreTouch"};

  private Jmh() {}

  /** Returns the nanoseconds and bytes of a frame in each run: the medians of five rounds. */
  static Map<Run, Sample> codec(String cases) throws IOException, RunnerException {
    List<Run> runs = CodecBenchmark.runs(cases);
    List<Sample> samples =
        run(
            options(CodecBenchmark.class)
                .param("cases", cases)
                .mode(Mode.AverageTime)
                .timeUnit(TimeUnit.NANOSECONDS)
                .jvmArgsAppend(HEAP)
                .measurementIterations(ROUNDS * runs.size())
                .measurementTime(ITERATION)
                .addProfiler(GCProfiler.class));
    Map<Run, Sample> medians = new HashMap<>();
    for (int i = 0; i < runs.size(); i++) {
      List<Sample> rounds = new ArrayList<>();
      for (int round = 0; round < ROUNDS; round++) {
        rounds.add(samples.get(round * runs.size() + i));
      }
      Run run = runs.get(i);
      int frames = Recording.load(run.workload(), run.version()).ends.length;
      medians.put(
          run,
          new Sample(
              Score.median(rounds, Sample::time) / frames,
              Score.median(rounds, Sample::bytes) / frames));
    }
    return medians;
  }

  /** Returns the milliseconds of one call. It has no warm-up, as a user's one run has none. */
  static Sample shot(Shot shot) throws RunnerException {
    return run(options(shot.benchmark())
            .param(shot.parameter(), shot.value().name())
            .mode(Mode.SingleShotTime)
            .timeUnit(TimeUnit.MILLISECONDS)
            .measurementIterations(1))
        .get(0);
  }

  private static ChainedOptionsBuilder options(Class<?> benchmark) {
    return new OptionsBuilder()
        .include(benchmark.getName())
        .forks(1)
        .warmupIterations(0)
        .verbosity(VerboseMode.SILENT)
        .shouldFailOnError(true);
  }

  private static List<Sample> run(ChainedOptionsBuilder options) throws RunnerException {
    List<Sample> samples = new ArrayList<>();
    for (IterationResult iteration :
        new Runner(options.build()).runSingle().getAggregatedResult().getIterationResults()) {
      Result<?> bytes = iteration.getSecondaryResults().get("gc.alloc.rate.norm");
      samples.add(
          new Sample(
              iteration.getPrimaryResult().getScore(),
              bytes == null ? Double.NaN : bytes.getScore()));
    }
    return samples;
  }
}
