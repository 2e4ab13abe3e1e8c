package io.respcodec.bench;

import io.respcodec.RespVersion;
import io.respcodec.bench.CodecCase.Job;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** The saved scores as Markdown tables. */
final class Tables {
  private static final String NONE = "–";

  private final Results results;
  private final List<Integer> jdks;
  private final StringBuilder text = new StringBuilder();

  Tables(Results results) throws IOException {
    this.results = results;
    jdks = results.jdks();
  }

  String markdown() throws IOException {
    summary();
    for (int jdk : jdks) {
      byWorkload(jdk, false);
      byWorkload(jdk, true);
    }
    processes();
    loads();
    return text.toString();
  }

  /** Gives each job's ratio on the mix, in each protocol version, and its worst ratio. */
  private void summary() throws IOException {
    List<String> columns = new ArrayList<>();
    jdks.forEach(jdk -> Collections.addAll(columns, "Mix, JDK " + jdk, "Worst, JDK " + jdk));
    header(List.of("Work", "Peer", "Frames"), columns);
    for (Job job : Job.values()) {
      for (Feed feed : job.feeds()) {
        List<String> cells = new ArrayList<>(List.of(job.work, job.peerName, feed.label));
        for (int jdk : jdks) {
          List<String> mix = new ArrayList<>();
          var ratios = new TreeMap<Double, Workload>();
          for (CodecCase each : CodecCase.matching("")) {
            Optional<Score> score = results.load(jdk, each.name());
            if (each.job() == job && each.feed() == feed && score.isPresent()) {
              ratios.put(score.get().ratio(), each.workload());
              if (each.workload().isMix()) {
                mix.add(score.get().figure());
              }
            }
          }
          Map.Entry<Double, Workload> worst = ratios.firstEntry();
          cells.add(mix.isEmpty() ? NONE : String.join("; ", mix));
          cells.add(worst == null ? NONE : ratio(worst.getKey()) + " " + label(worst.getValue()));
        }
        row(cells);
      }
    }
  }

  private void byWorkload(int jdk, boolean requests) throws IOException {
    List<Workload> workloads = Workload.all(requests);
    header(List.of("JDK " + jdk, "Frames"), workloads.stream().map(Tables::label).toList());
    for (Job job : Job.values()) {
      for (Feed feed : job.takesRequests() == requests ? job.feeds() : List.<Feed>of()) {
        for (RespVersion version : job.versions()) {
          List<String> cells = new ArrayList<>();
          Collections.addAll(cells, job.work, requests ? feed.label : version + ", " + feed.label);
          for (Workload workload : workloads) {
            String name = new CodecCase(job, workload, version, feed).name();
            cells.add(results.load(jdk, name).map(score -> ratio(score.ratio())).orElse(NONE));
          }
          row(cells);
        }
      }
    }
  }

  private void processes() throws IOException {
    header(List.of("Work", "Peer"), jdks.stream().map(jdk -> "JDK " + jdk).toList());
    for (ProcessCase each : ProcessCase.matching("")) {
      List<String> cells = new ArrayList<>(List.of(each.work(), each.peerName()));
      for (int jdk : jdks) {
        cells.add(results.load(jdk, each.name()).map(Score::figure).orElse(NONE));
      }
      row(cells);
    }
  }

  private void loads() throws IOException {
    List<String> columns = new ArrayList<>();
    jdks.forEach(
        jdk -> Collections.addAll(columns, "Rate, JDK " + jdk, "Per CPU second, JDK " + jdk));
    header(List.of("Work", "Peer"), columns);
    for (LoadCase each : LoadCase.matching("")) {
      List<String> cells = new ArrayList<>(List.of(each.work(), each.peerName()));
      for (int jdk : jdks) {
        for (String measure : List.of(LoadRunner.RATE, LoadRunner.CPU)) {
          cells.add(results.load(jdk, each.name() + measure).map(Score::figure).orElse(NONE));
        }
      }
      row(cells);
    }
  }

  private void header(List<String> labels, List<String> figures) {
    List<String> cells = new ArrayList<>(labels);
    cells.addAll(figures);
    text.append("\n| ").append(String.join(" | ", cells)).append(" |\n|");
    text.append("---|".repeat(labels.size())).append("--:|".repeat(figures.size())).append('\n');
  }

  /** Leaves out a row that has no figure. */
  private void row(List<String> cells) {
    if (cells.stream().anyMatch(cell -> Character.isDigit(cell.charAt(0)))) {
      text.append("| ").append(String.join(" | ", cells)).append(" |\n");
    }
  }

  private static String ratio(double ratio) {
    return String.format(Locale.ROOT, "%.2f", ratio);
  }

  private static String label(Workload workload) {
    return workload.name().replace("_REQUEST", "");
  }
}
