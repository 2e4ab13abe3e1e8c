package io.respcodec.bench;

import static java.util.Objects.requireNonNull;

import io.respcodec.bench.CodecCase.Run;
import io.respcodec.bench.ProcessCase.Shot;
import io.respcodec.bench.Score.Sample;
import io.respcodec.testing.Project;
import java.io.IOException;
import java.io.PrintStream;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.openjdk.jmh.runner.RunnerException;

/** Runs cases and saves their scores, then prints the tables of all the saved scores. */
public final class Report {
  private static final int DEFAULT_FORKS = 6;
  private static final int SHORT_SECONDS = 22;

  private Report() {}

  /** Takes a regular expression that selects cases by name, then the number of forks. */
  public static void main(String[] arguments) throws Exception {
    // JMH repeats its forks' warnings on standard output, where they would mix with the tables.
    PrintStream out = System.out;
    System.setOut(System.err);
    String choice = arguments.length > 0 ? arguments[0] : ".";
    if (choice.equals("--list")) {
      CodecCase.matching("").forEach(each -> out.println(each.name()));
      ProcessCase.matching("").forEach(each -> out.println(each.name()));
      LoadCase.matching("").forEach(each -> out.println(each.name()));
      return;
    }
    if (choice.equals("--short")) {
      List<LoadCase> cases = LoadCase.matching(arguments.length > 1 ? arguments[1] : ".");
      if (cases.isEmpty()) {
        throw new IllegalArgumentException("no comparison of servers or clients matches");
      }
      int seconds = arguments.length > 2 ? Integer.parseInt(arguments[2]) : SHORT_SECONDS;
      LoadRunner.runShort(cases, seconds, out);
      return;
    }
    var results = new Results(Project.path("dev/bench/target/results"));
    if (!choice.equals("--report")) {
      if (CodecCase.matching(choice).isEmpty()
          && ProcessCase.matching(choice).isEmpty()
          && LoadCase.matching(choice).isEmpty()) {
        throw new IllegalArgumentException("no case matches " + choice + "; try --list");
      }
      int forks = arguments.length > 1 ? Integer.parseInt(arguments[1]) : DEFAULT_FORKS;
      measureCodec(choice, forks, results);
      measureProcesses(choice, forks, results);
      for (int fork = 0; fork < forks; fork++) {
        for (LoadCase each : LoadCase.matching(choice)) {
          LoadRunner.fork(each, results);
        }
      }
    }
    out.print(new Tables(results).markdown());
  }

  private static void measureCodec(String choice, int forks, Results results)
      throws IOException, InterruptedException, RunnerException {
    List<CodecCase> cases = CodecCase.matching(choice);
    if (cases.isEmpty()) {
      return;
    }
    Recorder.recordIfMissing();
    CodecBenchmark.compareDigests();
    for (int fork = 0; fork < forks; fork++) {
      Map<Run, Sample> samples = Jmh.codec(choice);
      for (CodecCase each : cases) {
        results.add(
            each.name(),
            requireNonNull(samples.get(each.ours())),
            requireNonNull(samples.get(each.peer())));
      }
    }
  }

  /** The contenders take turns, so that a busy spell of the machine does not fall on one alone. */
  private static void measureProcesses(String choice, int forks, Results results)
      throws IOException, RunnerException {
    for (int fork = 0; fork < forks; fork++) {
      Map<Shot, Sample> peers = new HashMap<>();
      for (ProcessCase each : ProcessCase.matching(choice)) {
        if (!peers.containsKey(each.peer())) {
          peers.put(each.peer(), Jmh.shot(each.peer()));
        }
        results.add(each.name(), Jmh.shot(each.ours()), requireNonNull(peers.get(each.peer())));
      }
    }
  }
}
