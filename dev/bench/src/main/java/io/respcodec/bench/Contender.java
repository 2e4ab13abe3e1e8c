package io.respcodec.bench;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One side of a case: a benchmark with its parameters.
 *
 * @param label what the table calls it
 * @param workload the frames that one call works through; null for a call that is timed whole
 * @param released whether it runs on the last release of resp-core
 */
record Contender(
    String label,
    Class<?> benchmark,
    Map<String, ?> parameters,
    @Nullable Workload workload,
    boolean released) {

  /** Returns one that is timed in nanoseconds a frame, in a warm JVM. */
  static Contender steady(
      String label, Class<?> benchmark, Workload workload, Map<String, ?> rest) {
    return new Contender(label, benchmark, rest, workload, false);
  }

  /** Returns one that is timed in milliseconds a call. */
  static Contender shots(String label, Class<?> benchmark, Map<String, ?> parameters) {
    return new Contender(label, benchmark, parameters, null, false);
  }

  Contender onTheRelease() {
    return new Contender("the last release", benchmark, parameters, workload, true);
  }
}
