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

  /** The median, as a neighbour on the machine can make an iteration slower but never faster. */
  double time() {
    return times.getPercentile(50);
  }

  /** Returns how many times as fast as {@code peer} this is. */
  String against(Score peer) {
    return String.format(Locale.ROOT, "%.2f×", peer.time() / time());
  }

  String allocation() {
    return String.format(Locale.ROOT, "%,.0f", bytes.getMean());
  }

  /** Returns the median, and half the distance between the quartiles. */
  @Override
  public String toString() {
    return String.format(
        Locale.ROOT,
        time() < 100 ? "%.1f ±%.0f%%" : "%,.0f ±%.0f%%",
        time(),
        50 * (times.getPercentile(75) - times.getPercentile(25)) / time());
  }
}
