package io.respcodec.bench;

import io.respcodec.bench.LoadCase.Contender;
import io.respcodec.bench.Score.Sample;
import java.io.PrintStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * Measures a {@link LoadCase}. It starts both contenders and warms them up. They then take turns,
 * so that a busy spell of the machine does not fall on one alone.
 */
final class LoadRunner {
  /** The suffixes of a case's two saved scores. */
  static final String RATE = "/rate";

  static final String CPU = "/cpu";

  private static final double FORK_SECONDS = 30;
  private static final int TURNS = 6;
  private static final int MIN_REQUESTS = 2000;

  /** The share of a case's time that goes to warming up. */
  private static final double WARM_UP = 0.45;

  /** The seconds that one request took in a turn, on the clock and on the CPU. */
  private record Turn(double elapsed, double cpu) {}

  private final List<Turn> ours = new ArrayList<>();
  private final List<Turn> peer = new ArrayList<>();

  private LoadRunner(LoadCase load, double seconds) throws Exception {
    try (var resources = new Resources()) {
      Contender ourSide = load.ours().start(resources);
      Contender peerSide = load.peer().start(resources);
      double turnSeconds = seconds * (1 - WARM_UP) / (2 * TURNS);
      // A JVM needs several seconds to compile its hot code, and a native peer needs none.
      double peerShare = isJvm(peerSide) ? 0.5 : 0.1;
      int ourRequests = warmUp(ourSide, seconds * WARM_UP * (1 - peerShare), turnSeconds);
      int peerRequests = warmUp(peerSide, seconds * WARM_UP * peerShare, turnSeconds);
      for (int turn = 0; turn < TURNS; turn += 2) {
        ours.add(run(ourSide, ourRequests));
        peer.add(run(peerSide, peerRequests));
        peer.add(run(peerSide, peerRequests));
        ours.add(run(ourSide, ourRequests));
      }
    }
  }

  /** Saves the median turn as one sample, so that the margin covers differences between starts. */
  static void fork(LoadCase load, Results results) throws Exception {
    var runner = new LoadRunner(load, FORK_SECONDS);
    Score rate = runner.score(false);
    Score cpu = runner.score(true);
    results.add(load.name() + RATE, median(rate.ours()), median(rate.peer()));
    results.add(load.name() + CPU, median(cpu.ours()), median(cpu.peer()));
  }

  /** Shares the seconds among the cases, and saves nothing. The margins cover one start alone. */
  static void runShort(List<LoadCase> cases, double seconds, PrintStream out) throws Exception {
    for (LoadCase load : cases) {
      var runner = new LoadRunner(load, seconds / cases.size());
      out.println(load.name() + " against " + load.peerName());
      out.println("  requests a second:            " + describe(runner.score(false)));
      out.println("  requests for each CPU second: " + describe(runner.score(true)));
    }
  }

  private static boolean isJvm(Contender contender) {
    return contender.process().info().command().equals(ProcessHandle.current().info().command());
  }

  /** Returns how many requests fill a turn at the speed that the contender has reached. */
  private static int warmUp(Contender contender, double seconds, double turnSeconds)
      throws Exception {
    long end = System.nanoTime() + (long) (seconds * 1e9);
    int requests = MIN_REQUESTS;
    do {
      requests = (int) Math.max(MIN_REQUESTS, turnSeconds / run(contender, requests).elapsed);
    } while (System.nanoTime() < end);
    return requests;
  }

  private static Turn run(Contender contender, int requests) throws Exception {
    Duration cpuBefore = contender.cpuTime();
    long start = System.nanoTime();
    long done = contender.run(requests);
    long elapsed = System.nanoTime() - start;
    long cpu = contender.cpuTime().minus(cpuBefore).toNanos();
    return new Turn(elapsed / 1e9 / done, cpu / 1e9 / done);
  }

  private Score score(boolean cpu) {
    return new Score(samples(ours, cpu), samples(peer, cpu));
  }

  private static List<Sample> samples(List<Turn> turns, boolean cpu) {
    return turns.stream().map(t -> new Sample(cpu ? t.cpu : t.elapsed, Double.NaN)).toList();
  }

  private static Sample median(List<Sample> samples) {
    return new Sample(Score.median(samples, Sample::time), Double.NaN);
  }

  private static String describe(Score score) {
    return String.format(
        Locale.ROOT,
        "%s (%,.0f against %,.0f)",
        score.figure(),
        1 / median(score.ours()).time(),
        1 / median(score.peer()).time());
  }
}
