package io.respcodec.cli.aof.stats;

import io.respcodec.RespBulkString;
import io.respcodec.cli.aof.stats.TopCounts.Row;
import io.respcodec.cli.terminal.MessageParts;
import io.respcodec.cli.terminal.Text;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.ToLongFunction;

/** Lays out totals as tables with bars. */
final class StatsText {
  private static final int BAR = 24;
  private static final int MAX_PADDING = 36;

  private final StringBuilder text = new StringBuilder();
  private boolean hasEstimates;

  String render(Totals totals, int top) {
    text.append(size(totals.bytes)).append(": ");
    text.append(MessageParts.count(totals.snapshotKeys, "snapshot key"));
    text.append(" in ").append(size(totals.snapshotBytes)).append(", ");
    text.append(MessageParts.count(totals.commands, "command"));
    text.append(" in ").append(size(totals.commandBytes)).append('\n');
    int all = TopCounts.PROTECTED;
    byBytes("Command", totals.byCommand.top(all), Text::plain);
    byBytes("Snapshot type", totals.byType.top(all), Text::plain);
    byBytes("Database", totals.byDatabase.top(all), database -> "db" + database);
    byBytes("Key prefix", totals.byPrefix.stored.top(top), StatsText::prefix);
    if (totals.snapshotKeys > 0) {
      byBytes("Key prefix, unpacked", totals.byPrefix.unpacked.top(top), StatsText::prefix);
    }
    List<Row<Totals.Value>> values = totals.biggestValues.top(top);
    table("Biggest snapshot values, unpacked", "items", values, StatsText::value, row -> row.bytes);
    byBytes("Most bytes in the files", totals.biggest.top(top), StatsText::key);
    table(
        "Most written keys",
        "count",
        totals.mostWritten.top(top),
        StatsText::key,
        row -> row.count);
    List<Row<String>> spans =
        totals.timeLeft.spans.stream().filter(span -> span.count > 0).toList();
    table("Snapshot keys expiring within", "keys", spans, label -> label, row -> row.count);
    String period = "Writes per " + duration(totals.timeline.periodSeconds());
    table(period, "count", totals.timeline.periods(), Instant::toString, row -> row.count);
    if (totals.snapshotKeys > 0 && totals.commands > 0) {
      text.append("\nThe snapshot's tables do not show what the commands changed or deleted.\n");
    }
    if (totals.untimedWrites > 0) {
      text.append("\nNo timestamp comes before ");
      text.append(MessageParts.count(totals.untimedWrites, "write")).append(".\n");
    }
    if (hasEstimates) {
      text.append("\n+ At least this much: there are too many names to count each exactly.\n");
    }
    return text.toString();
  }

  private <K> void byBytes(String title, List<Row<K>> rows, Function<K, String> label) {
    table(title, "count", rows, label, row -> row.bytes);
  }

  private <K> void table(
      String title,
      String counted,
      List<Row<K>> rows,
      Function<K, String> label,
      ToLongFunction<Row<K>> barLength) {
    if (rows.isEmpty()) {
      return;
    }
    int width = title.length();
    long most = 1;
    for (Row<K> row : rows) {
      width = Math.max(width, Math.min(label.apply(row.name).length(), MAX_PADDING));
      most = Math.max(most, barLength.applyAsLong(row));
    }
    String layout = "%-" + width + "s %10s %10s%s %s";
    text.append('\n');
    line(layout, title, counted, "bytes", "", "");
    for (Row<K> row : rows) {
      String bar = "#".repeat((int) Math.ceil(BAR * ((double) barLength.applyAsLong(row) / most)));
      line(
          layout,
          label.apply(row.name),
          row.count,
          size(row.bytes),
          row.doubt == 0 ? " " : "+",
          bar);
      hasEstimates |= row.doubt > 0;
    }
  }

  private void line(String layout, Object... cells) {
    text.append(String.format(Locale.ROOT, layout, cells).stripTrailing()).append('\n');
  }

  private static String prefix(RespBulkString prefix) {
    return prefix.length() == 0 ? "(none)" : Text.quoted(prefix.bytes());
  }

  private static String value(Totals.Value value) {
    return key(value.key()) + " (" + value.type() + ")";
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
