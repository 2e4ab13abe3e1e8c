package io.respcodec.bench;

import java.util.Locale;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.util.ListStatistics;

/** The time and heap that one unit of work takes, over the iterations of all of a case's forks. */
final class Score {
  private final ListStatistics times = new ListStatistics();
  private final ListStatistics bytes = new ListStatistics();

  void add(IterationResult iteration, int units) {
    times.addValue(iteration.getPrimaryResult().getScore() / units);
    Result<?> allocated = iteration.getSecondaryResults().get("gc.alloc.rate.norm");
    if (allocated != null) {
      bytes.addValue(allocated.getScore() / units);
    }
  }

  double time() {
    return times.getMean();
  }

  /** Returns how many times as fast as {@code peer} this is. */
  String against(Score peer) {
    return String.format(Locale.ROOT, "%.2f×", peer.time() / time());
  }

  String allocation() {
    return String.format(Locale.ROOT, "%,.0f", bytes.getMean());
  }

  /** Returns the mean and its 95% confidence interval. */
  @Override
  public String toString() {
    return String.format(
        Locale.ROOT,
        time() < 100 ? "%.1f ±%.0f%%" : "%,.0f ±%.0f%%",
        time(),
        100 * times.getMeanErrorAt(0.95) / time());
  }
}
