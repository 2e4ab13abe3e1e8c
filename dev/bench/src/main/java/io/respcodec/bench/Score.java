package io.respcodec.bench;

import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;
import org.openjdk.jmh.util.ListStatistics;

/**
 * What a case measured on one JDK: each fork of ours, with the peer's that ran in the same turn.
 */
record Score(List<Sample> ours, List<Sample> peer) {
  /** The time and the heap bytes of one unit of work. Bytes are NaN where they are not counted. */
  record Sample(double time, double bytes) {}

  /** Returns how many times as fast as the peer we are: the geometric mean over the turns. */
  double ratio() {
    return Math.exp(logRatios().getMean());
  }

  /** Returns the ratio, and the wider side of its 95% confidence interval. */
  String figure() {
    double margin = 100 * Math.expm1(logRatios().getMeanErrorAt(0.95));
    String ratio = String.format(Locale.ROOT, ratio() < 10 ? "%.2f×" : "%.1f×", ratio());
    return Double.isNaN(margin) ? ratio : String.format(Locale.ROOT, "%s ±%.0f%%", ratio, margin);
  }

  private ListStatistics logRatios() {
    var ratios = new ListStatistics();
    for (int turn = 0; turn < ours.size(); turn++) {
      ratios.addValue(Math.log(peer.get(turn).time / ours.get(turn).time));
    }
    return ratios;
  }

  static double median(List<Sample> samples, ToDoubleFunction<Sample> field) {
    return new ListStatistics(samples.stream().mapToDouble(field).toArray()).getPercentile(50);
  }
}
