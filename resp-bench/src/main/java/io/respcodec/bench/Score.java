package io.respcodec.bench;

import java.util.Locale;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.results.RunResult;

/**
 * One measurement.
 *
 * @param time the mean for one unit of work
 * @param error half the 99.9% confidence interval of that mean
 * @param bytes the heap that one unit of work allocates
 */
record Score(double time, double error, double bytes) {
  static Score of(RunResult run, int units) {
    Result<?> time = run.getPrimaryResult();
    Result<?> allocated = run.getSecondaryResults().get("gc.alloc.rate.norm");
    return new Score(
        time.getScore() / units,
        time.getScoreError() / units,
        allocated == null ? Double.NaN : allocated.getScore() / units);
  }

  /** Returns how many times as fast as {@code peer} this is. */
  String against(Score peer) {
    return String.format(Locale.ROOT, "%.2f×", peer.time / time);
  }

  String allocation() {
    return String.format(Locale.ROOT, "%,.0f", bytes);
  }

  @Override
  public String toString() {
    return String.format(
        Locale.ROOT, time < 100 ? "%.1f ±%.0f%%" : "%,.0f ±%.0f%%", time, 100 * error / time);
  }
}
