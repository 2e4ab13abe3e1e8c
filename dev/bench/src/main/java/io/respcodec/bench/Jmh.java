package io.respcodec.bench;

import io.respcodec.bench.Score.Sample;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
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

/** Runs a contender in a new JVM. */
final class Jmh {
  private static final TimeValue ITERATION = TimeValue.milliseconds(100);
  private static final String CLASS_PATH = "java.class.path";

  /** For every contender alike, so that none is timed while the system hands it fresh pages. */
  private static final String[] HEAP = {"-Xms512m", "-Xmx512m", "-XX:+AlwaysPreTouch"};

  private Jmh() {}

  /**
   * Returns the nanoseconds and bytes of a frame, once warm. It is the fastest of six iterations,
   * as a neighbour on the machine can make one slower but never faster.
   */
  static Sample steady(Contender contender, Workload workload) throws IOException, RunnerException {
    ChainedOptionsBuilder options =
        options(contender)
            .param("workload", workload.name())
            .mode(Mode.AverageTime)
            .timeUnit(TimeUnit.NANOSECONDS)
            .jvmArgsAppend(HEAP)
            .warmupIterations(9)
            .warmupTime(ITERATION)
            .measurementIterations(6)
            .measurementTime(ITERATION)
            .addProfiler(GCProfiler.class);
    return Collections.min(
        run(options, contender, workload.frames().count()),
        Comparator.comparingDouble(Sample::time));
  }

  /** Returns the milliseconds of one call, with no warming up, as a user's one run has none. */
  static Sample shot(Contender contender) throws RunnerException {
    ChainedOptionsBuilder options =
        options(contender)
            .mode(Mode.SingleShotTime)
            .timeUnit(TimeUnit.MILLISECONDS)
            .warmupIterations(0)
            .measurementIterations(1);
    return run(options, contender, 1).get(0);
  }

  private static ChainedOptionsBuilder options(Contender contender) {
    ChainedOptionsBuilder options =
        new OptionsBuilder()
            .include(contender.benchmark().getName())
            .forks(1)
            .verbosity(VerboseMode.SILENT)
            .shouldFailOnError(true);
    contender.parameters().forEach((name, value) -> options.param(name, String.valueOf(value)));
    return options;
  }

  private static List<Sample> run(ChainedOptionsBuilder options, Contender contender, int units)
      throws RunnerException {
    String classPath = System.getProperty(CLASS_PATH);
    if (contender.released()) {
      // JMH gives a fork this property as its class path, and has no option for it.
      System.setProperty(CLASS_PATH, releasedClasses() + File.pathSeparator + classPath);
    }
    try {
      List<Sample> samples = new ArrayList<>();
      for (IterationResult iteration :
          new Runner(options.build()).runSingle().getAggregatedResult().getIterationResults()) {
        Result<?> bytes = iteration.getSecondaryResults().get("gc.alloc.rate.norm");
        samples.add(
            new Sample(
                iteration.getPrimaryResult().getScore() / units,
                bytes == null ? Double.NaN : bytes.getScore() / units));
      }
      return samples;
    } finally {
      System.setProperty(CLASS_PATH, classPath);
    }
  }

  private static Path releasedClasses() {
    Path classes = Path.of(System.getProperty("released.classes", "released.classes"));
    if (!Files.isDirectory(classes)) {
      throw new IllegalStateException(
          classes + " is missing; dev/bench/run builds it from a clone with the whole history");
    }
    return classes;
  }
}
