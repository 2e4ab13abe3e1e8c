package io.respcodec.cli.aof.stats;

import io.respcodec.RespBulkString;
import io.respcodec.cli.terminal.MessageParts;
import io.respcodec.cli.terminal.Text;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;

/** Lays out totals as tables with bars. */
final class StatsText {
  private static final int BAR = 24;
  private static final int MAX_PADDING = 36;

  private record Line(String label, long count, long bytes, boolean exact) {}

  private final StringBuilder text = new StringBuilder();
  private boolean hasEstimates;

  String render(Totals totals, int top) {
    text.append(size(totals.bytes)).append(": ");
    text.append(MessageParts.count(totals.snapshotKeys, "snapshot key"));
    text.append(" in ").append(size(totals.snapshotBytes)).append(", ");
    text.append(MessageParts.count(totals.commands, "command"));
    text.append(" in ").append(size(totals.commandBytes)).append('\n');
    int all = TopCounts.PROTECTED;
    table("Command", lines(totals.byCommand, all, Text::plain), false);
    table("Snapshot type", lines(totals.byType, all, Text::plain), false);
    table("Database", lines(totals.byDatabase, all, database -> "db" + database), false);
    table("Key prefix", lines(totals.byPrefix.stored, top, StatsText::prefix), false);
    if (totals.snapshotKeys > 0) {
      table("Key prefix, unpacked", lines(totals.byPrefix.unpacked, top, StatsText::prefix), false);
    }
    List<Line> values =
        totals.biggestValues.list().stream()
            .limit(top)
            .map(
                value ->
                    new Line(
                        key(value.key()) + " (" + value.type() + ")",
                        value.items(),
                        value.unpacked(),
                        true))
            .toList();
    table("Biggest values, unpacked", "items", values, false);
    table("Most bytes in the files", lines(totals.biggest, top, StatsText::key), false);
    table("Most written keys", lines(totals.mostWritten, top, StatsText::key), true);
    List<Line> spans =
        totals.timeLeft.spans.stream()
            .filter(span -> span.keys > 0)
            .map(span -> new Line(span.label, span.keys, span.bytes, true))
            .toList();
    table("Expires within", "keys", spans, true);
    List<Line> periods =
        totals.timeline.periods().stream()
            .map(period -> new Line("" + period.start(), period.writes(), period.bytes(), true))
            .toList();
    table("Writes per " + duration(totals.timeline.periodSeconds()), periods, true);
    if (totals.untimedWrites > 0) {
      text.append("\nNo timestamp comes before ");
      text.append(MessageParts.count(totals.untimedWrites, "write")).append(".\n");
    }
    if (hasEstimates) {
      text.append("\n+ At least this much: there are too many names to count each exactly.\n");
    }
    return text.toString();
  }

  private static <K extends Comparable<K>> List<Line> lines(
      TopCounts<K> leaders, int limit, Function<K, String> label) {
    return leaders.top(limit).stream()
        .map(row -> new Line(label.apply(row.name), row.count, row.bytes, row.doubt == 0))
        .toList();
  }

  private void table(String title, List<Line> lines, boolean barsShowCount) {
    table(title, "count", lines, barsShowCount);
  }

  private void table(String title, String counted, List<Line> lines, boolean barsShowCount) {
    if (lines.isEmpty()) {
      return;
    }
    int width = title.length();
    long most = 1;
    for (Line line : lines) {
      width = Math.max(width, Math.min(line.label().length(), MAX_PADDING));
      most = Math.max(most, barsShowCount ? line.count() : line.bytes());
    }
    String layout = "%-" + width + "s %10s %10s%s %s";
    text.append('\n');
    row(layout, title, counted, "bytes", "", "");
    for (Line line : lines) {
      double share = (double) (barsShowCount ? line.count() : line.bytes()) / most;
      String bar = "#".repeat((int) Math.ceil(BAR * share));
      row(layout, line.label(), line.count(), size(line.bytes()), line.exact() ? " " : "+", bar);
      hasEstimates |= !line.exact();
    }
  }

  private void row(String layout, Object... cells) {
    text.append(String.format(Locale.ROOT, layout, cells).stripTrailing()).append('\n');
  }

  private static String prefix(RespBulkString prefix) {
    return prefix.length() == 0 ? "(none)" : Text.quoted(prefix.bytes());
  }

  private static String key(Totals.Key key) {
    String more = key.length() > key.name().length() ? "..." : "";
    return "db" + key.database() + " " + Text.quoted(key.name().bytes()) + more;
  }

  private static String size(long bytes) {
    int power = (Long.SIZE - 1 - Long.numberOfLeadingZeros(Math.max(bytes, 1))) / 10;
    return power == 0
        ? bytes + " B"
        : String.format(
            Locale.ROOT, "%.1f %siB", bytes / Math.pow(1024, power), "KMGTPE".charAt(power - 1));
  }

  private static String duration(long seconds) {
    if (seconds < 3600) {
      return seconds < 60 ? seconds + " s" : seconds / 60 + " min";
    }
    return seconds < 86_400 ? seconds / 3600 + " h" : MessageParts.count(seconds / 86_400, "day");
  }
}
