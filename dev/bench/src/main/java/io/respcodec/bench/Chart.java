package io.respcodec.bench;

import io.respcodec.bench.ReadBenchmark.Reader;
import java.util.List;

/** Draws each value-building reader's speed as a multiple of Jedis's, in SVG. */
final class Chart {
  private record Series(Reader reader, String label, String colour) {}

  private static final List<Series> SERIES =
      List.of(
          new Series(Reader.PARSER, "RespParser", "#0b62c4"),
          new Series(Reader.JEDIS, "Jedis", "#555"),
          new Series(Reader.LETTUCE, "Lettuce", "#888"),
          new Series(Reader.NETTY, "Netty", "#aaa"),
          new Series(Reader.VERTX, "Vert.x", "#ccc"));

  private static final int ROW = 14;
  private static final int LEFT = 90;
  private static final int PIXELS_PER_JEDIS = 100;

  private Chart() {}

  static String svg(Jmh jmh) {
    var body =
        new StringBuilder(
            label(
                10,
                20,
                "Frames a second as a multiple of Jedis, JDK "
                    + Runtime.version().feature()
                    + "; longer is faster"));
    int y = 34;
    int width = 600;
    for (Workload workload : Workload.values()) {
      Score jedis = jmh.score(Tables.read(workload, Reader.JEDIS)).orElse(null);
      body.append(label(10, y + 10, Jmh.name(workload)));
      for (Series series : SERIES) {
        Score score = jmh.score(Tables.read(workload, series.reader())).orElse(null);
        if (score != null && jedis != null) {
          int length = (int) Math.round(PIXELS_PER_JEDIS * jedis.time() / score.time());
          body.append(
              "<rect x='%s' y='%s' width='%s' height='%s' fill='%s'/>\n"
                  .formatted(LEFT, y, length, ROW - 2, series.colour()));
          body.append(
              label(LEFT + length + 6, y + 10, series.label() + " " + score.against(jedis)));
          width = Math.max(width, LEFT + length + 130);
          y += ROW;
        }
      }
      y += ROW;
    }
    return "<svg xmlns='http://www.w3.org/2000/svg' width='%s' height='%s' font-family='sans-serif' font-size='12'>\n<rect width='100%%' height='100%%' fill='#fff'/>\n%s</svg>\n"
        .formatted(width, y, body);
  }

  private static String label(int x, int y, String text) {
    return "<text x='%s' y='%s'>%s</text>\n".formatted(x, y, text);
  }
}
