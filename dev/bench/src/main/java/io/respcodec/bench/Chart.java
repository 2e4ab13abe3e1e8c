package io.respcodec.bench;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Draws the charted cases in SVG: a bar for each JDK, and a line where the peer stands. */
final class Chart {
  private static final List<String> COLOURS = List.of("#0b62c4", "#6fb1f5", "#888");
  private static final int BAR = 14;
  private static final int TOP = 40;
  private static final int LEFT = 300;
  private static final int LONGEST = 380;
  private static final int WIDTH = LEFT + LONGEST + 120;

  private record Bar(int y, int jdk, double ratio) {}

  private Chart() {}

  static String svg(Results results) throws IOException {
    var body =
        new StringBuilder(text(10, 20, "#000", "Times as fast as the peer, which is the line"));
    List<Integer> jdks = results.jdks();
    List<Bar> bars = new ArrayList<>();
    int y = TOP;
    for (Case each : Cases.all().stream().filter(Case::charted).toList()) {
      int before = bars.size();
      for (int jdk : jdks) {
        int top = y + BAR * (bars.size() - before);
        results.load(jdk, each).ifPresent(score -> bars.add(new Bar(top, jdk, score.ratio())));
      }
      if (bars.size() > before) {
        body.append(text(10, y + 10, "#000", each.work()));
        body.append(text(10, y + 10 + BAR, "#666", "against " + each.peer().label()));
        y += BAR * (Math.max(bars.size() - before, 2) + 1);
      }
    }
    double scale = LONGEST / bars.stream().mapToDouble(Bar::ratio).reduce(1, Math::max);
    for (Bar bar : bars) {
      int length = (int) (scale * bar.ratio);
      String colour = COLOURS.get(jdks.indexOf(bar.jdk) % COLOURS.size());
      body.append(rectangle(LEFT, bar.y, length, BAR - 2, colour));
      String figure = String.format(Locale.ROOT, "%.2f× on JDK %d", bar.ratio, bar.jdk);
      body.append(text(LEFT + Math.max(length, (int) scale) + 6, bar.y + 10, "#000", figure));
    }
    body.append(rectangle(LEFT + (int) scale, TOP - 6, 1, y - TOP - 2, "#000"));
    return "<svg xmlns='http://www.w3.org/2000/svg' width='%s' height='%s' font-family='sans-serif' font-size='12'>\n%s%s</svg>\n"
        .formatted(WIDTH, y, rectangle(0, 0, WIDTH, y, "#fff"), body);
  }

  private static String rectangle(int x, int y, int width, int height, String colour) {
    return "<rect x='%s' y='%s' width='%s' height='%s' fill='%s'/>\n"
        .formatted(x, y, width, height, colour);
  }

  private static String text(int x, int y, String colour, String markdown) {
    String plain = markdown.replace("`", "").replace("&", "&amp;").replace("<", "&lt;");
    return "<text x='%s' y='%s' fill='%s'>%s</text>\n".formatted(x, y, colour, plain);
  }
}
