package io.respcodec.bench;

import io.respcodec.bench.Score.Sample;
import io.respcodec.testing.Project;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.openjdk.jmh.runner.RunnerException;

/** Runs cases and saves their scores, then prints the table and draws the chart of all saved. */
public final class Report {
  private static final String DEFAULT_CASES = "^(?!released/)";
  private static final int DEFAULT_FORKS = 12;

  private Report() {}

  /** Takes a regular expression that picks cases by name, then the number of forks. */
  public static void main(String[] arguments)
      throws IOException, InterruptedException, RunnerException {
    // JMH repeats its forks' warnings on standard output, where they would mix with the table.
    PrintStream out = System.out;
    System.setOut(System.err);
    String choice = arguments.length > 0 ? arguments[0] : DEFAULT_CASES;
    if (choice.equals("--list")) {
      Cases.all().forEach(each -> out.println(each.name()));
      return;
    }
    var results = new Results(Project.path("dev/bench/target/results"));
    if (!choice.equals("--report")) {
      int forks = arguments.length > 1 ? Integer.parseInt(arguments[1]) : DEFAULT_FORKS;
      for (List<Case> group : groups(Pattern.compile(choice))) {
        measure(group, forks, results);
      }
    }
    out.print(Tables.markdown(results));
    Path chart = Project.path("dev/bench/target/chart.svg");
    Files.writeString(chart, Chart.svg(results));
    System.err.println("The chart is in " + chart);
  }

  /** Cases with the same peer run together, so that it runs once for them all. */
  private static Iterable<List<Case>> groups(Pattern choice) {
    Map<Contender, List<Case>> groups =
        Cases.all().stream()
            .filter(each -> choice.matcher(each.name()).find())
            .collect(Collectors.groupingBy(Case::peer, LinkedHashMap::new, Collectors.toList()));
    if (groups.isEmpty()) {
      throw new IllegalArgumentException("no case matches " + choice + "; try --list");
    }
    return groups.values();
  }

  private static void measure(List<Case> group, int forks, Results results)
      throws IOException, InterruptedException, RunnerException {
    Contender peer = group.get(0).peer();
    List<Contender> contenders =
        new ArrayList<>(group.stream().map(Case::ours).distinct().toList());
    contenders.add(contenders.size() / 2, peer);
    Map<Contender, List<Sample>> samples = new HashMap<>();
    Workload workload = peer.workload();
    if (workload != null) {
      workload.prepare();
    }
    // They take turns, so that a busy spell of the machine does not fall on one alone.
    for (int fork = 0; fork < forks; fork++) {
      for (Contender contender : contenders) {
        Sample sample = workload == null ? Jmh.shot(contender) : Jmh.steady(contender, workload);
        samples.computeIfAbsent(contender, unused -> new ArrayList<>()).add(sample);
      }
    }
    for (Case each : group) {
      var score =
          new Score(
              samples.getOrDefault(each.ours(), List.of()), samples.getOrDefault(peer, List.of()));
      results.save(Runtime.version().feature(), each, score);
      System.err.printf(
          Locale.ROOT,
          "%-36s %12s   %,.1f against %,.1f %s%n",
          each.name(),
          score.figure(),
          Score.median(score.ours(), Sample::time),
          Score.median(score.peer(), Sample::time),
          workload == null ? "ms" : "ns");
    }
  }
}
