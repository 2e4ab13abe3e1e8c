package io.respcodec.cli.aof.stats;

import io.respcodec.nio.aof.SnapshotKey;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/** Counts the snapshot's keys by their remaining time to live, measured from now. */
final class TimeLeft {
  /** The keys with up to {@code millis} left, and more than those of the span before. */
  static final class Span {
    final String label;
    final long millis;
    long keys;
    long bytes;

    Span(String label, long millis) {
      this.label = label;
      this.millis = millis;
    }
  }

  private final long now = System.currentTimeMillis();
  private final Span never = new Span("never", Long.MAX_VALUE);

  final List<Span> spans =
      List.of(
          new Span("expired", 0),
          new Span("1 minute", TimeUnit.MINUTES.toMillis(1)),
          new Span("1 hour", TimeUnit.HOURS.toMillis(1)),
          new Span("1 day", TimeUnit.DAYS.toMillis(1)),
          new Span("7 days", TimeUnit.DAYS.toMillis(7)),
          new Span("30 days", TimeUnit.DAYS.toMillis(30)),
          new Span("longer", Long.MAX_VALUE),
          never);

  void add(SnapshotKey key) {
    Span span = never;
    Optional<Instant> expiry = key.expiry();
    if (expiry.isPresent()) {
      long left = Math.max(expiry.get().toEpochMilli(), 0) - now;
      int index = 0;
      while (left > spans.get(index).millis) {
        index++;
      }
      span = spans.get(index);
    }
    span.keys++;
    span.bytes += key.size();
  }
}
