package io.respcodec.bench;

import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Runs the cases whose names match a filter, each time in a new JVM, and gathers their scores. */
final class Jmh {
  private static final TimeValue ITERATION = TimeValue.milliseconds(300);

  /** For every contender alike, so that none is timed while the system hands it fresh pages. */
  private static final String[] HEAP = {"-Xms512m", "-Xmx512m", "-XX:+AlwaysPreTouch"};

  private final Pattern filter;
  private final Map<String, Score> scores = new HashMap<>();

  Jmh(Pattern filter) {
    this.filter = filter;
  }

  /** Measures nanoseconds for each of the {@code units} of work in one call. */
  void steady(Class<?> benchmark, int units, Map<String, ?> parameters, String name)
      throws RunnerException {
    run(
        options(benchmark, parameters)
            .mode(Mode.AverageTime)
            .timeUnit(TimeUnit.NANOSECONDS)
            .forks(1)
            .jvmArgsAppend(HEAP)
            .warmupIterations(4)
            .warmupTime(ITERATION)
            .measurementIterations(3)
            .measurementTime(ITERATION)
            .addProfiler(GCProfiler.class),
        units,
        name);
  }

  /** Measures the milliseconds of single calls, after one that is not counted. */
  void shots(Class<?> benchmark, int count, Map<String, ?> parameters, String name)
      throws RunnerException {
    run(
        options(benchmark, parameters)
            .mode(Mode.SingleShotTime)
            .timeUnit(TimeUnit.MILLISECONDS)
            .forks(1)
            .warmupIterations(1)
            .measurementIterations(count),
        1,
        name);
  }

  Optional<Score> score(String name) {
    return Optional.ofNullable(scores.get(name));
  }

  private static ChainedOptionsBuilder options(Class<?> benchmark, Map<String, ?> parameters) {
    ChainedOptionsBuilder options =
        new OptionsBuilder()
            .include(benchmark.getName())
            .verbosity(VerboseMode.SILENT)
            .shouldFailOnError(true);
    parameters.forEach((name, value) -> options.param(name, String.valueOf(value)));
    return options;
  }

  private void run(ChainedOptionsBuilder options, int units, String name) throws RunnerException {
    if (filter.matcher(name).find()) {
      RunResult run = new Runner(options.build()).runSingle();
      Score score = scores.computeIfAbsent(name, unused -> new Score());
      for (IterationResult iteration : run.getAggregatedResult().getIterationResults()) {
        score.add(iteration, units);
      }
      System.err.printf("%-52s %16s %8s B%n", name, score, score.allocation());
    }
  }

  /** Returns a case's name, such as {@code read/arrays/parser/heap}. */
  static String name(Object... parts) {
    return Stream.of(parts)
        .map(String::valueOf)
        .collect(Collectors.joining("/"))
        .toLowerCase(Locale.ROOT)
        .replace('_', '-');
  }
}
