package io.respcodec.cli.aof.stats;

import io.respcodec.cli.aof.stats.TopCounts.Row;
import io.respcodec.nio.aof.SnapshotKey;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Counts the snapshot's keys by their remaining time to live, measured from now. */
final class TimeLeft {
  private static final long DAY = TimeUnit.DAYS.toMillis(1);

  /** The most milliseconds that are left in each span but the last two. */
  private static final long[] LIMITS = {0, 60_000, 3_600_000, DAY, 7 * DAY, 30 * DAY};

  final List<Row<String>> spans =
      Stream.of("expired", "1 minute", "1 hour", "1 day", "7 days", "30 days", "longer", "never")
          .map(label -> new Row<>(label, 0, 0))
          .toList();

  private final Row<String> never = spans.get(spans.size() - 1);
  private final long now = System.currentTimeMillis();

  void add(SnapshotKey key) {
    Optional<Instant> expiry = key.expiry();
    (expiry.isPresent() ? spanOf(expiry.get()) : never).add(key.size());
  }

  private Row<String> spanOf(Instant expiry) {
    long left = Math.max(expiry.toEpochMilli(), 0) - now;
    int span = 0;
    while (span < LIMITS.length && left > LIMITS[span]) {
      span++;
    }
    return spans.get(span);
  }
}
