package io.respcodec.bench;

import io.respcodec.bench.Score.Sample;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/** The saved scores as a Markdown table: a row for each case that ran, a column for each JDK. */
final class Tables {
  private static final String NONE = "–";

  private Tables() {}

  static String markdown(Results results) throws IOException {
    List<Integer> jdks = results.jdks();
    var text = new StringBuilder("| Work | Peer |");
    jdks.forEach(jdk -> text.append(" JDK ").append(jdk).append(" |"));
    text.append(" Bytes a frame: ours, peer |\n|---|---|").append("--:|".repeat(jdks.size() + 1));
    Set<Integer> forks = new TreeSet<>();
    for (Case each : Cases.all()) {
      List<String> cells = new ArrayList<>(List.of(each.work(), each.peer().label()));
      List<Score> scores = new ArrayList<>();
      for (int jdk : jdks) {
        Optional<Score> score = results.load(jdk, each);
        cells.add(score.map(Score::figure).orElse(NONE));
        score.ifPresent(scores::add);
      }
      if (!scores.isEmpty()) {
        scores.forEach(score -> forks.add(score.ours().size()));
        cells.add(bytes(scores.get(0)));
        text.append("\n| ").append(String.join(" | ", cells)).append(" |");
      }
    }
    text.append("\n\nBytes are those on the oldest JDK that ran. Forks a case: ").append(forks);
    return text.append(forks.size() > 1 ? "; run the odd ones again.\n" : ".\n").toString();
  }

  private static String bytes(Score score) {
    return Double.isNaN(score.ours().get(0).bytes())
        ? NONE
        : String.format(
            Locale.ROOT,
            "%,.0f; %,.0f",
            Score.median(score.ours(), Sample::bytes),
            Score.median(score.peer(), Sample::bytes));
  }
}
